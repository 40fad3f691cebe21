import { readFileSync } from "node:fs";
import { afterEach, beforeEach, expect, test } from "vitest";
import { createEmptyDatabase } from "../support/databases.js";
import { serve } from "../support/site.js";

let db, app;
beforeEach(async () => {
  db = await createEmptyDatabase("sqlite");
  await db.script(readFileSync(new URL("../fixtures/legacy.sql", import.meta.url), "utf8"));
  app = await serve(db);
});
afterEach(async () => {
  await app.stop();
  await db.drop();
});

test("every ordinary table and view is there, under its own name, and nothing else", async () => {
  const home = await app.user.get("/");
  expect(home.texts(".tile-label").sort()).toEqual(
    "Clients, Fund prices, Funds, Größens, Logs, Names, Nowhere elses, Sale items, Sales, Sales notes, Strays, Transactions".split(
      ", ",
    ),
  );
  for (const { attribs } of home.$(".tile").toArray()) expect((await app.user.get(attribs.href)).status).toBe(200);
  expect((await app.user.get("/Gro_en/1")).texts("dt")).toEqual([
    "ID",
    "名前",
    "And",
    "Constructor",
    "Unit price",
    "2nd",
  ]);
});

test("every record opens under its key, and saving it changes no byte of the file", async () => {
  const before = readFileSync(db.address);
  let saved = 0;
  for (const model of ["Clients", "Sales", "Sale_Items", "Gro_en", "strays", "fund"]) {
    for (const { attribs } of (await app.user.get(`/${model}`)).$(".row-link a").toArray()) {
      expect((await (await app.user.open(attribs.href)).save()).notices).toContain("nothing to save");
      saved++;
    }
  }
  expect([saved, readFileSync(db.address).equals(before)]).toEqual([17, true]);
});

test("an edit leaves the odd values beside it alone", async () => {
  const others = () =>
    db.query(
      "SELECT Client, Made, Due, Total, Serial, Stamp, (SELECT group_concat(Address || hex(Photo)) FROM Clients) FROM Sales",
    );
  const before = await others();
  for (const id of [1, 2, 3]) {
    await (await app.user.open(`/Sales/${id}/edit`)).set({ Paid: id === 2 ? "" : "false" }).save();
  }
  await (await app.user.open("/Clients/Val2~20/edit")).set({ Name: "Short" }).save();
  expect(await others()).toEqual(before);
  expect(await db.values("Sales", "Id Paid")).toEqual([
    [1, 0],
    [2, null],
    [3, 0],
  ]);
});

test("fractions and huge integers are read exactly", async () => {
  const page = await app.user.get("/Sales");
  expect(page.texts("tbody td:nth-child(5)")).toEqual(["14.00", "9.80", "1.005"]);
  expect(page.html).toContain("9007199254740993");
});

test("a declared size limits new text, and a stored value that exceeds it does not block a save", async () => {
  const form = await app.user.open("/Clients/Val2~20/edit");
  await form.set({ Address: `${form.get("Address")}\nLine three` }).save();
  expect(await db.values("Clients", "Address", "Photo IS NOT NULL")).toEqual([["Line one\r\nLine two\r\nLine three"]]);
  expect((await form.set({ Name: "Eleven long" }).submit()).errors).toEqual({ Name: "Use at most 10 characters." });
  await (await app.user.open("/Clients/new/edit")).set({ Name: "12345\n7890" }).save();
});

test("blank fields take the database's defaults, even an expression", async () => {
  await (await app.user.open("/Sales/-/new")).set({ Client: "Val2 " }).fill("Sale_Items[new1]", { Nr: 1 }).save();
  expect(await db.values("Sales", "Client Stamp Total", "Id = 4")).toEqual([
    ["Val2 ", expect.stringMatching(/^[\da-f]{8}$/), null],
  ]);
  expect(await db.values("Sale Items", "Quantity", "Sale = 4")).toEqual([[1]]);
});

test("a partial unique index is left to the database to enforce", async () => {
  await (await app.user.open("/Sales/1/edit")).set({ Client: "a,b" }).save();
  const page = await (await app.user.open("/Sales/1/edit")).set({ Paid: "false" }).submit();
  expect([page.status, page.notices]).toEqual([422, expect.stringContaining("another record has the same values")]);
});

