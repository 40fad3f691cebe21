// Each of these saves uses a savepoint, which Oracle's MySQL does not accept in a prepared statement.
import { describe, expect, test } from "vitest";
import { providers } from "../../support/drivers.js";
import { createTables, open } from "../../support/tables.js";
import { importFile } from "../../support/transfer.js";

const tables = `CREATE TABLE bill (id int PRIMARY KEY); INSERT INTO bill VALUES (1);
  CREATE TABLE bill_line (id int PRIMARY KEY, bill_id int NOT NULL, code int NOT NULL UNIQUE, amount int NOT NULL,
    CHECK (amount < 900), FOREIGN KEY (bill_id) REFERENCES bill (id));
  INSERT INTO bill_line VALUES (1, 1, 1, 10), (2, 1, 2, 20), (3, 1, 3, 30), (4, 1, 4, 40)`;
const models = `model bill {\n id Int @id\n bill_line bill_line[]\n}
  model bill_line {\n id Int @id\n bill_id Int\n code Int @unique\n amount Int\n bill bill @relation(fields: [bill_id], references: [id])\n}`;

describe.runIf(providers.includes("mysql")).each(["served", "mounted"])("on MySQL, %s", (mode) => {
  async function start() {
    const db = await createTables("mysql", tables, { models: mode === "mounted" && models });
    const app = await open(db, {}, mode);
    const form = await app.user.open("/bill/1/edit");
    return { db, app, form, rows: [10, 20, 30, 40].map((amount) => form.row("amount", amount)) };
  }

  test("four lines are changed together, or none when one is refused", async () => {
    const { db, form, rows } = await start();
    for (const [index, row] of rows.entries()) form.fill(row, { amount: 300 * index });
    expect(Object.keys((await form.submit()).errors)).toEqual([`${rows[3]}[amount]`]);
    expect((await db.values("bill_line", "amount")).flat()).toEqual([10, 20, 30, 40]);
    await form.fill(rows[3], { amount: 800 }).save();
    expect((await db.values("bill_line", "amount")).flat()).toEqual([0, 300, 600, 800]);
  });

  test("two keys are swapped", async () => {
    const { db, form, rows } = await start();
    await form.fill(rows[0], { code: 2 }).fill(rows[1], { code: 1 }).save();
    expect(await db.values("bill_line", "id code", "id < 3")).toEqual([
      [1, 2],
      [2, 1],
    ]);
  });

  test("four rows are imported", async () => {
    const { db, app } = await start();
    await importFile(app.user, "bill", "id\n2\n3\n4\n5");
    expect((await db.values("bill", "id")).flat()).toEqual([1, 2, 3, 4, 5]);
  });
});
