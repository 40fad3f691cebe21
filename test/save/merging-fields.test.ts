import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providerEditors, useEditor } from "../support/own-forms.js";
import { createTwoEditorHelpers } from "../support/two-editors.js";
import type { Form } from "../support/visitor.js";

describe.each(providerEditors)(
  "two editors of the same fields, through $editor on $provider",
  ({ editor, provider }) => {
    const app = useEditor(editor, provider, shop);
    const { lines, parcels, readConflictSides, editConcurrently, setQuantity, removeLine } =
      createTwoEditorHelpers(app);

    test("changes to different fields are both kept, and the message names theirs", async () => {
      const page = await editConcurrently(
        (a) => a.set({ shipTo: "Bodø" }),
        (b) => b.set({ freight: 9 }),
      );
      expect((await page.follow()).notices).toContain("Their changes were kept: Ship to changed from “Oslo” to “Bodø”");
      expect(await app.db.values("Order", "shipTo freight", `"id" = 1`)).toEqual([["Bodø", 9]]);
    });

    test("a removed line and a changed address are both kept", async () => {
      const page = await editConcurrently(removeLine(20), (b) => b.set({ shipTo: "Bodø" }));
      expect((await page.follow()).notices).toContain("Order line “Bucket” was removed");
      expect(await lines()).toEqual([
        [1, 10],
        [3, 30],
      ]);
      expect(await app.db.values("Order", "shipTo", `"id" = 1`)).toEqual([["Bodø"]]);
    });

    test("the same change, however it is formatted, and the same removal are no conflict", async () => {
      const page = await editConcurrently(
        (a) => removeLine(20)(a.set({ freight: "6.5" })),
        (b) => removeLine(20)(b.set({ freight: " 6.50 " })),
      );
      expect((await page.follow()).notices).toContain("nothing to save");
    });

    test("lines, tags and parcels that both add are all kept", async () => {
      const add = (id: number, label: string) => (form: Form) =>
        form
          .fill("lines[new1]", { productId: id, quantity: id })
          .fill(`${form.row("code", "S2")}[parcels][new1]`, { label, position: 2 });
      const page = await editConcurrently(
        (a) => add(4, "e")(a.set({ tags: [2, 3, 4] })),
        (b) => add(5, "f")(b.set({ tags: [1, 2] })),
      );
      expect(page.status).toBe(303);
      expect((await lines()).slice(3)).toEqual([
        [4, 4],
        [5, 5],
      ]);
      expect(await app.db.values("_OrderToTag", "B")).toEqual([[2], [4]]);
      expect(await parcels()).toBe("1a 1b 1c 2d 2e 2f");
    });

    test("a tag added by each is kept", async () => {
      await editConcurrently(
        (a) => a.add("tags", 1),
        (b) => b.add("tags", 4),
        "/Order/2/edit",
      );
      expect(await app.db.values("_OrderToTag", "B", `"A" = 2`)).toEqual([[1], [4]]);
    });

    describe("a quantity that both editors change", () => {
      const causeConflict = () =>
        editConcurrently(setQuantity(10, 11), (b) =>
          setQuantity(10, 12)(b).set({ shipTo: "typed" }).fill("lines[new1]", { productId: 4, quantity: 4 }),
        );

      test("is a 409 that shows base, theirs and mine, and keeps the rest of the form", async () => {
        const page = await causeConflict();
        expect([page.status, page.texts(".conflict legend"), readConflictSides(page)]).toEqual([
          409,
          ["Order line “Anvil”: Quantity: you both changed it"],
          ["10", "11", "12"],
        ]);
        expect([page.form.get("shipTo"), page.form.get("lines[new1][quantity]")]).toEqual(["typed", "4"]);
        expect((await page.form.submit()).status).toBe(409);
      });

      test.each([
        ["mine", 12],
        ["theirs", 11],
      ] as const)("is saved as %s once that is chosen", async (side, expected) => {
        await (await causeConflict()).form.choose(side).save();
        expect(await lines()).toEqual([
          [1, expected],
          [2, 20],
          [3, 30],
          [4, 4],
        ]);
      });

      test.each([13, 10])("is saved as %i when that is typed on the conflict screen", async (typed) => {
        await setQuantity(12, typed)((await causeConflict()).form.choose("mine")).save();
        expect((await lines())[0]).toEqual([1, typed]);
      });

      test("is asked again when theirs is chosen but the field is typed in", async () => {
        const page = await setQuantity(12, 13)((await causeConflict()).form.choose("theirs")).submit();
        expect([page.status, readConflictSides(page)]).toEqual([409, ["10", "11", "13"]]);
      });

      test("is asked again when a third change arrives, while other third changes are merged", async () => {
        const first = await causeConflict();
        await app.db.query(
          `UPDATE "OrderLine" SET "quantity" = "quantity" + 5 WHERE "orderId" = 1 AND "productId" < 3`,
        );
        const second = await first.form.choose("mine").submit();
        expect([second.status, readConflictSides(second)]).toEqual([409, ["10", "16", "12"]]);
        await second.form.choose("mine").save();
        expect((await lines()).slice(0, 2)).toEqual([
          [1, 12],
          [2, 25],
        ]);
      });

      test("stays chosen through a 422 and a round trip without script", async () => {
        const invalid = await (await causeConflict()).form.choose("mine").set({ freight: "x" }).submit();
        expect(invalid.status).toBe(422);
        await (await invalid.form.set({ freight: 1 }).press("add:lines")).form.save();
        expect((await lines())[0]).toEqual([1, 12]);
      });
    });

    test("nothing is saved until each conflict has been chosen", async () => {
      const page = await editConcurrently(
        (a) => a.set({ shipTo: "A", customerId: 2, freight: 1 }),
        (b) => b.set({ shipTo: "B", freight: 2 }),
      );
      const radio = page.$(".conflict [data-side=mine] input").first();
      const again = await page.form.set({ [radio.attr("name")]: radio.attr("value") }).submit();
      expect([again.status, again.$(".conflict input[checked]").length]).toEqual([409, 1]);
      await again.form.choose("mine", "theirs").save();
      expect(await app.db.values("Order", "shipTo customerId freight", `"id" = 1`)).toEqual([["B", 2, 1]]);
    });

    test("the merged record is what is validated", async () => {
      const page = await editConcurrently(
        (a) => a.set({ firstDay: 6 }),
        (b) => b.set({ lastDay: 4 }),
      );
      expect([page.status, Object.keys(page.errors)]).toEqual([422, ["lastDay"]]);
    });

    test("the same product added by both is a 422 on the second's row", async () => {
      const add = (form: Form) => form.fill("lines[new1]", { productId: 4, quantity: 1 });
      expect(Object.keys((await editConcurrently(add, add)).errors)).toEqual(["lines[new1][productId]"]);
    });

    test.each([
      ["mine", "net 60"],
      ["theirs", "net 30"],
    ] as const)("a strict model makes any change a conflict, then %s", async (side, terms) => {
      const page = await editConcurrently(
        (a) => a.fill(a.row("wording", "No pets"), { wording: "Cats only" }),
        (b) => b.set({ terms: "net 60" }),
        "/Contract/1/edit",
      );
      expect([page.status, page.texts(".conflict li")]).toEqual([
        409,
        [expect.stringContaining("“No pets” to “Cats only”")],
      ]);
      await page.form.choose(side).save();
      expect([await app.db.values("Contract", "terms"), await app.db.values("ContractClause", "wording")]).toEqual([
        [[terms]],
        [["Cats only"]],
      ]);
    });

    test("the version is incremented once per save of the row or its children, and a post cannot set it", async () => {
      await editConcurrently(
        (a) => a.set({ title: "Drip", version: 50 }),
        (b) => b.fill(b.row("name", "Look"), { name: "Mend" }),
        "/Ticket/1/edit",
      );
      await (await app.user.open("/Ticket/1/edit")).save();
      expect(await app.db.values("Ticket", "title version")).toEqual([["Drip", 6]]);

      // Simulate the host application's optimistic update with the version that it read earlier. It must match no row.
      await app.db.query(`UPDATE "Ticket" SET "title" = 'stale', "version" = 5 WHERE "id" = 1 AND "version" = 4`);
      expect(await app.db.values("Ticket", "title")).toEqual([["Drip"]]);
    });
  },
);
