import { describe, expect, test } from "vitest";
import { check } from "../../../src/cli/check/check.js";
import { providers } from "../../support/drivers.js";
import { create, createTables, edit, open, openWith, undo } from "../../support/tables.js";
import { exportFile, importFile, previewRoundTrips } from "../../support/transfer.js";

const uuid = /^[\da-f]{8}-[\da-f]{4}-4[\da-f]{3}-[89ab][\da-f]{3}-[\da-f]{12}$/;
const old = "2020-01-02 03:04:05";

describe.each(providers)("conventions of columns on %s", (provider) => {
  const time = provider === "postgresql" ? "timestamp(6)" : "datetime(6)";
  const asText = (column: string) => `CAST(${column} AS ${provider === "mysql" ? "char" : "text"}) AS ${column}`;
  const readTimes = async (db, where: string) =>
    Object.values(
      (await db.query(`SELECT ${asText("created_at")}, ${asText("updated_at")} FROM post WHERE ${where}`))[0],
    ).map((text) => text.slice(0, 19));
  /** Whether a time in UTC lies between the start of the test and now. */
  const since = (start: number) => ({
    asymmetricMatch: (text: string) => Date.parse(`${text}Z`) > start - 1000 && Date.parse(`${text}Z`) <= Date.now(),
  });
  const posts = `
    CREATE TABLE post (id ${provider === "postgresql" ? "uuid" : "char(36)"} PRIMARY KEY, title varchar(9), body varchar(9), created_at ${time} NOT NULL, updated_at ${time} NOT NULL);
    INSERT INTO post VALUES ('123e4567-e89b-42d3-a456-426614174000', 'old', NULL, '${old}', '${old}');`;
  const first = "/post/123e4567-e89b-42d3-a456-426614174000";

  test("creation and update times and a UUID key are filled in and kept up, and are open to an explicit value", async () => {
    const db = await createTables(provider, posts);
    const [app, now] = [await open(db), since(Date.now())];
    expect((await create(app, "post", { title: "new" })).location.split("/").at(-1)).toMatch(uuid);
    expect(await readTimes(db, "title = 'new'")).toEqual([now, now]);
    const id = "00000000-0000-4000-8000-000000000001";
    await (await create(app, "post", { id, title: "given", created_at: "2001-01-01T10:00" })).follow();
    expect(await readTimes(db, `id = '${id}'`)).toEqual(["2001-01-01 10:00:00", now]);

    const [untouched, other] = [await app.user.open(`${first}/edit`), await app.user.open(`${first}/edit`)];
    await untouched.save();
    await undo(await (await app.user.open(`${first}/delete`)).save());
    expect(await readTimes(db, "title = 'old'")).toEqual([old, old]);
    await (await app.user.open(`${first}/edit`)).set({ title: "copy", _then: "copy" }).save();
    expect(await readTimes(db, "title = 'copy'")).toEqual([now, now]);

    const saved = await (await edit(app, first, { title: "edited" })).follow();
    await other.set({ body: "merged" }).save();
    await undo(saved);
    expect(await readTimes(db, "title = 'old' AND body = 'merged'")).toEqual([old, now]);
    await (await edit(app, first, { updated_at: "2002-02-02T02:02" })).follow();
    expect(await readTimes(db, "title = 'old'")).toEqual([old, "2002-02-02 02:02:00"]);

    await importFile(app.user, "post", "title\ni\ni\ni\ni");
    expect(new Set((await db.values("post", "id", "title = 'i'")).flat()).size).toBe(4);
  });

  const events = `
    CREATE TABLE event (id int PRIMARY KEY, made_at int, seen_at bigint, created_at int NOT NULL, is_public int NOT NULL DEFAULT 1, active smallint, run_time int, has_parts int);
    INSERT INTO event VALUES (1, 1700000000, 1700000000123, 1600000000, 1, NULL, 90, 2), (2, 1500000000, NULL, 1600000000, 0, 1, 30, 1);`;

  test("Unix times and flags get fitting controls and filters, and are stored and exported as numbers", async () => {
    const db = await createTables(provider, events);
    const app = await openWith(db, { timeZone: "Europe/Oslo" });
    const form = await app.user.open("/event/1/edit");
    const typeOf = (name: string) => form.page.$(`[name=${name}]`).attr("type") ?? "select";
    expect(["made_at", "is_public", "active", "run_time", "has_parts"].map(typeOf)).toEqual([
      "datetime-local",
      "checkbox",
      "select",
      "text",
      "text",
    ]);
    expect([form.get("made_at"), form.get("seen_at")]).toEqual(["2023-11-14T23:13:20", "2023-11-14T23:13:20.123"]);
    expect((await app.user.get("/event/1")).facts["Is public"]).toBe("Yes");
    expect((await form.save()).notices).toBe("There was nothing to save.");
    expect(Object.keys((await edit(app, "/event/1", { made_at: "soon", active: "maybe" })).errors)).toEqual([
      "made_at",
      "active",
    ]);

    const before = Math.floor(Date.now() / 1000);
    await form
      .set({ made_at: "2024-01-01T01:00", active: "true" })
      .drop((name) => name === "is_public")
      .save();
    await (await create(app, "event", { id: 3, made_at: 1600000001, active: 0 })).follow();
    expect(await db.values("event", "id made_at is_public active")).toEqual([
      [1, 1704067200, 0, 1],
      [2, 1500000000, 0, 1],
      [3, 1600000001, 1, 0],
    ]);
    expect(await db.values("event", "id", `created_at >= ${before} AND created_at < ${before + 600}`)).toEqual([[3]]);

    const count = async (query: string) => (await app.user.get(`/event?${query}`)).$("tbody tr").length;
    const queries = [
      "made_at.min=2020-01-01",
      "made_at.max=2017-07-14",
      "made_at.min=1600000002",
      "is_public.is=false",
      "is_public.min=1",
    ];
    expect(await Promise.all(queries.map(count))).toEqual([2, 1, 1, 2, 1]);
    expect(String(await exportFile(app.user, "event", "format=csv&columns=all"))).toContain(
      "2,1500000000,,1600000000,0,1,30,1",
    );
    for (const counts of Object.values(await previewRoundTrips(app.user, "event"))) {
      expect(counts).toEqual({ unchanged: 3 });
    }
  });

  test("a form that was opened without the guesses is saved with them", async () => {
    const db = await createTables(provider, events);
    const plain = await openWith(db, { conventions: false });
    const form = await plain.user.open("/event/1/edit");
    expect(form.get("made_at")).toBe("1700000000");
    await plain.stop();
    const { origin } = await open(db);
    plain.user.origin = origin;
    expect((await form.set({ is_public: 0, made_at: 1700000060 }).save()).notices).not.toContain("Someone else");
    expect(await db.values("event", "made_at seen_at is_public", "id = 1")).toEqual([[1700000060, 1700000000123, 0]]);
  });

  test("regraft check gives the reason for each guess, and the option corrects it", async () => {
    const db = await createTables(provider, posts + events);
    const { text } = await check({ database: db.address }, true);
    expect(text).toContain(
      "post.updated_at is set whenever a row is saved, because of its name, and the database does not set it",
    );
    expect(text).toContain(
      "event.seen_at is a Unix time in milliseconds, because of its name, and its values are in that range",
    );

    const columns = { "event.made_at": false, "event.run_time": "updatedAt", "event.has_parts": "flag" };
    const app = await openWith(db, { conventions: { off: ["uuids", "timestamps"], columns } });
    expect(Object.keys((await create(app, "post", {})).errors)).toEqual(["id", "created_at", "updated_at"]);
    const form = await app.user.open("/event/1/edit");
    expect([form.get("made_at"), form.get("has_parts")]).toEqual(["1700000000", "2"]);
    await form.set({ made_at: 5 }).save();
    expect(await db.values("event", "made_at has_parts", "run_time > 1700000000")).toEqual([[5, 2]]);

    const refusal = (conventions) => expect(openWith(db, { conventions })).rejects;
    await refusal({ columns: { "event.made": false } }).toThrow(
      'names "event.made", but the database has no such column',
    );
    await refusal({ columns: { "post.title": "flag" } }).toThrow(
      'takes "post.title" for "flag", which its type cannot hold',
    );
    await refusal({ off: ["flag"] }).toThrow('Did you mean "flags"?');
  });

  test("nothing is guessed when a Prisma schema is given", async () => {
    const models = "model event {\nid Int @id\ncreated_at Int\n}";
    const app = await open(await createTables(provider, events, { models }));
    expect((await create(app, "event", { id: 3 })).errors).toEqual({ created_at: "This is required." });
  });
});