test("a constraint that fails only at the commit is a 422, and the next save works", async () => {
  await db.script(
    `CREATE TRIGGER orphan AFTER INSERT ON nowhere_else WHEN NEW.id = 1 BEGIN INSERT INTO "transaction" VALUES (1, 99, NULL); END`,
  );
  const page = await (await app.user.open("/nowhere_else/-/new")).set({ id: 1 }).submit();
  expect([page.status, page.notices]).toEqual([422, expect.stringContaining("break a link")]);
  await page.form.set({ id: 2 }).save();
  expect(await db.values("nowhere_else", "id")).toEqual([[2]]);
});

test("values of the wrong type are shown as stored, break no page, and can be corrected", async () => {
  const page = await app.user.get("/strays");
  expect(page.texts("tbody tr:first-child td")).toEqual([
    "1",
    "Yes",
    "N/A",
    "–",
    "x",
    "2020-02-30",
    "M\uFFFDller",
    "5.5",
    "Edit",
  ]);
  await (await app.user.open("/strays/3/edit")).set({ flag: "true", amount: 4, price: "1.5" }).save();
  expect(await db.query("SELECT flag, amount, price, ratio FROM strays WHERE id = 3")).toEqual([
    { flag: "t", amount: 4, price: 1.5, ratio: "" },
  ]);
});

test("a new date is stored in the same format as the others in its column", async () => {
  const columns = "plain micro zulu millis seconds unused";
  const form = await app.user.open("/fund/1/edit");
  expect(["plain", "zulu", "millis", "seconds"].map((name) => form.get(name))).toEqual(
    Array(4).fill("2020-01-01T10:00"),
  );
  await form.set(Object.fromEntries(columns.split(" ").map((name) => [name, "2021-02-03T04:05"]))).save();
  expect(await db.values("fund", columns)).toEqual([
    [
      "2021-02-03 04:05:00",
      "2021-02-03 04:05:00.000000",
      "2021-02-03T04:05:00Z",
      1612325100000,
      1612325100,
      "2021-02-03 04:05:00",
    ],
  ]);
});

test("rows keyed by a date are opened, changed, removed and kept unique", async () => {
  const form = await app.user.open("/fund/1/edit");
  form.remove(form.row("price", 2)).fill(form.row("price", 3), { price: 30 });
  expect((await form.fill("fund_price[new1]", { day: "2020-01-01" }).submit()).status).toBe(422);
  await form.fill("fund_price[new1]", { day: "2020-01-05" }).save();
  await (await app.user.open("/fund_price/1,2020-01-01/delete")).save();
  expect(await db.values("fund_price", "day price")).toEqual([
    ["2020-01-03", 30],
    ["2020-01-04 00:00:00", 4],
    ["2020-01-05", null],
  ]);
});

test("a date key is found in any of the usual formats", async () => {
  const form = await app.user.open("/fund/1/edit");
  await form.remove(form.row("price", 4)).save();
  expect(await db.values("fund_price", "price")).toEqual([[1], [2], [3]]);
});

test("a row that its own key cannot find is never reported as removed", async () => {
  await db.query("UPDATE fund_price SET day = '2020-01-04T01:00:00+01:00' WHERE price = 4");
  const form = await app.user.open("/fund/1/edit");
  const page = await form.remove(form.row("price", 4)).submit();
  expect([page.status, page.notices]).toEqual([422, expect.stringContaining("did not find this row")]);
});

test("a new row does not get the id of one that the same save removed", async () => {
  const [first, second] = [await app.user.open("/Sales/1/edit"), await app.user.open("/Sales/1/edit")];
  await first.remove(first.row("words", "old")).fill("sales_note[new1]", { words: "new" }).save();
  const page = await second.fill(second.row("words", "old"), { urgent: "on" }).submit();
  expect([page.status, await db.values("sales_note", "id words urgent")]).toEqual([409, [[2, "new", 1]]]);
});

test("a table without a key can be read, and not changed", async () => {
  expect((await app.user.get("/log")).texts("tbody td:nth-child(2)")).toEqual(["same", "same"]);
  expect([(await app.user.get("/log/1")).status, (await app.user.get("/log/1/edit")).status]).toEqual([200, 403]);
});
