import express from "express";
import { describe, expect, onTestFinished, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useHost } from "../support/host.js";
import { serveForms } from "../support/own-forms.js";
import { readFullResponse, readRowChanges, undo } from "../support/team.js";
import { Visitor } from "../support/visitor.js";

const customerForm = {
  fields: ["reference", "shipTo", { lines: ["product", "quantity"] }],
  scope: (user) => ({ customerId: Number(user.id) }),
};
const user = { id: 1, name: "ann" };

describe.each(providers)("a host's own form on %s", (provider) => {
  const host = useHost(provider, shop);
  const lines = () => host.db.values("OrderLine", "productId quantity", `"orderId" = 1`);

  async function start(definition = customerForm, options = {}, app = express()) {
    const served = await serveForms(host.db, { Order: definition }, { ...shop.config, ...options }, app);
    onTestFinished(served.stop);
    return served;
  }

  test("neither shows, signs nor binds what its definition leaves out", async () => {
    await host.db.query(`UPDATE "Order" SET "freight" = 987.25, "firstDay" = -86420 WHERE "id" = 1`);
    const { user } = await start();
    const page = await user.get("/Order/1/edit");
    expect(readFullResponse(page)).toContain("Oslo");
    // Short words must match whole, because a random token can hold their letters.
    expect(readFullResponse(page).match(/987\.25|86420|[Ff]reight|on ten|"S1"|\bEUR\b|\bAcme\b/g)).toBeNull();

    const { form } = page;
    const line = form.row("quantity", 10);
    form.set({ shipTo: "Bonn", freight: 0, customerId: 2, _has: "tags", tags: [4], "shipments[new1][code]": "XX" });
    await form.fill(line, { quantity: 11 }).fill(`${line}[remarks][new1]`, { words: "forged" }).save();
    expect(await host.db.values("Order", "shipTo freight customerId", `"id" = 1`)).toEqual([["Bonn", 987.25, 1]]);
    const counts = ["Remark", "Shipment", "_OrderToTag"].map(async (table) => (await host.db.dump())[table].length);
    expect([(await lines())[0], await Promise.all(counts)]).toEqual([
      [1, 11],
      [2, 3, 3],
    ]);
  });

  test("does not mention another's change to what its definition leaves out", async () => {
    const { user } = await start();
    const form = (await user.open("/Order/1/edit")).set({ shipTo: "Bonn" });
    await host.db.query(`UPDATE "Order" SET "freight" = 987.25, "reference" = 'R8' WHERE "id" = 1`);
    const { notices } = await form.save();
    expect([notices.includes("R8"), /freight|987/i.test(notices)]).toEqual([true, false]);
    expect(await host.db.values("Order", "shipTo freight reference", `"id" = 1`)).toEqual([["Bonn", 987.25, "R8"]]);
  });

  test("keeps a user within the scope, and stamps it on a new record", async () => {
    const { user, origin } = await start();
    const other = new Visitor(origin, "", { "x-user": '{ "id": 2, "name": "bob" }' });
    const theirs = (await other.open("/Order/2/edit")).set({ shipTo: "forged" });
    expect([(await user.get("/Order/2/edit")).status, (await theirs.submit(user)).status]).toEqual([404, 400]);

    await (await other.open("/Order/-/new")).set({ reference: "R3", shipTo: "Bonn", customerId: 1 }).save();
    expect(await host.db.values("Order", "reference customerId shipTo")).toEqual([
      ["R1", 1, "Oslo"],
      ["R2", 2, "Rome"],
      ["R3", 2, "Bonn"],
    ]);

    await host.db.query(`UPDATE "Order" SET "customerId" = 1 WHERE "id" = 2`);
    expect((await theirs.submit()).status).not.toBe(303);
    expect(await host.db.values("Order", "shipTo", `"id" = 2`)).toEqual([["Rome"]]);
  });

  test("keeps what was typed, and saves nothing, once the record has left the scope or is deleted", async () => {
    const { user } = await start();
    const form = (await user.open("/Order/1/edit")).set({ shipTo: "typed" });
    for (const sql of [`UPDATE "Order" SET "customerId" = 2 WHERE "id" = 1`, `DELETE FROM "Order" WHERE "id" = 1`]) {
      await host.db.query(sql);
      const page = await form.submit();
      expect([page.status, page.notices, page.form.get("shipTo")]).toEqual([
        404,
        expect.stringContaining("no longer change it"),
        "typed",
      ]);
      expect(await host.db.values("Order", "id", `"shipTo" = 'typed'`)).toEqual([]);
    }
  });

  test("does not return a record for a replay, once that has left the scope", async () => {
    const { user } = await start();
    const form = (await user.open("/Order/-/new")).set({ reference: "R3", shipTo: "Bonn" });
    await form.save();
    await host.db.query(`UPDATE "Order" SET "customerId" = 2 WHERE "reference" = 'R3'`);
    expect([(await form.submit()).status, (await host.db.values("Order", "id")).length]).toEqual([404, 3]);
  });

  test("applies the user's role as well", async () => {
    const roles = { clerk: { can: ["view", "update"], models: { Order: { readOnly: ["shipTo"] } } } };
    const { origin, forms } = await start(customerForm, { roles });
    const clerk = new Visitor(origin, "", { "x-user": JSON.stringify({ ...user, role: "clerk" }) });
    await (await clerk.open("/Order/1/edit")).set({ shipTo: "forged", reference: "R7" }).save();
    expect(await host.db.values("Order", "shipTo reference", `"id" = 1`)).toEqual([["Oslo", "R7"]]);
    expect((await clerk.get("/Order/-/new")).status).toBe(404);
    const opening = forms.define("Order", customerForm).open({ user: { ...user, role: "CUSTOMER" } });
    await expect(opening).rejects.toThrow('"CUSTOMER", which is not among the roles');
  });

  test("adds a row without script, and keeps what was typed through an error and a hook's failure", async () => {
    const beforeSave = ({ after, refuse }) => {
      if (after.shipTo === "Mars") refuse("Too far.", "shipTo");
      if (after.shipTo === "Venus") throw new Error("internal detail");
    };
    const { user, logged } = await start(customerForm, { models: { Order: { hooks: { beforeSave } } } });
    const added = await (await user.open("/Order/1/edit")).set({ shipTo: "Mars" }).press("add:lines");
    const row = added.form.formData.findLast(([name]) => name.endsWith("[quantity]"))[0].slice(0, -10);
    const refused = await added.form.fill(row, { productId: 4, quantity: 4 }).submit();
    expect([refused.status, refused.errors]).toEqual([422, { shipTo: "Too far." }]);
    const failed = await refused.form.set({ shipTo: "Venus" }).submit();
    expect([failed.status, failed.html.includes("internal detail"), logged.length]).toEqual([500, false, 1]);
    await failed.form.set({ shipTo: "Bonn" }).save();
    expect((await lines()).at(-1)).toEqual([4, 4]);
  });

  test("writes the history that the admin shows and undoes", async () => {
    const { user } = await start();
    await (await user.open("/Order/1/edit")).set({ shipTo: "Bonn" }).save();
    const history = await (await host.mount(shop.config)).user.get("/Order/1/history");
    expect(readRowChanges(history)[0]).toMatch(/Oslo.*Bonn/);
    await undo(history);
    expect(await host.db.values("Order", "shipTo", `"id" = 1`)).toEqual([["Oslo"]]);
  });

  describe.runIf(provider === "sqlite")("whatever the host", () => {
    test.each([
      ["no parser", (_request, _response, next) => next()],
      ["a flat parser", express.urlencoded({ extended: false })],
      ["a nesting parser", express.urlencoded({ extended: true })],
      ["a text parser", express.text({ type: "*/*" })],
      ["a raw parser", express.raw({ type: "*/*" })],
    ])("takes a post after %s", async (_name, parser) => {
      const definition = { fields: [...customerForm.fields, "tags"] };
      const { user } = await start(definition, {}, express().use(parser));
      for (const [multipart, quantity] of [
        [false, 10],
        [true, 11],
      ]) {
        const form = Object.assign(await user.open("/Order/1/edit"), { multipart });
        form.set({ tags: [2, quantity - 7] }).fill(form.row("quantity", quantity), { quantity: quantity + 1 });
        await form.save();
        expect([(await lines())[0], await host.db.values("_OrderToTag", "B")]).toEqual([
          [1, quantity + 1],
          [[2], [quantity - 7]],
        ]);
      }
    });

    /** Posts what markup of one's own would, built from the view model alone. */
    function toRequest(form, typed, headers = {}) {
      const listFields = ({ fields, collections }) => [
        ...fields,
        ...collections.flatMap(({ rows }) => rows.flatMap(listFields)),
      ];
      const body = new URLSearchParams([...form.hidden, ...listFields(form)].map(({ name, value }) => [name, value]));
      for (const [name, value] of Object.entries(typed)) body.set(name, value);
      return new Request("https://shop.example/orders/1", { method: "POST", body, headers });
    }

    test("has a view model for markup of one's own, and takes a Fetch request", async () => {
      const orderForm = (await start()).forms.define("Order", customerForm);
      const target = { where: { reference: "R1" }, user };
      const form = await orderForm.open(target);
      const [{ rows, add }] = form.collections;
      expect([form.fields.map(({ label, value }) => [label, value]), rows.length, add.name]).toEqual([
        [
          ["Reference", "R1"],
          ["Ship to", "Oslo"],
        ],
        3,
        "_action",
      ]);
      expect(rows[1].fields[0].choices.filter(({ selected }) => selected)).toMatchObject([{ label: "Bucket" }]);

      const quantity = rows[0].fields[1].name;
      const invalid = await orderForm.submit(toRequest(form, { [quantity]: "many", shipTo: "Bonn" }), target);
      expect([invalid.status, invalid.form.collections[0].rows[0].fields[1]]).toMatchObject([
        422,
        { value: "many", errors: [expect.any(String)] },
      ]);

      await host.db.query(`UPDATE "Order" SET "shipTo" = 'Cork' WHERE "id" = 1`);
      const clash = await orderForm.submit(toRequest(invalid.form, { [quantity]: "12" }), target);
      const [{ name, choices }] = clash.form.conflicts;
      const mine = choices.find(({ label }) => label.includes("Bonn")).value;
      const foreign = toRequest(clash.form, { [name]: mine }, { origin: "https://elsewhere.example" });
      expect([clash.status, (await orderForm.submit(foreign, target)).status]).toEqual([409, 403]);

      const own = toRequest(clash.form, { [name]: mine }, { origin: "https://shop.example" });
      expect(await orderForm.submit(own, target)).toMatchObject({ saved: true, entity: { id: 1, shipTo: "Bonn" } });
      expect((await lines())[0]).toEqual([1, 12]);
    });

    test("escapes the host's hidden controls, and serves its styles and script", async () => {
      const app = express();
      const { forms, user: visitor } = await start(customerForm, {}, app);
      app.use("/regraft", forms.assets);
      const form = await forms.define("Order", customerForm).open({ user });
      const html = form.html({ hidden: { _csrf: '"><b>' }, assets: "/regraft/" });
      expect([html.includes("<b>"), html.includes('name="_csrf"'), html.includes("multipart")]).toEqual([
        false,
        true,
        false,
      ]);
      const linked = html.match(/\/regraft\/[^"]+/g);
      expect(await Promise.all(linked.map(async (path) => (await visitor.get(path)).status))).toEqual([200, 200]);
    });

    test.each([
      ["Ordr", { fields: ["shipTo"] }, 'Did you mean "Order"?'],
      ["Order", { fields: ["shipto"] }, 'Did you mean "shipTo"?'],
      ["Order", { fields: ["lines"] }, "Write { lines: [ … ] }"],
      ["Order", { fields: [{ invoices: ["id"] }] }, "Add it to the option inline"],
      ["Order", { fields: [] }, "at least one field"],
      ["Order", { fields: [{ shipments: ["code"] }, { shipments: ["carrier"] }] }, '"shipments" twice'],
      ["Shop", { fields: ["name"] }, "cannot hide the key of Shop"],
      ["Order", { fields: [{ lines: ["quantity"] }] }, "cannot hide the key of OrderLine"],
      ["Order", { fields: [{ lines: ["product"] }] }, "without their hooks"],
    ])("names the mistake in a definition of %s as %j", async (model, definition, message) => {
      const { forms } = await start({ fields: ["shipTo"] }, { models: { Remark: { hooks: { beforeSave() {} } } } });
      expect(() => forms.define(model, definition)).toThrow(message);
    });
  });
});
