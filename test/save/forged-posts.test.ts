import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providerEditors, useEditor } from "../support/own-forms.js";

describe.each(providerEditors)("forged posts to $editor on $provider", ({ editor, provider }) => {
  const app = useEditor(editor, provider, shop);
  const order = () => app.user.open("/Order/1/edit");

  test("a post cannot change another order's rows, unknown fields or read-only fields", async () => {
    const before = await app.db.dump();
    const other = await app.user.open("/Order/2/edit");
    const form = await order();
    form.fill(other.row("quantity", 99), { quantity: 1 }).remove(other.row("code", "S1"));
    form
      .fill(form.row("label", "a"), { _move: other.row("code", "S1"), shipmentId: 3, id: 9 })
      .fill(form.row("quantity", 10), { orderId: 2 });
    form.set({
      id: 2,
      updatedAt: "2001-01-01T00:00",
      nonsense: 1,
      _delete: "on",
      "invoices[new1][id]": 1,
      "__proto__[x][y]": 1,
      "lines[": 1,
    });
    await form.save();
    expect(await app.db.dump()).toEqual(before);
  });

  test("a base is accepted only with a valid signature, and only for its own record", async () => {
    const before = await app.db.dump();
    const [form, other] = [(await order()).set({ shipTo: "x" }), await app.user.open("/Order/2/edit")];
    for (const base of [other.get("_base"), `A${form.get("_base")}`, ""]) {
      expect((await form.set({ _base: base }).submit()).status).toBe(400);
    }
    expect(await app.db.dump()).toEqual(before);
  });

  test.each([{ origin: "https://elsewhere.example" }, { "sec-fetch-site": "cross-site" }])(
    "a post from another site is refused: %o",
    async (headers) => {
      const form = (await order()).set({ shipTo: "forged" });
      expect((await form.submit(app.user, headers)).status).toBe(403);
      expect(await app.db.values("Order", "shipTo", `"id" = 1`)).toEqual([["Oslo"]]);
    },
  );
});
