// What a user does in every host. Each step is checked against the database, over a connection of its own.
import assert from "node:assert/strict";
import { generateFixtureDdl } from "../support/databases.js";
import { openDriver } from "../support/drivers.js";
import { importFile } from "../support/transfer.js";
import { Form, Visitor } from "../support/visitor.js";

export const schema = `
datasource db {
  provider = "sqlite"
}
model Order {
  id        Int         @id @default(autoincrement())
  reference String
  extras    Json?
  lines     OrderLine[]
}
model OrderLine {
  id       Int     @id @default(autoincrement())
  orderId  Int
  order    Order   @relation(fields: [orderId], references: [id], onDelete: Cascade)
  quantity Int
  price    Decimal
}
model Product {
  code  String @id
  notes String
}`;

export async function createDatabase(file: string): Promise<void> {
  const db = await openDriver("sqlite", file);
  await db.script(`${await generateFixtureDdl("sqlite", schema, false)};
    INSERT INTO "Order" VALUES (1, 'SO-1', '{}'), (2, 'SO-2', NULL);
    INSERT INTO OrderLine VALUES (1, 1, 2, 9.5), (2, 2, 5, 1)`);
  await db.close();
}

async function queryRows(file: string, sql: string): Promise<string[]> {
  const db = await openDriver("sqlite", file);
  const rows = await db.query(sql).finally(() => db.close());
  return rows.map((row) => Object.values(row).map(String).join());
}

/** Returns the names of the steps, all of which have passed. */
export async function checkHost(origin: string, file: string, hasOwnForm: boolean): Promise<string[]> {
  const user = await new Visitor(origin, "/admin").signIn();
  const steps = { pages: checkPages, edit: checkEdit, import: checkImport, export: checkExport, keys: checkKeys };
  const chosen = Object.entries(hasOwnForm ? { ...steps, createForms: checkOwnForm } : steps);
  for (const [, step] of chosen) await step(user, file);
  return chosen.map(([name]) => name);
}

async function checkPages(user: Visitor): Promise<void> {
  const home = await user.get("/admin");
  assert.equal(home.status, 200);
  const assets = home.$("link[rel=stylesheet], script[src]").toArray();
  assert.notEqual(assets.length, 0);
  for (const { attribs } of assets) {
    const { status, headers } = await user.get(attribs.href ?? attribs.src);
    assert.match(`${status} ${headers.get("content-type")}`, /^200 text\/(css|javascript)/);
  }
  assert.deepEqual((await user.get("/Order?q=SO-2")).texts("tbody").join().match(/SO-\d/g), ["SO-2"]);
  const stranger = await new Visitor(user.origin, "/admin").get("/Order");
  assert.match(stranger.location, /^\/admin\/-\/login/);
}

async function checkEdit(user: Visitor, file: string): Promise<void> {
  const form = await user.open("/Order/1/edit");
  form.fill(form.row("quantity", 2), { quantity: 3 }).fill("lines[new1]", { quantity: 4, price: "1.25" });
  assert.equal((await form.submit(user, { origin: "https://elsewhere.example" })).status, 403);
  // Clearing JSON sends Prisma's null marker from Regraft's copy of the runtime to the host's.
  await form.set({ extras: "" }).save();
  const sql = `SELECT quantity, price, extras IS NULL FROM OrderLine JOIN "Order" o ON o.id = orderId AND o.id = 1`;
  assert.deepEqual(await queryRows(file, `${sql} ORDER BY 1`), ["3,9.5,1", "4,1.25,1"]);
}

/** About 2 MB as CSV, which is more than the hosts' own body parsers take by default. */
const products = Array.from({ length: 2000 }, (_, index) => `P${1000 + index},${"crème ".repeat(150)}${index}`);

async function checkImport(user: Visitor, file: string): Promise<void> {
  const csv = ["code,notes", ...products].join("\n");
  // This post is answered before its body has been read.
  const form = (await user.open("/Product/-/import")).set({ file: new File([csv], "products.csv") });
  assert.equal((await form.submit(user, { origin: "https://elsewhere.example" })).status, 403);
  await importFile(user, "Product", csv);
  assertSameRows(await queryRows(file, "SELECT code, notes FROM Product ORDER BY code"));
}

async function checkExport(user: Visitor): Promise<void> {
  const { status, headers, bytes } = await user.download("/Product/-/export?format=csv&columns=all");
  assert.deepEqual([status, headers["transfer-encoding"]], [200, "chunked"]);
  assert.match(headers["content-disposition"], /^attachment/);
  assertSameRows(bytes.toString().trimEnd().split(/\r?\n/).slice(1).sort());
}

/** Compares row by row, so that a failure does not print megabytes. */
function assertSameRows(rows: string[]): void {
  assert.equal(rows.length, products.length);
  for (const [index, row] of rows.entries()) assert.equal(row, products[index]);
}

/** Hosts decode and tidy paths, which must not change the key in one. */
async function checkKeys(user: Visitor, file: string): Promise<void> {
  for (const code of ["a/b é?#;", "100%", "%41", "a//b.css"]) {
    const created = await (await user.open("/Product/-/new")).set({ code, notes: "new" }).submit();
    assert.equal(created.status, 303);
    await (await user.open(`${created.location.split("?")[0]}/edit`)).set({ notes: "edited" }).save();
    assert.deepEqual(await queryRows(file, `SELECT notes FROM Product WHERE code = '${code}'`), ["edited"]);
  }
}

async function checkOwnForm({ origin }: Visitor, file: string): Promise<void> {
  const customer = new Visitor(origin);
  const form = new Form(await customer.get("/orders/2"), "form");
  const row = form.row("quantity", 5);
  const post = (quantity: unknown, headers = {}) =>
    customer.post("/orders/2", form.fill(row, { quantity }).formData, headers, form.multipart);
  assert.equal((await post(6, { origin: "https://elsewhere.example" })).status, 403);
  assert.equal((await post("many")).status, 422);
  assert.equal((await post(7)).status, 303);
  assert.deepEqual(await queryRows(file, "SELECT quantity FROM OrderLine WHERE orderId = 2"), ["7"]);
}
