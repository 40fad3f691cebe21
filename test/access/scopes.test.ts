import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { allRights, addSignedInUser, readRowChanges, undo, openUndoPreview, useTeam } from "../support/team.js";

const ofCustomer = ({ attributes }) => ({ customerId: Number(attributes.customerId) });
const role = (models) => ({ can: allRights, attributes: ["customerId"], models });
const roles = {
  clerk: role({ Order: { scope: ofCustomer }, Tag: { scope: () => ({ name: { not: "C" } }) } }),
  light: role({ Parcel: { scope: () => ({ label: { not: "c" } }) }, Customer: { scope: () => ({ id: 1 }) } }),
  stamped: role({
    Order: {
      scope: ({ attributes }) => ({ customer: { id: Number(attributes.customerId) } }),
      stamp: () => ({ shipTo: "Depot" }),
      hidden: ["customer", "shipTo"],
    },
  }),
  nobody: role({
    Order: { scope: () => ({ AND: [{ customer: { is: { OR: [] } } }] }) },
    Remark: { inheritScope: false },
  }),
  broken: {
    ...role({
      Order: { scope: ({ attributes }) => ({ reference: attributes.misspelt }) },
      Tag: { scope: async () => ({}) },
    }),
    attributes: [],
  },
};

describe.each(providers)("row scopes on %s", (provider) => {
  const hookCalls = [];
  const hooks = {
    beforeSave: ({ after, user }) => void hookCalls.push([after?.parcels.map(({ label }) => label).sort(), user.role]),
  };
  const models = { ...shop.config.models, Shipment: { hooks, fields: { parcels: { maxRows: 4 } } } };
  const team = useTeam(provider, shop, { models, roles }, { customerId: 1 });
  const values = (...args) => team.db.values(...args);
  const count = async (visitor, path) => (await visitor.get(path)).texts(".count")[0];

  test("lists, counts, searches and filters include only in-scope records and the rows that they own", async () => {
    const paths = [
      "/Order",
      "/Order?q=R2",
      "/OrderLine",
      "/Shipment",
      "/OrderLine?via=product&of=1",
      "/Customer?via=orders&of=2",
      "/Order?via=tags&of=3",
    ];
    const counts = (visitor) => Promise.all(paths.map(async (path) => parseInt(await count(visitor, path))));
    expect([await counts(team.admin), await counts(team.clerk)]).toEqual([
      [2, 1, 4, 3, 2, 1, 1],
      [1, 0, 3, 2, 1, 0, 0],
    ]);
    expect((await team.clerk.get("/")).texts("a[href='/Order'] .tile-count")).toEqual(["1"]);
    expect((await team.clerk.get("/Customer/2")).texts(".tile-count")).toEqual(["0"]);
  });

  test("the name of an out-of-scope record is not used in labels, searches or sorting", async () => {
    await team.db.query(`UPDATE "Customer" SET "name" = 'Aaa' WHERE "id" = 2`);
    const references = async (visitor) => (await visitor.get("/Order?sort=customerId")).texts("tbody td:nth-child(2)");
    expect([await references(team.admin), await references(team.light)]).toEqual([
      ["R2", "R1"],
      ["R1", "R2"],
    ]);
    expect([await count(team.light, "/Order?q=Aaa"), (await team.light.get("/Order/2")).facts.Customer]).toEqual([
      "0 records",
      "2",
    ]);
    await (await team.light.open("/Order/2/edit")).set({ shipTo: "Pisa" }).save();
    expect(await values("Order", "customerId shipTo", `"id" = 2`)).toEqual([[2, "Pisa"]]);
  });

  test("a new row gets the scope defaults, whether or not its form has the field", async () => {
    const form = await team.clerk.open("/Order/-/new");
    expect(form.get("customerId")).toBe("1");
    await form.set({ reference: "N1", shipTo: "Here", customerId: "" }).save();
    await (await team.stamped.open("/Order/-/new")).set({ reference: "N2", customerId: 2, shipTo: "forged" }).save();
    expect(await values("Order", "reference customerId shipTo", `"id" > 2`)).toEqual([
      ["N1", 1, "Here"],
      ["N2", 1, "Depot"],
    ]);
  });

  test("a row can be neither created nor moved outside the scope, nor linked to one there", async () => {
    const before = await team.db.dump();
    const errors = async (path, typed) => {
      const page = await (await team.clerk.open(path)).set(typed).submit();
      return [page.status, page.errors];
    };
    const outside = [422, { customerId: expect.stringContaining("outside those that you may work with") }];
    const missing = (name) => [422, { [name]: expect.stringContaining("does not exist") }];
    expect(await errors("/Order/-/new", { reference: "N1", shipTo: "x", customerId: 2 })).toEqual(outside);
    expect(await errors("/Order/1/edit", { customerId: 2 })).toEqual(outside);
    expect(await errors("/Shipment/2/edit", { orderId: 2 })).toEqual(missing("orderId"));
    expect(await errors("/Review/-/new", { orderId: 2 })).toEqual(missing("orderId"));
    expect(await errors("/Tag/4/edit", { orders: 2 })).toEqual(missing("orders"));
    expect(await team.db.dump()).toEqual(before);
  });

  test("links outside the scope are not shown, and survive a save", async () => {
    const form = await team.clerk.open("/Order/1/edit");
    expect(form.all("tags")).toEqual(["1", "2"]);
    await form.set({ tags: [4] }).save();
    expect(await values("_OrderToTag", "B")).toEqual([[3], [4]]);
  });

  test("inline rows outside the scope keep their place, count towards limits, and reach hooks", async () => {
    const form = await team.light.open("/Shipment/1/edit");
    expect(form.formData.filter(([name]) => name.endsWith("[label]")).map(([, label]) => label)).toEqual(["a", "b"]);
    expect((await form.fill("parcels[new1]", { label: "e" }).save()).notices).not.toContain("Someone else");
    expect(await values("Parcel", "position label", `"shipmentId" = 1`)).toEqual([
      [1, "a"],
      [2, "b"],
      [3, "c"],
      [4, "e"],
    ]);
    expect(hookCalls.at(-1)).toEqual([["a", "b", "c", "e"], "light"]);
    expect(
      (await (await team.light.open("/Shipment/1/edit")).fill("parcels[new1]", { label: "f" }).submit()).notices,
    ).toContain("at most 4");
  });

  test("a delete that would affect out-of-scope rows is refused without revealing them", async () => {
    const before = await team.db.dump();
    const page = await team.light.get("/Shipment/1/delete");
    expect([page.texts(".impact"), page.$(".button.danger").length]).toEqual([
      ["Records that you may not see depend on it. Ask someone who may."],
      0,
    ]);
    const form = await team.light.open("/Order/1/edit");
    expect([(await page.form.submit()).status, (await form.remove(form.row("code", "S1")).submit()).status]).toEqual([
      403, 403,
    ]);
    expect((await team.clerk.get("/Product/1/delete")).texts(".impact li")).toEqual(["1 order line"]);
    expect(await team.db.dump()).toEqual(before);
  });

  test("a record that leaves the scope while its form is open is treated as deleted", async () => {
    const form = (await team.clerk.open("/Order/1/edit")).set({ shipTo: "mine" });
    await team.db.query(`UPDATE "Order" SET "customerId" = 2, "shipTo" = 'theirs' WHERE "id" = 1`);
    const before = await team.db.dump();
    const page = await form.submit();
    expect([page.status, page.texts(".conflict legend")[0], page.html.includes("'theirs'")]).toEqual([
      409,
      expect.stringContaining("deleted it"),
      false,
    ]);
    expect((await page.form.choose("mine").submit()).status).toBe(422);
    expect(await team.db.dump()).toEqual(before);
  });

  test("a scope that matches nothing, or that lacks a value, gives access to no rows", async () => {
    expect(await Promise.all(["/Order", "/Parcel", "/Remark"].map((path) => count(team.nobody, path)))).toEqual([
      "0 records",
      "0 records",
      "2 records",
    ]);
    for (const path of ["/Order", "/Shipment/1", "/Tag"]) expect((await team.broken.get(path)).status).toBe(500);
    expect(team.logged.join()).toMatch(
      /roles.broken.models.Order.scope gives no value for reference.*Tag.scope must return a plain object/s,
    );
  });

  test("an attribute that a scope cannot use is refused when it is typed", async () => {
    for (const customerId of ["five", "9".repeat(20)]) {
      const form = (await team.admin.open("/-/users/new")).set({
        username: "typo",
        role: "clerk",
        password: "long enough",
      });
      expect((await form.fill("attributes", { customerId }).submit()).errors).toEqual({
        "attributes[customerId]": expect.stringContaining("cannot work with"),
      });
    }
  });

  test("the history follows the scope, for rows that are deleted too", async () => {
    const other = await addSignedInUser(team.admin, "other", "clerk", { customerId: 2 });
    const form = await team.admin.open("/Order/1/edit");
    await form.remove(form.row("code", "S2")).save();
    await (await team.admin.open("/OrderLine/1,3/delete")).save();
    const own = await (await other.open("/Order/2/delete")).save();

    const [mine, theirs] = [await team.clerk.get("/-/history?size=2"), await other.get("/-/history?size=1")];
    expect(mine.texts(".entry h2")).toEqual(["admin deleted order line “Chain”", "admin changed order “R1”"]);
    expect(theirs.texts(".entry h2")).toEqual(["other deleted order “R2”"]);
    for (const path of [
      theirs.$("a.when").attr("href"),
      `${theirs.$("a.when").attr("href")}/undo`,
      "/Order/2/history",
    ]) {
      expect((await team.clerk.get(path)).status).toBe(404);
    }
    await undo(own);
    await undo(mine);
    expect(await values("OrderLine", "orderId productId")).toEqual([
      [1, 1],
      [1, 2],
      [1, 3],
      [2, 1],
    ]);
  });

  test("a record that reuses a key does not show the earlier record's history", async () => {
    await (await team.admin.open("/Order/2/edit")).set({ shipTo: "private" }).save();
    await (await team.admin.open("/Order/2/delete")).save();
    await team.db.insert("Order", [{ ...shop.rows.Order[1], reference: "Mine", customerId: 1 }]);
    await (await team.clerk.open("/Order/2/edit")).set({ freight: 8 }).save();
    expect(readRowChanges(await team.clerk.get("/Order/2/history"))).toEqual(["Changed order “Mine” Freight 7 → 8"]);
  });

  test("an undo cannot take a row out of the scope, or touch one outside it", async () => {
    await (await team.admin.open("/Order/2/edit")).set({ customerId: 1 }).save();
    const preview = await openUndoPreview(await team.clerk.get("/Order/2/history"));
    expect((await preview.form.submit()).notices).toContain("outside those that you may work with");

    const form = await team.admin.open("/Order/1/edit");
    await form.set({ freight: 9 }).fill(form.row("label", "c"), { weight: 5 }).save();
    const page = await team.light.get("/Order/1/history?size=1");
    expect([readRowChanges(page), page.$(".entry .button").length]).toEqual([["Changed order “R1” Freight 5 → 9"], 0]);
    expect((await team.light.get(`${page.$("a.when").attr("href")}/undo`)).status).toBe(403);
  });
});
