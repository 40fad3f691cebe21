import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { afterEach, expect, test } from "vitest";
import { check } from "../../src/cli/check/check.js";
import { createEmptyDatabase } from "../support/databases.js";
import { providers } from "../support/drivers.js";
import { createPrismaClient, mountOn } from "../support/host.js";
import { serve } from "../support/site.js";

let db, app;
async function create(provider, sql, models?) {
  db = await createEmptyDatabase(provider);
  await db.script(sql);
  if (!models) return;
  db.schemaFile = join(db.folder, "schema.prisma");
  writeFileSync(db.schemaFile, `datasource db {\n provider = "${provider}"\n}\n${models}`);
}
afterEach(async () => {
  await app.stop();
  await app.prisma?.$disconnect();
  await db.drop();
});

test.for(providers.filter((each) => each !== "sqlite"))(
  "on %s, columns narrower than the schema says refuse values instead of rounding, and check lists them",
  async (provider) => {
    const [moment, single] = provider === "mysql" ? ["datetime", "float(5,2)"] : ["timestamp(0)", "real"];
    await create(
      provider,
      `CREATE TABLE "Row" (id int PRIMARY KEY, price numeric(5,1), "day" date, "at" ${moment}, ratio ${single}, small smallint, word varchar(2)); INSERT INTO "Row" (id) VALUES (1)`,
      "model Row {\n id Int @id\n price Decimal?\n day DateTime?\n at DateTime?\n ratio Float?\n small Int?\n word String?\n}",
    );
    app = await serve(db);
    const typed = {
      price: "1.25",
      day: "2024-01-01T15:30",
      at: "2024-01-01T15:30:00.9",
      ratio: "1.23456789012",
      small: "40000",
      word: "abc",
    };
    expect(Object.keys((await (await app.user.open("/Row/1/edit")).set(typed).submit()).errors)).toEqual(
      Object.keys(typed),
    );
    const { text } = await check({ database: db.address, schema: db.schemaFile }, true);
    expect([...text.matchAll(/“(\w+)” of the table “Row” .* holds less/g)].map(([, name]) => name)).toEqual(
      Object.keys(typed),
    );
  },
);

test.runIf(providers.includes("mysql"))(
  "on MySQL, a record gets a key that an expression makes, and its rows get it too",
  async () => {
    await create(
      "mysql",
      `CREATE TABLE Box (id char(36) PRIMARY KEY DEFAULT (uuid())); CREATE TABLE BoxItem (name varchar(191) PRIMARY KEY, boxId char(36) NOT NULL REFERENCES Box (id))`,
      `model Box {\n id String @id @default(dbgenerated("uuid()")) @db.Char(36)\n items BoxItem[]\n}
     model BoxItem {\n name String @id\n boxId String @db.Char(36)\n box Box @relation(fields: [boxId], references: [id])\n}`,
    );
    app = await serve(db);
    const { location } = await (await app.user.open("/Box/-/new")).fill("items[new1]", { name: "a" }).submit();
    expect([location, await db.values("BoxItem", "boxId")]).toEqual([
      expect.stringMatching(/^\/Box\/[\da-f-]{36}$/),
      [[location.slice(5)]],
    ]);
  },
);

test.runIf(providers.includes("postgresql"))(
  "PostgreSQL names that are invalid in Prisma are introspected, with their keys and relations",
  async () => {
    await create(
      "postgresql",
      `CREATE TYPE place AS ENUM ('1st', '2nd');
     CREATE TABLE "名前" ("番号" serial PRIMARY KEY, "имя" text NOT NULL UNIQUE, "AND" text, rounded numeric(5, -2), place place);
     CREATE TABLE child (id serial PRIMARY KEY, "親" int NOT NULL REFERENCES "名前" ON DELETE CASCADE, "値" text);
     INSERT INTO "名前" ("имя", "AND", place) VALUES ('a', 'b', '1st'); INSERT INTO child ("親", "値") VALUES (1, 'old')`,
    );
    app = await serve(db);
    const href = (await app.user.get("/"))
      .$(".tile")
      .filter((_index, tile) => tile.attribs.href !== "/child")
      .attr("href");
    const form = await app.user.open(`${href}/1/edit`);
    const named = (value) => form.formData.find((pair) => pair[1] === value)[0];
    const page = await form.set({ [named("a")]: "x", [named("b")]: "y", [named("old")]: "new" }).save();
    expect([page.facts, await db.values("child", "親 値")]).toMatchObject([
      { Имя: "x", And: "y", Place: "1st" },
      [[1, "new"]],
    ]);
    expect((await check({ database: db.address }, true)).text).toContain("The database matches the schema.");
  },
);

test("if a host's client cannot read large integers, new ones are refused and stored ones are still shown", async () => {
  await create(
    "sqlite",
    `CREATE TABLE "Row" (id INTEGER PRIMARY KEY, big BIGINT, name TEXT NOT NULL DEFAULT ''); INSERT INTO "Row" (id, big) VALUES (1, 9007199254740993)`,
    'model Row {\n id Int @id\n big BigInt?\n naïve String @ignore @map("name")\n}',
  );
  app = await mountOn(db, {
    prisma: await createPrismaClient(db, new PrismaLibSql({ url: pathToFileURL(db.address).href })),
  });
  const form = await app.user.open("/Row/1/edit");
  expect([app.printed[0], form.get("big")]).toEqual([expect.stringContaining('intMode: "bigint"'), "9007199254740993"]);
  expect(Object.keys((await form.set({ big: "9007199254740995" }).submit()).errors)).toEqual(["big"]);
  expect((await check({ database: db.address, schema: db.schemaFile }, true)).text).toContain(
    "The database matches the schema.",
  );
});
