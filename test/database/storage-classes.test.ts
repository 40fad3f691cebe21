import { expect, test } from "vitest";
import { create, createTables, edit, open, undo } from "../support/tables.js";
import { importFile, previewRoundTrips } from "../support/transfer.js";

const quoted = async (db, column: string) =>
  (await db.query(`SELECT quote(${column}) AS text FROM t ORDER BY id`)).map(({ text }) => text);

test.each([
  ["no type", "", ""],
  ["the type ANY", "ANY", "STRICT"],
])(
  "a value in a column of %s keeps its storage class, and a new one gets the usual class",
  async (_name, type, strict) => {
    const db = await createTables(
      "sqlite",
      `CREATE TABLE t (id INTEGER PRIMARY KEY, v ${type}, w ${type}) ${strict};
     INSERT INTO t VALUES (1, 5, '1'), (2, '5', '2'), (3, 5.5, NULL), (4, x'05', NULL), (5, NULL, NULL), (6, 7, NULL), (7, 8, NULL)`,
    );
    const app = await open(db);
    for (const [id, v] of Object.entries({ 1: 6, 2: 6, 3: 6, 4: "x'06'", 5: 6, 6: "007", 7: "99999999999999999999" })) {
      await (await edit(app, `/t/${id}`, { v })).follow();
    }
    await (await create(app, "t", { v: 9, w: 9 })).follow();
    await undo(await (await edit(app, "/t/1", { v: 1.5 })).follow());
    await undo(await (await app.user.open("/t/1/delete")).save());
    expect(await quoted(db, "v")).toEqual(["6", "'6'", "6.0", "X'06'", "6", "'007'", "'99999999999999999999'", "9"]);
    expect((await quoted(db, "w")).at(-1)).toBe("'9'");
    await importFile(app.user, "t", "id,v\n1,11\n2,12\n3,13\n5,15");
    expect((await quoted(db, "v")).slice(0, 5)).toEqual(["11", "'12'", "13.0", "X'06'", "15"]);
  },
);

test("a key without a type that holds integers is found, and stays an integer", async () => {
  const db = await createTables("sqlite", "CREATE TABLE t (id PRIMARY KEY, v text); INSERT INTO t VALUES (1, 'a')");
  const app = await open(db);
  await (await edit(app, "/t/1", { v: "b" })).follow();
  await (await create(app, "t", { id: 2 })).follow();
  expect([await quoted(db, "id"), await quoted(db, "v"), app.notes]).toEqual([["1", "2"], ["'b'", "NULL"], ""]);
});

test("text in an INTEGER column can be changed to other text, which a number cannot", async () => {
  const db = await createTables(
    "sqlite",
    `CREATE TABLE t (id INTEGER PRIMARY KEY, size INTEGER, room INTEGER);
     INSERT INTO t VALUES (1, 'large', 'A1'), (2, 4, 'B2'), (3, 5, 3)`,
  );
  const app = await open(db);
  await (await edit(app, "/t/1", { size: "small" })).follow();
  expect(Object.keys((await edit(app, "/t/2", { size: "small" })).errors)).toEqual(["size"]);
  await (await create(app, "t", { room: "C3" })).follow();
  expect([await quoted(db, "size"), await quoted(db, "room")]).toEqual([
    ["'small'", "4", "5", "NULL"],
    ["'A1'", "'B2'", "3", "'C3'"],
  ]);
});

test("text in a BLOB column is edited as text, and bytes stay bytes", async () => {
  const long = "Grüße ".repeat(20);
  const db = await createTables(
    "sqlite",
    `CREATE TABLE t (id INTEGER PRIMARY KEY, v BLOB); INSERT INTO t VALUES (1, 'one'), (2, '${long}'), (3, x'00ff'), (4, CAST('four' AS BLOB)), (5, '5')`,
  );
  const app = await open(db);
  expect([(await app.user.get("/t/1")).facts.V, (await app.user.open("/t/3/edit")).get("v")]).toEqual([
    "one",
    "x'00ff'",
  ]);
  for (const [id, v] of Object.entries({ 1: "ü", 3: "x'00fe'", 4: "A", 5: 6 })) {
    await (await edit(app, `/t/${id}`, { v })).follow();
  }
  await (await create(app, "t", { v: "new" })).follow();
  await undo(await (await app.user.open("/t/2/delete")).save());
  expect(await quoted(db, "v")).toEqual(["'ü'", `'${long}'`, "X'00FE'", "X'41'", "'6'", "'new'"]);
  for (const counts of Object.values(await previewRoundTrips(app.user, "t"))) expect(counts).toEqual({ unchanged: 6 });
});

test("each row of an import gets the usual class, whatever the first row holds", async () => {
  const db = await createTables("sqlite", "CREATE TABLE t (id INTEGER PRIMARY KEY, v); INSERT INTO t VALUES (1, 1)");
  await importFile((await open(db)).user, "t", "v\nabc\n10\n11\n12\n13");
  expect(await quoted(db, "v")).toEqual(["1", "'abc'", "10", "11", "12", "13"]);
});

test("a copy keeps the empty text of a BLOB column", async () => {
  const db = await createTables(
    "sqlite",
    "CREATE TABLE t (id INTEGER PRIMARY KEY, v BLOB); INSERT INTO t VALUES (1, 'a'), (2, '')",
  );
  await (await (await open(db)).user.open("/t/2/edit")).set({ _then: "copy" }).save();
  expect(await quoted(db, "v")).toEqual(["'a'", "''", "''"]);
});
