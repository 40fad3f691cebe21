import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, describe, expect, test } from "vitest";
import { startInMode } from "../support/both-ways.js";
import { createEmptyDatabase } from "../support/databases.js";

const schema = `datasource db {
  provider = "sqlite"
  url      = env("DATABASE_URL")
}
model Fund {
  id      Int         @id @default(autoincrement())
  name    String
  opened  DateTime?   @unique
  made    DateTime    @default(now())
  changed DateTime    @updatedAt
  prices  FundPrice[]
}
model FundPrice {
  fundId Int
  fund   Fund     @relation(fields: [fundId], references: [id], onDelete: Cascade)
  day    DateTime
  price  Int
  @@id([fundId, day])
}`;

let db, app;
async function open(mode, stored?) {
  db = await createEmptyDatabase("sqlite");
  db.schemaFile = join(db.folder, "schema.prisma");
  writeFileSync(db.schemaFile, schema);
  await db.script(`
    CREATE TABLE Fund (id INTEGER PRIMARY KEY, name TEXT NOT NULL, opened DATETIME UNIQUE, made DATETIME NOT NULL, changed DATETIME NOT NULL);
    CREATE TABLE FundPrice (fundId INTEGER NOT NULL REFERENCES Fund, day DATETIME NOT NULL, price INTEGER NOT NULL, PRIMARY KEY (fundId, day));
    ${stored ? `INSERT INTO Fund VALUES (1, 'Old', ${stored}, ${stored}, ${stored}); INSERT INTO FundPrice VALUES (1, ${stored}, 5)` : ""}`);
  app = await startInMode(db, mode);
}
afterEach(async () => {
  await app.stop();
  await db.drop();
});

describe.each([
  ["'2020-01-02 00:00:00'", "2021-03-04 00:00:00", /^\d{4}-\d\d-\d\d \d\d:\d\d:\d\d$/],
  ["'2020-01-02'", "2021-03-04", /^\d{4}-\d\d-\d\d( |$)/],
  ["1577923200000", 1614816000000, /^\d{13}$/],
  ["1577923200", 1614816000, /^\d{10}$/],
])("a SQLite file whose dates are like %s, with a Prisma schema", (stored, written, timestampPattern) => {
  test.each(["served", "mounted"])(
    "%s: dates are read, and new dates and automatic timestamps use the same format",
    async (mode) => {
      await open(mode, stored);
      expect((await app.user.open("/Fund/1/edit")).get("opened")).toBe("2020-01-02T00:00");
      await (await app.user.open("/Fund/1/edit")).set({ opened: "2021-03-04T00:00" }).save();
      await (await app.user.open("/Fund/-/new")).set({ name: "New" }).save();
      const [[, opened, , changed], [, , made]] = await db.values("Fund", "id opened made changed");
      expect([opened, String(changed), String(made)]).toEqual([
        written,
        expect.stringMatching(timestampPattern),
        expect.stringMatching(timestampPattern),
      ]);
    },
  );

  test("served: keys and unique values are matched as they are stored", async () => {
    await open("served", stored);
    const form = await app.user.open("/Fund/1/edit");
    await form
      .fill(form.row("price", 5), { price: 6 })
      .fill("prices[new1]", { day: "2021-03-04T00:00", price: 7 })
      .save();
    await (await app.user.open("/FundPrice/1,2021-03-04T00~3A00/edit")).set({ price: 8 }).save();
    expect((await db.values("FundPrice", "day price")).map(([day, price]) => [String(day), price])).toEqual([
      [stored.replaceAll("'", ""), 6],
      [String(written), 8],
    ]);
    const duplicate = await (
      await app.user.open("/Fund/-/new")
    )
      .set({ name: "Twin", opened: "2020-01-02T00:00" })
      .submit();
    expect(duplicate.errors).toEqual({ opened: "Another record already has this." });
  });
});

test("an empty file of a Prisma 6 project gets its dates in milliseconds, as that project would write them", async () => {
  await open("served");
  await (await app.user.open("/Fund/-/new")).set({ name: "New", opened: "1970-06-01T00:00" }).save();
  expect([await db.values("Fund", "opened"), (await app.user.open("/Fund/1/edit")).get("opened")]).toEqual([
    [[13046400000]],
    "1970-06-01T00:00",
  ]);
});
