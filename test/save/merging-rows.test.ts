import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providerEditors, useEditor } from "../support/own-forms.js";
import { createTwoEditorHelpers } from "../support/two-editors.js";
import type { Form } from "../support/visitor.js";

describe.each(providerEditors)(
  "two editors who remove, move and reorder, through $editor on $provider",
  ({ editor, provider }) => {
    const app = useEditor(editor, provider, shop);
    const { lines, parcels, readConflictSides, editConcurrently, setQuantity, removeLine, reorderParcels } =
      createTwoEditorHelpers(app);

    describe.each([
      ["changes", setQuantity(10, 12), [[1, 12]], ["on ten"]],
      [
        "changes a row under",
        (form: Form) => form.fill(form.row("words", "on ten"), { words: "edited" }),
        [[1, 10]],
        ["edited"],
      ],
      [
        "adds to",
        (form: Form) => form.fill(`${form.row("quantity", 10)}[remarks][new1]`, { words: "added" }),
        [[1, 10]],
        ["added", "on ten"],
      ],
    ])("one editor %s a line that the other removes", (_name, edit, line, remarks) => {
      const state = async () => [
        await app.db.values("OrderLine", "productId quantity", `"orderId" = 1 AND "productId" = 1`),
        (await app.db.values("Remark", "words", `"productId" = 1`)).flat(),
      ];

      test.each(["mine", "theirs"] as const)("removed first, then %s is chosen", async (side) => {
        const page = await editConcurrently(removeLine(10), edit);
        expect([page.status, page.texts(".conflict legend")]).toEqual([
          409,
          ["You changed order line “Anvil”, but someone else deleted it"],
        ]);
        await page.form.choose(side).save();
        expect(await state()).toEqual(side === "mine" ? [line, remarks] : [[], []]);
      });

      test.each(["mine", "theirs"] as const)("edited first, then %s is chosen", async (side) => {
        const page = await editConcurrently(edit, removeLine(10));
        expect([page.status, page.$(".conflict li").length]).toEqual([409, 1]);
        await page.form.choose(side).save();
        expect(await state()).toEqual(side === "mine" ? [[], []] : [line, remarks]);
      });
    });

    describe.runIf(editor === "the admin")("an order that is deleted while its form is open", () => {
      async function afterDelete(edit: (form: Form) => Form) {
        const form = edit(await app.user.open("/Order/1/edit"));
        await (await app.user.open("/Order/1/delete")).save();
        return form.submit();
      }

      test("is a 409 with what was typed, and can be brought back whole", async () => {
        const before = await app.db.dump();
        const page = await afterDelete((form) => form.set({ shipTo: "typed" }));
        expect([page.status, page.form.get("shipTo")]).toEqual([409, "typed"]);
        expect(await app.db.values("Order", "id")).toEqual([[2]]);
        await page.form.choose("mine").save();
        const after = await app.db.dump();
        for (const table of ["Remark", "Shipment", "Parcel", "_OrderToTag"]) {
          expect(after[table]).toEqual(before[table]);
        }
        expect(await app.db.values("Order", "id shipTo")).toEqual([
          [1, "typed"],
          [2, "Rome"],
        ]);
      });

      test("stays deleted when that is chosen, or when nothing was typed", async () => {
        const page = await afterDelete((form) => form.set({ shipTo: "typed" }));
        expect((await page.form.choose("theirs").save()).notices).toContain("already deleted");
        expect((await page.form.set({ shipTo: "Oslo" }).save()).notices).toContain("already deleted");
        expect(await app.db.values("Order", "id")).toEqual([[2]]);
      });
    });

    test.runIf(editor === "the admin")(
      "a delete that is confirmed after a change is a 409 that shows the change",
      async () => {
        const confirmation = await app.user.open("/Order/1/delete");
        await setQuantity(10, 11)(await app.user.open("/Order/1/edit")).save();
        const page = await confirmation.submit();
        expect([page.status, page.notices]).toEqual([
          409,
          expect.stringContaining("Order line “Anvil”: Quantity changed from “10” to “11”"),
        ]);
        expect(await lines()).toHaveLength(3);
        await page.form.save();
        expect(await lines()).toEqual([]);
      },
    );

    test.each([
      ["mine", "1a 1c 1b 2d"],
      ["theirs", "1b 1a 1c 2d"],
    ] as const)("two different reorderings conflict, and %s wins", async (side, expected) => {
      const page = await editConcurrently(reorderParcels("b", "a", "c"), reorderParcels("a", "c", "b"));
      expect([page.status, readConflictSides(page)]).toEqual([409, ["a, b, c", "b, a, c", "a, c, b"]]);
      await page.form.choose(side).save();
      expect(await parcels()).toBe(expected);
    });

    test("a reordering merges with a row that the other editor added or changed", async () => {
      await editConcurrently(
        (a) =>
          a.fill(`${a.row("code", "S1")}[parcels][new1]`, { label: "e" }).fill(a.row("label", "a"), { label: "z" }),
        reorderParcels("c", "b", "a"),
      );
      expect(await parcels()).toBe("1c 1b 1z 1e 2d");
    });

    test("a reordering under a parent that the other editor removed conflicts", async () => {
      const page = await editConcurrently((a) => a.remove(a.row("code", "S1")), reorderParcels("c", "b", "a"));
      await page.form.choose("mine").save();
      expect([page.status, await parcels()]).toEqual([409, "1c 1b 1a 2d"]);
    });

    test("replaying a post after its conflict was resolved adds nothing", async () => {
      let posted;
      const page = await editConcurrently(
        setQuantity(10, 11),
        (b) => (posted = setQuantity(10, 12)(b).fill(`${b.row("quantity", 30)}[remarks][new1]`, { words: "once" })),
      );
      await page.form.choose("mine").save();
      expect((await posted.save()).notices).toContain("already saved");
      expect(await app.db.values("Remark", "productId", `"words" = 'once'`)).toEqual([[3]]);
    });

    test("a row that is brought back has its empty texts and its NULLs", async () => {
      await app.db.query(`UPDATE "Shipment" SET "carrier" = '' WHERE "id" = 1`);
      await app.db.query(`UPDATE "Parcel" SET "label" = '' WHERE "id" = 2`);
      const page = await editConcurrently(
        (a) => a.remove(a.row("code", "S1")).remove(a.row("code", "S2")),
        (b) => b.fill(b.row("label", "a"), { weight: 2 }).fill(b.row("label", "d"), { weight: 2 }),
      );
      await page.form.choose("mine").save();
      expect([await app.db.values("Shipment", "id carrier", `"orderId" = 1`), await parcels()]).toEqual([
        [
          [1, ""],
          [2, null],
        ],
        "1a 1 1c 2d",
      ]);
    });

    test("a change follows a row that the other moved", async () => {
      await editConcurrently(
        (a) => a.fill(a.row("label", "a"), { _move: a.row("code", "S2") }),
        (b) => b.fill(b.row("label", "a"), { label: "z" }),
      );
      expect(await parcels()).toBe("1b 1c 2d 2z");
    });

    test("moves to different parents conflict", async () => {
      const page = await editConcurrently(
        (a) => a.fill(a.row("words", "on ten"), { _move: a.row("quantity", 20) }),
        (b) => b.fill(b.row("words", "on ten"), { _move: b.row("quantity", 30) }),
      );
      expect([page.status, readConflictSides(page)]).toEqual([409, ["Anvil", "Bucket", "Chain"]]);
      await page.form.choose("mine").save();
      expect(await app.db.values("Remark", "id productId")).toEqual([
        [1, 3],
        [2, 2],
      ]);
    });

    test("a row moved to a parent that the other editor deleted is not lost when its old parent is removed", async () => {
      const page = await editConcurrently(
        (a) => a.remove(a.row("code", "S2")),
        (b) => b.fill(b.row("label", "a"), { _move: b.row("code", "S2") }).remove(b.row("code", "S1")),
      );
      const second = await page.form.choose("theirs").submit();
      expect([second.status, second.$(".conflict").length]).toEqual([409, 2]);
      await second.form.choose("theirs").save();
      expect(await parcels()).toBe("1a 1b 1c");
    });

    test.each([
      ["mine", 2],
      ["theirs", 1],
    ] as const)("a one-to-one added by both conflicts, and %s stays", async (side, seats) => {
      const page = await editConcurrently(
        (a) => a.fill("membership[new1]", { seats: 1 }),
        (b) => b.fill("membership[new1]", { seats: 2 }),
        "/User/2/edit",
      );
      expect([page.status, readConflictSides(page)]).toEqual([409, ["1", "2"]]);
      await page.form.choose(side).save();
      expect(await app.db.values("Membership", "seats", `"userId" = 2`)).toEqual([[seats]]);
    });
  },
);
