import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";
import type { Page } from "../support/visitor.js";

describe.each(providers)("deleting on %s", (provider) => {
  const app = useSite(provider, shop);
  const impacts = (page: Page, effect: string) => page.texts(`[data-effect=${effect}] a`);

  test("the confirmation page counts and links the rows that are deleted, cleared and unlinked", async () => {
    await app.db.insert("Scan", [
      { id: 1, parcelId: 1 },
      { id: 2, parcelId: 4 },
    ]);
    await app.db.insert("Review", [
      { id: 1, orderId: 1 },
      { id: 2, orderId: 2 },
    ]);
    const page = await app.user.get("/Order/1/delete");
    expect(impacts(page, "delete")).toEqual(["3 order lines", "2 remarks", "2 shipments", "4 parcels", "2 scans"]);
    expect([impacts(page, "clear"), impacts(page, "unlink")]).toEqual([["1 review"], ["3 tags"]]);
    for (const link of page.$(".impact a").toArray()) {
      expect((await app.user.get(link.attribs.href)).$("tbody tr")).toHaveLength(parseInt(page.$(link).text()));
    }

    expect((await page.form.save()).notices).toContain("Deleted order “R1”.");
    expect(await app.db.values("Order", "id")).toEqual([[2]]);
    expect(await app.db.values("OrderLine", "orderId")).toEqual([[2]]);
    expect(await app.db.values("Scan", "id")).toEqual([]);
    expect(await app.db.values("Review", "id orderId")).toEqual([
      [1, null],
      [2, 2],
    ]);
    expect([await app.db.values("Tag", "id"), await app.db.values("Product", "id")].map((rows) => rows.length)).toEqual(
      [4, 5],
    );
  });

  test("a blocked delete lists the blocking rows, and offers no button", async () => {
    const page = await app.user.get("/Product/1/delete");
    expect([page.texts("h1"), impacts(page, "block")]).toEqual([
      ["Product “Anvil” cannot be deleted"],
      ["2 order lines"],
    ]);
    expect(page.$("main button")).toHaveLength(0);
    expect((await page.form.submit()).status).toBe(422);
    expect(await app.db.values("Product", "id")).toHaveLength(5);
  });

  test("a delete that has become blocked since its confirmation deletes nothing", async () => {
    const form = await app.user.open("/Order/1/delete");
    await app.db.insert("Invoice", [{ id: 1, orderId: 1 }]);
    const before = await app.db.dump();
    const page = await form.submit();
    expect([page.status, impacts(page, "block")]).toEqual([422, ["1 invoice"]]);
    expect(await app.db.dump()).toEqual(before);
  });

  test("a delete that affects more rows than its confirmation page showed must be confirmed again", async () => {
    const form = await app.user.open("/Order/1/delete");
    await app.db.insert("Scan", [{ id: 1, parcelId: 1 }]);
    const page = await form.submit();
    expect([page.status, impacts(page, "delete").at(-1)]).toEqual([409, "1 scan"]);
    expect(await app.db.values("Scan", "id")).toEqual([[1]]);
    await page.form.save();
    expect(await app.db.values("Order", "id")).toEqual([[2]]);
  });

  test("without a cascade, owned rows and join rows are deleted first, and linked records are kept", async () => {
    await (await app.user.open("/Contract/1/delete")).save();
    await (await app.user.open("/Shop/north/delete")).save();
    for (const table of ["Contract", "ContractClause", "Shop", "ShopProduct"]) {
      expect(await app.db.query(`SELECT * FROM "${table}"`)).toEqual([]);
    }
    expect(await app.db.values("Product", "id")).toHaveLength(5);
  });

  test("removing an inline row needs confirmation if it cascades to rows outside the form", async () => {
    await app.db.insert("Scan", [
      { id: 1, parcelId: 1 },
      { id: 2, parcelId: 1 },
      { id: 3, parcelId: 2 },
    ]);
    const form = await app.user.open("/Order/1/edit");
    const page = await form.set({ shipTo: "kept" }).remove(form.row("label", "a")).submit();
    expect([page.status, impacts(page, "delete")]).toEqual([422, ["2 scans"]]);
    expect((await page.form.submit()).status).toBe(422);
    expect(await app.db.values("Scan", "id")).toHaveLength(3);

    await page.form.set({ _confirm: page.$("[name=_confirm]").attr("value") }).save();
    expect(await app.db.values("Scan", "id")).toEqual([[3]]);
    expect(await app.db.values("Order", "shipTo", `"id" = 1`)).toEqual([["kept"]]);
  });

  test("a confirmation covers the removal that it was given for, and no other", async () => {
    await app.db.insert("Scan", [
      { id: 1, parcelId: 1 },
      { id: 2, parcelId: 4 },
    ]);
    const form = await app.user.open("/Order/1/edit");
    const page = await form.remove(form.row("label", "a")).submit();
    const other = page.form.drop((name) => name.endsWith("[_delete]")).remove(form.row("label", "d"));
    expect((await other.set({ _confirm: page.$("[name=_confirm]").attr("value") }).submit()).status).toBe(422);
    expect(await app.db.values("Scan", "id")).toHaveLength(2);
  });

  test("an inline row that is still in use cannot be removed", async () => {
    await app.db.insert("Booking", [{ id: 1, seatId: 1 }]);
    const form = await app.user.open("/Bench/1/edit");
    const page = await form.remove(form.row("colour", "red")).submit();
    expect([page.status, impacts(page, "block")]).toEqual([422, ["1 booking"]]);
    expect(await app.db.values("BenchSeat", "id")).toHaveLength(2);
  });
});
