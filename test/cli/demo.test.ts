import { readFileSync } from "node:fs";
import { afterAll, beforeAll, expect, test } from "vitest";
import { createEmptyDatabase, generateFixtureDdl } from "../support/databases.js";
import { createDemo, startDemo } from "../support/demo.js";
import { Visitor } from "../support/visitor.js";

let demo, user;
beforeAll(async () => {
  demo = await startDemo();
  user = await new Visitor(demo.origin).signIn();
});
afterAll(() => demo.stop());

test("the demo's migrations make the tables of its schema", async () => {
  const db = await createEmptyDatabase("sqlite");
  await db.script(await generateFixtureDdl("sqlite", readFileSync("prisma/schema.prisma", "utf8"), false));
  const shape = `SELECT t.name AS owner, c.name, c."notnull", c.dflt_value, c.pk FROM sqlite_master t LEFT JOIN pragma_table_info(t.name) c ORDER BY 1, 2`;
  expect(await demo.db.query(shape)).toEqual(await db.query(shape));
  await db.drop();
});

test("the demo has thousands of orders, and keeps Regraft's state in its database", async () => {
  expect(await demo.rows(`SELECT (SELECT count(*) FROM "Order"), (SELECT username FROM regraft_user)`)).toEqual([
    [3000, "admin"],
  ]);
  expect(await demo.rows("PRAGMA foreign_key_check")).toEqual([]);
});

test.each([
  ["Customer", ["Contacts"], []],
  ["Order", ["Lines", "Shipments"], []],
  ["Product", [], ["Tags"]],
  ["Employee", ["Profile"], ["Territories"]],
])("the form of %s holds %j and links %j", async (model, collections, links) => {
  const page = await user.get(`/${model}/2/edit`);
  expect([page.texts("form h2"), page.texts("form .links legend")]).toEqual([collections, links]);
});

test("a second start keeps the data", async () => {
  await (await user.open("/Tag/1/edit")).set({ name: "Kept" }).save();
  createDemo(demo.file);
  expect(await demo.rows(`SELECT name FROM "Tag" WHERE id = 1`)).toEqual([["Kept"]]);
});

test("saving an order adjusts stock, refuses to oversell, and records who saved it", async () => {
  await demo.db.query("UPDATE Product SET stock = 10, discontinued = 0 WHERE id IN (1, 2)");
  const stock = async () => (await demo.rows("SELECT stock FROM Product WHERE id IN (1, 2) ORDER BY id")).flat();
  const form = (await user.open("/Order/-/new")).set({
    reference: "T-1",
    customerId: 1,
    orderedOn: "2026-01-02",
    shipTo: "Quay",
    updatedBy: "eve",
  });
  const refused = await form.fill("lines[new1]", { productId: 1, quantity: 11, unitPrice: 1 }).submit();
  expect([refused.errors, await stock()]).toEqual([
    { "lines[new1][quantity]": "There is not enough in stock. At most 10 can be ordered." },
    [10, 10],
  ]);

  const { location } = await refused.form.fill("lines[new1]", { quantity: 4 }).submit();
  expect([await stock(), await demo.rows(`SELECT updatedBy FROM "Order" WHERE reference = 'T-1'`)]).toEqual([
    [6, 10],
    [["admin"]],
  ]);
  const edit = await user.open(`${location}/edit`);
  expect((await edit.fill(edit.row("quantity", 4), { productId: 2, quantity: 10 }).save()).facts.Total).toBe("10.00");
  expect(await stock()).toEqual([10, 0]);
  await (await user.open(`${location}/delete`)).save();
  expect(await stock()).toEqual([10, 10]);
});
