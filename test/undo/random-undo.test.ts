import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { editAtRandom } from "../support/random-edit.js";
import { chance, drawOrder, getPropertySettings, storeOrder } from "../support/random-orders.js";
import { useSite } from "../support/site.js";
import { undo, omitUpdatedAt } from "../support/team.js";

describe.each(providers)("random saves on %s", (provider) => {
  const app = useSite(provider, {
    ...shop,
    rows: { ...shop.rows, Product: [...shop.rows.Product, { id: 6, name: "Funnel" }] },
  });
  const dump = async () => omitUpdatedAt(await app.db.dump());

  test("are each reverted exactly by their undo, the newest first", async () => {
    const seen = { undone: 0, deleted: 0, cascaded: 0 };
    const property = fc.asyncProperty(fc.noBias(fc.gen()), async (draw) => {
      await app.db.reset();
      const order = drawOrder(draw);
      await storeOrder(app.db, order);
      const scanned = order.shipments.flatMap(({ parcels }) => parcels).filter(() => chance(draw, 40));
      await app.db.insert(
        "Scan",
        scanned.map(({ id }) => ({ id, parcelId: id })),
      );
      await app.db.insert("Review", [{ id: 1, orderId: 1 }]);

      const steps = [];
      const save = async (form) => {
        const before = await dump();
        let page = await form.submit();
        const confirmationHash = page.$("[name=_confirm][type=checkbox]").attr("value");
        if (confirmationHash) [page] = [await page.form.set({ _confirm: confirmationHash }).submit(), seen.cascaded++];
        const saved = await page.follow();
        if (!saved.notices.includes("nothing to save")) steps.push({ before, saved });
      };
      const form = await app.user.open("/Order/1/edit");
      editAtRandom(draw, form, order);
      await save(chance(draw, 50) ? form.set({ shipTo: "Bonn", currencyCode: "" }) : form);
      if (chance(draw, 40)) await save(await app.user.open("/Order/1/delete")).then(() => seen.deleted++);

      for (const { before, saved } of steps.reverse()) {
        await undo(saved);
        expect(await dump()).toEqual(before);
        seen.undone++;
      }
    });
    await fc.assert(property, getPropertySettings(20));
    expect(
      Object.values(seen).every((count) => count > 2),
      JSON.stringify(seen),
    ).toBe(true);
  });
});
