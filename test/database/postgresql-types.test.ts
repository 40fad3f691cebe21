import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { createEmptyDatabase } from "../support/databases.js";
import { providers } from "../support/drivers.js";
import { serve } from "../support/site.js";
import { createTables, create, edit, open } from "../support/tables.js";
import { importFile } from "../support/transfer.js";

const id = "123e4567-e89b-12d3-a456-426614174000";

describe.runIf(providers.includes("postgresql"))("an introspected PostgreSQL schema that is not public", () => {
  let db, app;
  beforeAll(async () => {
    db = await createEmptyDatabase("postgresql");
    await db.script(`
      ALTER DATABASE ${new URL(db.address).pathname.slice(1)} SET timezone = 'Asia/Tokyo';
      CREATE SCHEMA crm; SET search_path = crm;
      CREATE TYPE mood AS ENUM ('so so', 'glad');
      CREATE TABLE account (
        id uuid PRIMARY KEY DEFAULT gen_random_uuid(), name varchar(5) NOT NULL, seen timestamptz, opens time,
        mood mood, settings jsonb, labels text[], place point, balance numeric(20, 2), big bigint);
      CREATE TABLE account_note (
        account_id uuid NOT NULL REFERENCES account, kind mood NOT NULL, day date NOT NULL, body text,
        PRIMARY KEY (account_id, kind, day));
      CREATE TABLE account_bill (id serial PRIMARY KEY, account_id uuid NOT NULL REFERENCES account ON DELETE RESTRICT);
      CREATE TABLE public.region (id int PRIMARY KEY);
      CREATE TABLE account_address (id serial PRIMARY KEY, account_id uuid NOT NULL REFERENCES account, main boolean, region int REFERENCES public.region);
      CREATE UNIQUE INDEX ON account_address (account_id) WHERE main;
      INSERT INTO account VALUES ('${id}', 'Ann', '2026-01-02 03:04:05.678901+00', '09:30', 'so so', '{"a": [1, null]}', '{x,y}', '(1,2)', 123456789012345678.91, 9007199254740993);
      INSERT INTO account_note VALUES ('${id}', 'so so', '2026-03-04', 'first')`);
    app = await serve(db, { database: `${db.address}?schema=crm` });
  });
  afterAll(async () => {
    await app.stop();
    await db.drop();
  });
  const stored = async (columns: string) =>
    (await db.query(`SELECT (${columns})::text AS text FROM account WHERE id = ?`, id))[0].text;

  test("shows exact values, times in UTC, and only what is owned", async () => {
    const form = await app.user.open(`/account/${id}/edit`);
    expect(["seen", "opens", "balance", "big"].map((name) => form.get(name))).toEqual([
      "2026-01-02T03:04:05.678",
      "09:30",
      "123456789012345678.91",
      "9007199254740993",
    ]);
    expect(form.page.texts("main h2")).toEqual(["Account addresses", "Account notes"]);
  });

  test("an edit leaves microseconds, JSON, lists and unsupported columns as they are", async () => {
    const rest = () => stored("seen, opens, mood, settings, labels, place, balance, big");
    const before = await rest();
    await (await app.user.open(`/account/${id}/edit`)).set({ name: "Anna" }).save();
    expect([await stored("name"), await rest()]).toEqual(["Anna", before]);
  });

  test("a partial unique index applies only to the rows that it covers, and a foreign key may lead to another schema", async () => {
    await db.query("INSERT INTO public.region VALUES (7)");
    const form = (await app.user.open(`/account/${id}/edit`)).fill("account_address[new1]", {
      main: "true",
      region: 7,
    });
    expect((await form.fill("account_address[new2]", { main: "true" }).submit()).status).toBe(422);
    await form.fill("account_address[new2]", { main: "false" }).save();
    expect(await db.values("account_address", "main region")).toEqual([
      [0, null],
      [1, 7],
    ]);
  });

  test("entered values are stored exactly", async () => {
    await (
      await app.user.open(`/account/${id}/edit`)
    )
      .set({ seen: "2026-06-01T12:00", settings: "null", mood: "glad", balance: "83261.85" })
      .save();
    expect(await stored("seen AT TIME ZONE 'UTC', settings, mood, balance")).toBe(
      '("2026-06-01 12:00:00",null,glad,83261.85)',
    );
  });

  test("a row keyed by a UUID, a mapped enum and a date is locked and saved", async () => {
    await (await app.user.open(`/account_note/${id},so_so,2026-03-04/edit`)).set({ body: "second" }).save();
    expect(await db.values("account_note", "body")).toEqual([["second"]]);
  });

  test("a record gets its key from the database, and its children get it too", async () => {
    const page = await (
      await app.user.open("/account/-/new")
    )
      .set({ name: "Bo" })
      .fill("account_note[new1]", { kind: "glad", day: "2026-01-01" })
      .submit();
    expect(await db.values("account_note", "account_id", "kind = 'glad'")).toEqual([[page.location.split("/").at(-1)]]);
  });
});

test.runIf(providers.includes("postgresql"))("an introspected array of an enum can be saved and imported", async () => {
  const db = await createTables(
    "postgresql",
    `CREATE TYPE mood AS ENUM ('sad', 'glad');
     CREATE TABLE person (id serial PRIMARY KEY, moods mood[]);
     INSERT INTO person (moods) VALUES ('{sad}')`,
  );
  const app = await open(db);
  expect((await edit(app, "/person/1", { moods: ["sad", "glad"] })).status).toBe(303);
  expect((await create(app, "person", { moods: ["glad"] })).status).toBe(303);
  await importFile(app.user, "person", 'moods\n"glad\nsad"\nsad');
  expect(await db.query("SELECT moods::text FROM person ORDER BY id")).toEqual([
    { moods: "{sad,glad}" },
    { moods: "{glad}" },
    { moods: "{glad,sad}" },
    { moods: "{sad}" },
  ]);
});