test.runIf(providers.includes("postgresql"))(
  "an update time follows the zone of its default, and is left to a trigger that sets it",
  async () => {
    const db = await createTables(
      "postgresql",
      `CREATE TABLE a (id int PRIMARY KEY, n int, updated_at timestamp NOT NULL DEFAULT now()); CREATE TABLE b (LIKE a INCLUDING ALL);
     CREATE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.updated_at := now(); RETURN NEW; END $$;
     CREATE TRIGGER stamp BEFORE UPDATE ON b FOR EACH ROW EXECUTE FUNCTION stamp(); INSERT INTO a VALUES (1, 1, '${old}')`,
    );
    await db.script(`ALTER DATABASE ${db.name} SET timezone = 'Asia/Tokyo'; SET timezone = 'Asia/Tokyo'`);
    await (await edit(await open(db), "/a/1", { n: 2 })).follow();
    expect(
      await db.values("a", "n", "updated_at BETWEEN localtimestamp - interval '1 hour' AND localtimestamp"),
    ).toEqual([[2]]);
    expect((await check({ database: db.address }, true)).text.match(/\w\.updated_at/g)).toEqual(["a.updated_at"]);
  },
);

test("SQLite's TIME, JSON, tinyint(1), Julian days and times in text are checked, and written as the other rows are", async () => {
  const db = await createTables(
    "sqlite",
    `CREATE TABLE t (id INTEGER PRIMARY KEY, opens TIME, closes TIME, settings JSON, paid tinyint(1) NOT NULL, born DATETIME, seen_at REAL, updated_at TEXT NOT NULL);
     INSERT INTO t VALUES (1, '09:30:00', '17:00', '{"a":1}', 1, julianday('${old}'), julianday('${old}'), '2020-01-02T03:04:05Z')`,
  );
  const app = await open(db);
  const form = await app.user.open("/t/1/edit");
  expect(
    ["opens", "settings", "paid", "born", "seen_at"].map((name) => [
      form.page.$(`[name=${name}]`).attr("type"),
      form.get(name),
    ]),
  ).toEqual([
    ["time", "09:30"],
    [undefined, '{"a":1}'],
    ["checkbox", "on"],
    ["datetime-local", "2020-01-02T03:04:05"],
    ["datetime-local", "2020-01-02T03:04:05"],
  ]);
  const bad = { opens: "noon", settings: "{a", paid: "perhaps", born: "x", seen_at: "x" };
  expect(Object.keys((await edit(app, "/t/1", bad)).errors).sort()).toEqual(Object.keys(bad).sort());
  const moment = "2024-05-06T07:08:09";
  await form
    .set({ opens: "8:15", closes: "18:30", settings: '{"a":2}', paid: "false", born: moment, seen_at: moment })
    .save();
  expect(
    await db.values("t", "opens closes settings paid updated_at", `born = julianday('${moment}') AND seen_at = born`),
  ).toEqual([["08:15:00", "18:30", '{"a":2}', 0, expect.stringMatching(/^(?!2020)\d{4}-\d\d-\d\dT\d\d:\d\d:\d\dZ$/)]]);
  for (const counts of Object.values(await previewRoundTrips(app.user, "t"))) expect(counts).toEqual({ unchanged: 1 });
});

