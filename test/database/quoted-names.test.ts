import { expect, test } from "vitest";
import { create, createTables, edit, open } from "../support/tables.js";
import { importFile } from "../support/transfer.js";

test.each([
  ["table", '[pipe"]', "width"],
  ["column", "pipe", '[width"]'],
])("a SQLite %s with a double quote in its name is listed and written", async (_kind, table, column) => {
  const db = await createTables(
    "sqlite",
    `CREATE TABLE ${table} (id integer PRIMARY KEY, ${column} int); INSERT INTO ${table} VALUES (1, 1), (2, 2), (3, 3), (4, 4)`,
  );
  const app = await open(db);
  const path = (await app.user.get("/")).$("a[href^='/pipe']").attr("href");
  const model = path.slice(1);
  const field = (await app.user.open(`${path}/1/edit`)).formData.find(([name]) => name.startsWith("width"))[0];
  expect((await app.user.get(path)).texts("tbody tr")).toHaveLength(4);

  // Four rows are written together, by a statement that Regraft builds itself.
  await importFile(
    app.user,
    model,
    [1, 2, 3, 4].map((id) => ({ id, [field]: id * 10 })),
  );
  await (await edit(app, `${path}/1`, { [field]: 11 })).follow();
  await (await create(app, model, { [field]: 50 })).follow();
  await (await app.user.open(`${path}/2/delete`)).save();
  const rows = await db.query(`SELECT ${column} AS width FROM ${table} ORDER BY id`);
  expect(rows.map(({ width }) => width)).toEqual([11, 30, 40, 50]);
});
