import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";

describe.each(providers)("owned collections on %s", (provider) => {
  const app = useSite(provider, shop);
  const order = () => app.user.open("/Order/1/edit");

  test("opening a record and pressing Save writes nothing", async () => {
    const before = await app.db.dump();
    for (const path of ["Order/1", "Customer/1", "User/1", "Role/1", "Shop/north", "OrderLine/1,2", "Ticket/1"]) {
      const form = await app.user.open(`/${path}/edit`);
      expect(await app.captureWrites(() => form.submit())).toEqual([]);
    }
    expect(await app.db.dump()).toEqual(before);
  });

  test("one changed field is one UPDATE, of that column and @updatedAt", async () => {
    const form = await order();
    form.fill(form.row("quantity", 20), { quantity: 21 });
    const writes = await app.captureWrites(() => form.save());
    expect(writes).toHaveLength(1);
    expect(/UPDATE \S*OrderLine\S* SET (.*) WHERE/.exec(writes[0])[1].match(/[a-z]+/gi)).toEqual([
      "quantity",
      "updatedAt",
    ]);
    expect(await app.db.values("OrderLine", "productId quantity", `"orderId" = 1`)).toEqual([
      [1, 10],
      [2, 21],
      [3, 30],
    ]);
  });

  test("rows are added, changed and removed at once, three levels deep, and other rows are unchanged", async () => {
    const before = await app.db.dump();
    const form = await order();
    form.set({ shipTo: "Bodø" }).remove(form.row("quantity", 20)).fill(form.row("quantity", 30), { quantity: 31 });
    form.fill("lines[new1]", { productId: 4, quantity: 40 }).fill("lines[new1][remarks][new1]", { words: "on forty" });
    form.remove(form.row("label", "c")).fill(form.row("label", "b"), { weight: 7 });
    form.fill(`${form.row("code", "S2")}[parcels][new1]`, { label: "e" });
    const page = await form.save();

    expect(page.notices).toBe(
      "Saved order “R1”. Changed ship to. Lines: 1 added, 1 changed, 1 removed. Remarks: 1 added, 1 removed. Parcels: 1 added, 1 changed, 1 removed. Undo",
    );
    expect(await app.db.values("OrderLine", "productId quantity", `"orderId" = 1`)).toEqual([
      [1, 10],
      [3, 31],
      [4, 40],
    ]);
    expect(await app.db.values("Remark", "productId words")).toEqual([
      [1, "on ten"],
      [4, "on forty"],
    ]);
    expect(await app.db.values("Parcel", "shipmentId position label weight")).toEqual([
      [1, 1, "a", 1],
      [1, 2, "b", 7],
      [2, 1, "d", 1],
      [2, 2, "e", 1],
    ]);
    const after = await app.db.dump();
    expect(after.OrderLine).toContain(before.OrderLine[0]);
    expect(after.Parcel).toEqual(expect.arrayContaining([before.Parcel[0], before.Parcel[3]]));
    expect(after.Shipment).toEqual(before.Shipment);
  });

  test("a new parent gets new children and grandchildren under generated keys, in one transaction", async () => {
    const form = (await app.user.open("/Order/-/new")).set({ reference: "R3", customerId: 2, shipTo: "Graz" });
    form.fill("shipments[new1]", { code: "X1" }).fill("shipments[new2]", { code: "X2" });
    form.fill("shipments[new1][parcels][new1]", { label: "p" }).fill("shipments[new1][parcels][new2]", { label: "q" });
    form.fill("shipments[new2][parcels][new1]", { label: "r" });
    const statements = await app.captureStatements(() => form.submit());
    expect(statements.filter((sql) => sql.includes("COMMIT"))).toHaveLength(1);
    const rows = await app.db.query(
      `SELECT s."code", p."position", p."label" FROM "Order" o JOIN "Shipment" s ON s."orderId" = o."id"
       JOIN "Parcel" p ON p."shipmentId" = s."id" WHERE o."reference" = 'R3' ORDER BY 1, 2`,
    );
    expect(rows.map(Object.values)).toEqual([
      ["X1", 1, "p"],
      ["X1", 2, "q"],
      ["X2", 1, "r"],
    ]);
  });

  test("a row moves to another parent with its key and children", async () => {
    await app.db.insert("Scan", [{ id: 1, parcelId: 2 }]);
    const form = await order();
    await form.fill(form.row("label", "b"), { _move: form.row("code", "S2") }).save();
    expect(await app.db.values("Parcel", "id shipmentId position")).toEqual([
      [1, 1, 1],
      [2, 2, 2],
      [3, 1, 3],
      [4, 2, 1],
    ]);
    expect(await app.db.values("Scan", "id parcelId")).toEqual([[1, 2]]);
  });

  test("a row moves to a new parent that takes the unique value of its removed old parent", async () => {
    await app.db.insert("Scan", [{ id: 1, parcelId: 4 }]);
    const form = await order();
    form.remove(form.row("code", "S2")).fill("shipments[new1]", { code: "S2", carrier: "Van" });
    await form.fill(form.row("label", "d"), { _move: "shipments[new1]" }).save();
    const [[shipmentId]] = await app.db.values("Shipment", "id", `"carrier" = 'Van' AND "code" = 'S2'`);
    expect(await app.db.values("Parcel", "id shipmentId", `"label" = 'd'`)).toEqual([[4, shipmentId]]);
    expect(await app.db.values("Shipment", "id", `"orderId" = 1`)).toEqual([[1], [shipmentId]]);
    expect(await app.db.values("Scan", "parcelId")).toEqual([[4]]);
  });

  test("a row posted under another parent, as the browser script posts it, is moved there", async () => {
    const form = await order();
    const [from, to] = [form.row("words", "on ten"), form.row("quantity", 30)];
    const renamed = to + from.slice(from.indexOf("[remarks]"));
    form.formData = form.formData.map(([name, value]) => [name.replace(from, renamed), value]);
    await form.save();
    expect(await app.db.values("Remark", "id productId")).toEqual([
      [1, 3],
      [2, 2],
    ]);
  });

  test("removing a row also discards a new child under it", async () => {
    const form = await order();
    const shipment = form.row("code", "S1");
    await form.remove(shipment).fill(`${shipment}[parcels][new1]`, { label: "z", weight: "not even a number" }).save();
    expect(await app.db.values("Shipment", "id")).toEqual([[2], [3]]);
    expect(await app.db.values("Parcel", "label")).toEqual([["d"]]);
  });

  test("blank new rows are ignored, at any depth", async () => {
    let page = await (await order()).press("add:lines");
    page = await page.form.press("add:shipments");
    page = await page.form.press("add:shipments[new2][parcels]");
    expect(page.form.get("shipments[new2][parcels][new3][label]")).toBe("");
    expect(await app.captureWrites(() => page.form.save())).toEqual([]);
  });

  test("a row that the post leaves out stays", async () => {
    const form = await order();
    await form
      .drop((name) => name.startsWith("lines") || name.startsWith("shipments"))
      .set({ shipTo: "Riga" })
      .save();
    expect(await app.db.values("OrderLine", "quantity", `"orderId" = 1`)).toEqual([[10], [20], [30]]);
    expect(await app.db.values("Parcel", "id")).toHaveLength(4);
  });

  test("rows beyond the form's row limit are untouched, and deleting their parent needs confirmation", async () => {
    const many = Array.from({ length: 2100 }, (_, index) => ({
      id: index + 10,
      shipmentId: 2,
      position: index + 2,
      label: `p${index}`,
    }));
    await app.db.insert("Parcel", many);
    let form = await order();
    expect(form.page.html).toContain("There are more than this form shows");
    expect(form.page.html).not.toContain('"p2099"');
    form
      .fill(form.row("label", "p0"), { weight: 5 })
      .fill(`${form.row("code", "S2")}[parcels][new1]`, { label: "last" });
    expect(await app.captureWrites(() => form.save())).toHaveLength(2);
    expect(await app.db.values("Parcel", "position", `"label" = 'last'`)).toEqual([[2102]]);

    form = await order();
    const asked = await form.remove(form.row("code", "S2")).submit();
    expect([asked.status, asked.texts(".impact li")]).toEqual([422, ["105 parcels"]]);
    const confirm = (page) => page.form.set({ _confirm: page.$("[name=_confirm]").attr("value") }).submit();
    await app.db.query(`UPDATE "Parcel" SET "weight" = 9 WHERE "label" = 'p2099'`);
    const askedAgain = await confirm(asked);
    expect([askedAgain.status, (await confirm(askedAgain)).status]).toEqual([422, 303]);
    expect(await app.db.values("Parcel", "label")).toEqual([["a"], ["b"], ["c"]]);
  });

  test("a role's children, their children and its two relations to users each change on their own", async () => {
    const form = await app.user.open("/Role/1/edit");
    const child = form.row("name", "child");
    form
      .set({ ownerId: 2 })
      .fill(form.row("name", "grandchild"), { name: "heir" })
      .fill(`${child}[children][new1]`, { name: "spare" });
    await form.fill("children[new1]", { name: "second" }).save();
    expect(await app.db.values("Role", "name parentId ownerId")).toEqual([
      ["child", 1, null],
      ["heir", 2, null],
      ["root", null, 2],
      ["second", 1, null],
      ["spare", 2, null],
    ]);
    expect(await app.db.values("User", "id roleId")).toEqual([
      [1, 1],
      [2, null],
    ]);

    await (await app.user.open("/Role/1/edit")).remove(child).save();
    expect(await app.db.values("Role", "name")).toEqual([["root"], ["second"]]);
  });

  test("a role that is its own parent is not edited inside itself", async () => {
    await app.db.query(`UPDATE "Role" SET "parentId" = 1 WHERE "id" = 1`);
    const form = await app.user.open("/Role/1/edit");
    expect(form.formData.filter(([name]) => name.endsWith("[name]")).map(([, value]) => value)).toEqual([
      "child",
      "grandchild",
    ]);
  });

  test("a record whose key changes is found under the new one, with its links", async () => {
    const page = await (await app.user.open("/Shop/north/edit")).set({ code: "part 1/2", products: [2, 3] }).submit();
    expect(page.location).toBe("/Shop/part~201~2F2");
    expect(await app.db.values("ShopProduct", "shopCode productId")).toEqual([
      ["part 1/2", 2],
      ["part 1/2", 3],
    ]);
  });
});