test("an empty SQLite text column is a time only by a clear name", async () => {
  const db = await createTables(
    "sqlite",
    "CREATE TABLE t (id INTEGER PRIMARY KEY, n int, modified TEXT NOT NULL DEFAULT 'N', updated TEXT, updated_at TEXT)",
  );
  await (await create(await open(db), "t", { n: 1 })).follow();
  expect(await db.values("t", "modified updated updated_at")).toEqual([["N", null, expect.stringMatching(/^20/)]]);
});

test.for([
  ["sqlite", "datetime DEFAULT (datetime('now', '+9 hours'))"],
  ["postgresql", "timestamp(0) DEFAULT timezone('Asia/Tokyo', now())"],
])("an update time on %s keeps the zone of its default", async ([provider, type], { skip }) => {
  if (!providers.includes(provider)) skip();
  const db = await createTables(
    provider,
    `CREATE TABLE t (id int PRIMARY KEY, n int, updated_at ${type}); INSERT INTO t (id) VALUES (1); INSERT INTO t VALUES (2, 1, '${old}')`,
  );
  await (await edit(await open(db), "/t/2", { n: 2 })).follow();
  expect(await db.values("t", "id", "updated_at >= (SELECT updated_at FROM t WHERE id = 1)")).toEqual([[1], [2]]);
});

test.for([
  ["sqlite", "INTEGER NOT NULL DEFAULT 0", "1600000000"],
  ["mysql", "datetime NOT NULL DEFAULT '0000-00-00 00:00:00'", `'${old}'`],
])("a creation time on %s is filled in despite a placeholder default", async ([provider, type, value], { skip }) => {
  if (!providers.includes(provider)) skip();
  const db = await createTables(
    provider,
    `${provider === "mysql" ? "SET sql_mode = 'ANSI_QUOTES';" : ""} CREATE TABLE t (id int PRIMARY KEY, created_at ${type}); INSERT INTO t VALUES (1, ${value})`,
  );
  await (await create(await open(db), "t", { id: 2 })).follow();
  expect(await db.values("t", "id", `created_at > ${value}`)).toEqual([[2]]);
});
