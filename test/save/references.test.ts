import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";

describe.each(providers)("references and links on %s", (provider) => {
  const app = useSite(provider, shop);
  const order = () => app.user.open("/Order/1/edit");

  describe.each([
    {
      kind: "an implicit many-to-many",
      path: "/Order/1/edit",
      name: "tags",
      table: "_OrderToTag",
      column: "B",
      start: [1, 2, 3],
    },
    {
      kind: "a join table",
      path: "/Shop/north/edit",
      name: "products",
      table: "ShopProduct",
      column: "productId",
      start: [1, 2],
    },
  ])("$kind", ({ path, name, table, column, start }) => {
    const linked = async () => (await app.db.values(table, column)).flat();

    test("changes nothing but links", async () => {
      const before = await app.db.dump();
      await (await app.user.open(path)).set({ [name]: [3, 4] }).save();
      expect(await linked()).toEqual([3, 4]);
      expect({ ...(await app.db.dump()), [table]: [] }).toEqual({ ...before, [table]: [] });
    });

    test("loses every link when all are unticked", async () => {
      await (await app.user.open(path)).set({ [name]: [] }).save();
      expect(await linked()).toEqual([]);
    });

    test("keeps its links when the form has no such control", async () => {
      await (await app.user.open(path)).drop((control, value) => control === name || value === name).save();
      expect(await linked()).toEqual(start);
    });

    test("refuses a link to a row that does not exist", async () => {
      const page = await (await app.user.open(path)).add(name, 77).submit();
      expect([page.status, Object.keys(page.errors)]).toEqual([422, [name]]);
      expect(await linked()).toEqual(start);
    });
  });

  test("a product named by new lines is neither duplicated nor written, whatever the post carries", async () => {
    const before = await app.db.dump();
    for (const id of [1, 2]) {
      const form = (await app.user.open(`/Order/${id}/edit`)).fill("lines[new1]", { productId: 4, quantity: 1 });
      await form
        .set({ "lines[new1][product][name]": "x", "lines[new1][product][k4][name]": "x", "customer[k1][name]": "x" })
        .save();
    }
    const after = await app.db.dump();
    expect([after.Product, after.Customer]).toEqual([before.Product, before.Customer]);
    expect(await app.db.values("OrderLine", "orderId", `"productId" = 4`)).toEqual([[1], [2]]);
  });

  test("two new rows of one form can reference the same record", async () => {
    await (
      await app.user.open("/Role/1/edit")
    )
      .fill("children[new1]", { name: "x", ownerId: 2 })
      .fill("children[new2]", { name: "y", ownerId: 2 })
      .save();
    expect(await app.db.values("Role", "name", `"ownerId" = 2`)).toEqual([["x"], ["y"]]);
    expect(await app.db.values("User", "name")).toEqual([["Una"], ["Vic"]]);
  });

  test.each(["77", "abc", "99999999999999999999"])("a reference to %s is a 422 on that control", async (value) => {
    const page = await (await order()).set({ customerId: value }).submit();
    expect([page.status, page.errors]).toEqual([422, { customerId: expect.stringContaining("does not exist") }]);
    expect(page.form.get("customerId")).toBe(value);
  });

  test("a reference to a unique column holds that column's value, and not the key", async () => {
    const form = await order();
    expect(
      form.page
        .$("[name=currencyCode] option")
        .toArray()
        .map(({ attribs }) => attribs.value),
    ).toEqual(["", "EUR", "USD"]);
    expect((await form.set({ currencyCode: 2 }).submit()).errors).toHaveProperty("currencyCode");
    await form.set({ currencyCode: "USD" }).save();
    expect(await app.db.values("Order", "currencyCode", `"id" = 1`)).toEqual([["USD"]]);
  });

  test("an optional reference is cleared to NULL, and a required one cannot be", async () => {
    await (await order()).set({ currencyCode: "" }).save();
    expect(await app.db.values("Order", "currencyCode", `"id" = 1`)).toEqual([[null]]);
    expect((await (await order()).set({ customerId: "" }).submit()).errors).toEqual({
      customerId: "This is required.",
    });
  });

  test("a reference of several columns is named after its relation, and holds a KEY", async () => {
    const form = await app.user.open("/Remark/1/edit");
    expect(form.get("line")).toBe("1,1");
    expect((await form.set({ line: "2,2" }).submit()).errors).toHaveProperty("line");
    await form.set({ line: "2,1" }).save();
    expect(await app.db.values("Remark", "orderId productId", `"id" = 1`)).toEqual([[2, 1]]);
  });

  describe("in a large table", () => {
    const fill = () =>
      app.db.insert(
        "Customer",
        Array.from({ length: 3000 }, (_, index) => ({ id: index + 10, name: `Client ${index}` })),
      );

    test("a picker lists only the current row, and searches without script", async () => {
      await fill();
      const form = (await order()).set({ shipTo: "typed first", "_find:customerId": "client 2999" });
      expect(form.page.texts("[name=customerId] option")).toEqual(["Acme"]);
      // Enter in the search box presses Save, which must search and not save.
      const page = await form.submit();
      expect([page.status, page.texts("[name=customerId] option")]).toEqual([
        200,
        ["Acme", "Client 2999", "Client 2989"],
      ]);
      await page.form.set({ customerId: 3009 }).save();
      expect(await app.db.values("Order", "customerId shipTo", `"id" = 1`)).toEqual([[3009, "typed first"]]);
    });

    test("an exact match is listed before the many names that contain it", async () => {
      await fill();
      await app.db.insert("Customer", [{ id: 5, name: "Lien" }]);
      const [first] = JSON.parse((await app.user.get("/Order/-/choices/customer?q=lien")).html);
      expect(first).toEqual({ value: "5", label: "Lien" });
    });

    test("every query of a picker is bounded", async () => {
      await fill();
      const statements = await app.captureStatements(async () => {
        await order();
        expect(JSON.parse((await app.user.get("/Order/-/choices/customer?q=client")).html)).toHaveLength(20);
      });
      const onCustomers = statements.filter((sql) => /FROM \S*Customer\b/.test(sql));
      expect(onCustomers.length).toBeGreaterThan(0);
      for (const sql of onCustomers) expect(sql).toMatch(/ LIMIT [?$]| IN \(| = [?$]/);
    });

    test("links beyond the form's limit are untouched", async () => {
      await app.db.insert(
        "Product",
        Array.from({ length: 500 }, (_, index) => ({ id: index + 10, name: `P${index}` })),
      );
      await app.db.insert(
        "ShopProduct",
        Array.from({ length: 500 }, (_, index) => ({ shopCode: "north", productId: index + 10 })),
      );
      await (await app.user.open("/Shop/north/edit")).set({ products: [3] }).save();
      expect(await app.db.values("ShopProduct", "productId")).toHaveLength(502 - 200 + 1);
    });
  });
});
