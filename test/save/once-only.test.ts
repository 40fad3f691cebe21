import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { openDriver } from "../support/drivers.js";
import { providerEditors, serveShopForms, useEditor } from "../support/own-forms.js";
import { serve } from "../support/site.js";
import { Visitor } from "../support/visitor.js";

const providerLocations = providerEditors.flatMap((each) =>
  ["beside", "inside"].map((stateLocation) => ({ ...each, stateLocation })),
);

describe.each(providerLocations)(
  "idempotent saves through $editor on $provider, with the records $stateLocation",
  ({ editor, provider, stateLocation }) => {
    const app = useEditor(editor, provider, shop, stateLocation === "inside");
    const isAdmin = editor === "the admin";
    // The customer's name is not unique, so only the idempotency token can prevent a duplicate.
    const fillCustomerForm = async () =>
      (await app.user.open("/Customer/-/new")).set({ name: "Twin" }).fill("contacts[new1]", { name: "Cy" });
    const findCreatedCustomers = () => app.db.values("Customer", "id", `"name" = 'Twin'`);

    async function queryState(sql: string) {
      const driver =
        stateLocation === "inside" ? app.db : await openDriver("sqlite", `${app.db.folder}/state/state.db`);
      return driver.query(sql).finally(() => driver !== app.db && driver.close());
    }

    test("a double click and a later replay create one record, and all redirect to it", async () => {
      const form = await fillCustomerForm();
      const pages = [...(await Promise.all([form.submit(), form.submit(), form.submit()])), await form.submit()];
      const [[id], ...more] = await findCreatedCustomers();
      expect([more, pages.map((page) => page.location)]).toEqual([[], Array(4).fill(`/Customer/${id}`)]);
      expect(await app.db.values("Contact", "name", `"customerId" = ${id}`)).toEqual([["Cy"]]);
    });

    test("the same post to two servers at once creates one record", async () => {
      const other = await (isAdmin ? serve(app.db) : serveShopForms(app.db, shop));
      const sameSession = Object.assign(new Visitor(other.origin), { cookie: app.user.cookie });
      for (let round = 1; round <= 5; round++) {
        const form = await fillCustomerForm();
        const [a, b] = await Promise.all([form.submit(), form.submit(sameSession)]);
        expect([a.status, b.location, (await findCreatedCustomers()).length]).toEqual([303, a.location, round]);
      }
      await other.stop();
    });

    test("a replayed edit adds its rows once, and does not undo what came after it", async () => {
      const form = await app.user.open("/Order/1/edit");
      form.set({ shipTo: "first" }).fill(`${form.row("quantity", 10)}[remarks][new1]`, { words: "once" });
      await form.save();
      await (await app.user.open("/Order/1/edit")).set({ shipTo: "Oslo" }).save();
      expect((await form.save()).notices).toContain("already saved");
      expect(await app.db.values("Remark", "id", `"words" = 'once'`)).toHaveLength(1);
      expect(await app.db.values("Order", "shipTo", `"id" = 1`)).toEqual([["Oslo"]]);
    });

    test.runIf(isAdmin)("a replayed delete redirects to the list", async () => {
      const form = await app.user.open("/Order/2/delete");
      expect([(await form.submit()).location, (await form.submit()).location]).toEqual(["/Order", "/Order"]);
    });

    test("the same form with different content is a new save, and so is a new form with the same content", async () => {
      const form = await fillCustomerForm();
      await form.save();
      await form.fill("contacts[new1]", { name: "Di" }).save();
      await (await fillCustomerForm()).save();
      expect(await findCreatedCustomers()).toHaveLength(3);
    });

    test("a post that was refused can be sent again once the obstacle is gone", async () => {
      const form = (await app.user.open("/Order/1/edit")).set({ reference: "R2" });
      expect((await form.submit()).status).toBe(422);
      await app.db.query(`UPDATE "Order" SET "reference" = 'R9' WHERE "id" = 2`);
      expect((await form.save()).notices).toContain("Saved");
    });

    test("each save leaves one history entry, with generated keys and without secrets", async () => {
      await queryState(`DELETE FROM "regraft_change"`);
      await (
        await app.user.open("/User/2/edit")
      )
        .set({ name: "Viktor", passwordHash: "hunter2" })
        .fill("membership[new1]", { seats: 2 })
        .save();
      await (await app.user.open("/User/2/edit")).save();
      const [entry, ...more] = await queryState(`SELECT * FROM "regraft_change"`);
      const [[id]] = await app.db.values("Membership", "id", `"userId" = 2`);
      expect([entry, more]).toEqual([
        expect.objectContaining({ status: "updated", username: "admin", model: "User", recordKey: "2" }),
        [],
      ]);
      expect(JSON.parse(entry.changes)).toEqual([
        {
          action: "update",
          model: "User",
          key: "2",
          known: { addressId: null, roleId: null },
          before: { name: "Vic" },
          after: { name: "Viktor" },
          withheld: ["passwordHash"],
        },
        {
          action: "insert",
          model: "Membership",
          key: `${id}`,
          parent: 0,
          via: "membership",
          after: { id: `${id}`, userId: "2", seats: "2" },
        },
      ]);
    });

    if (stateLocation === "inside" && isAdmin) {
      test("Regraft's own models have no routes", async () => {
        for (const path of ["/RegraftUser", "/RegraftSession", "/regraft_user"]) {
          expect((await app.user.get(path)).status).toBe(404);
        }
        expect((await app.user.get("/")).html).not.toMatch(/regraft.?user/i);
      });
    }

    if (stateLocation === "beside" && provider === "sqlite") {
      test("a save that a crash left pending is not retried until the user submits again", async () => {
        const form = await fillCustomerForm();
        await form.save();
        await queryState(`UPDATE "regraft_change" SET "status" = 'pending'`);
        const page = await form.submit();
        expect([page.status, page.notices, page.$(".notice a").attr("href")]).toEqual([
          503,
          expect.stringContaining("may have been saved"),
          isAdmin ? "/Customer" : undefined,
        ]);
        expect([page.form.get("name"), (await findCreatedCustomers()).length]).toEqual(["Twin", 1]);
        // After the warning, the user can still choose to save.
        await page.form.save();
        expect(await findCreatedCustomers()).toHaveLength(2);
      });
    }
  },
);
