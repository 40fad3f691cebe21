import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { studio } from "../fixtures/studio.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";
import { readRowChanges, useTeam } from "../support/team.js";

describe.each(providers)("the buttons of a form on %s", (provider) => {
  const app = useSite(provider, shop);
  const edited = async () => {
    const form = await app.user.open("/Order/1/edit");
    return form
      .set({ shipTo: "Bonn" })
      .remove(form.row("quantity", 30))
      .fill("lines[new1]", { productId: 5, quantity: 2 });
  };

  test("Save and continue saves, and opens the form again", async () => {
    const page = await (await app.user.open("/Tag/-/new")).set({ name: "E", _then: "continue" }).save();
    expect([page.texts("h1"), page.notices]).toEqual([["Edit tag “E”"], expect.stringContaining("Created")]);
  });

  test("Save and add another saves, and opens an empty form", async () => {
    const page = await (await app.user.open("/Tag/-/new")).set({ name: "E", _then: "another" }).save();
    expect([page.texts("h1"), page.form.get("name"), page.notices]).toEqual([
      ["New tag"],
      "",
      expect.stringContaining("Created"),
    ]);
    expect([page.$("button[value=another]").length, await app.db.values("Tag", "name", `"id" > 4`)]).toEqual([
      1,
      [["E"]],
    ]);
  });

  test("Review changes lists what would be written, writes nothing, and keeps the form", async () => {
    const before = await app.db.dump();
    const page = await (await edited()).set({ freight: "x" }).press("review:");
    expect([
      page.texts(".row-change summary"),
      readRowChanges(page)[0],
      Object.keys(page.errors),
      await app.db.dump(),
    ]).toEqual([
      ["Change order “R1”", "Delete order line “Chain”", "Add order line “Easel”"],
      "Change order “R1” Ship to Oslo → Bonn",
      ["freight"],
      before,
    ]);
    expect(page.texts(".field.changed label")).toEqual(["Ship to", "Freight"]);
    await page.form.set({ freight: 5 }).save();
    expect(await app.db.values("OrderLine", "productId", `"orderId" = 1`)).toEqual([[1], [2], [5]]);
  });

  test("Save as a copy creates the whole aggregate as it stands in the form, and leaves the original", async () => {
    const before = await app.db.dump();
    const page = await (await edited()).set({ _then: "copy" }).submit();
    expect([page.status, page.errors, page.form.action]).toEqual([
      422,
      { reference: "Another record already has this." },
      "/Order/-/new",
    ]);
    const id = (await page.form.set({ reference: "Copy" }).submit()).location.split("/").at(-1);
    const after = await app.db.dump();
    expect(
      Object.entries(after).flatMap(([table, rows]) =>
        rows.length > before[table].length ? [[table, rows.length - before[table].length]] : [],
      ),
    ).toEqual([
      ["Order", 1],
      ["OrderLine", 3],
      ["Remark", 2],
      ["Shipment", 2],
      ["Parcel", 4],
      ["_OrderToTag", 3],
    ]);
    expect([
      Object.entries(before).every(([table, rows]) => rows.every((row) => after[table].includes(row))),
      await app.db.values("Order", "shipTo", `"id" = ${id}`),
    ]).toEqual([true, [["Bonn"]]]);

    const form = (await app.user.open("/Customer/1/edit")).set({ _then: "copy" });
    await Promise.all([form.submit(), form.submit()]);
    expect(await app.db.values("Customer", "name")).toEqual([["Acme"], ["Acme"], ["Bolt"]]);
  });

  test("a record's page links to a create form with the reference to that record filled in", async () => {
    const add = async (path, label) =>
      app.user.open((await app.user.get(path)).$(`.tile-add:contains(${label})`).attr("href"));
    await (await add("/Order/2", "Invoices")).save();
    expect([
      await app.db.values("Invoice", "orderId"),
      (await add("/Currency/2", "Orders")).get("currencyCode"),
    ]).toEqual([[[2]], "USD"]);
  });

  test("a picker's link creates the missing record without script", async () => {
    const href = (await app.user.get("/Order/1/edit")).$("a.create[data-field='Order.currencyCode']").attr("href");
    const form = await app.user.open(`${href}&title=NOK`);
    expect([form.page.$(".sidebar").length, (await form.save()).$("[data-picked]").data()]).toEqual([
      0,
      { picked: "NOK", label: "NOK" },
    ]);
  });
});

describe("a copy", () => {
  const team = useTeam("sqlite", studio, { models: { Project: { links: ["people"] } } });

  test("has the files of the original, and none of the rows that point at it", async () => {
    await team.db.insert("Note", [{ id: "n", file: Buffer.from("content") }]);
    await (await team.admin.open("/Note/n/edit")).set({ _then: "copy" }).save();
    await (await team.admin.open("/Project/1/edit")).set({ _then: "copy", code: "B2" }).save();
    expect([
      (await team.db.query(`SELECT CAST(file AS TEXT) AS text FROM Note`)).map(Object.values),
      await team.db.values("Person", "projectId", "id = 1"),
    ]).toEqual([[["content"], ["content"]], [[1]]]);
  });
});
