import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";
import type { Form, Page } from "../support/visitor.js";

describe.each(providers)("two editors on %s", (provider) => {
  const app = useSite(provider, shop);
  const lines = () => app.db.values("OrderLine", "productId quantity", `"orderId" = 1`);
  const parcels = async () =>
    (await app.db.values("Parcel", "shipmentId position label"))
      .map(([shipment, , label]) => `${shipment}${label}`)
      .join(" ");
  const sides = (page: Page) => page.texts(".conflict .side-value");

  /** Both open the record; A saves; B posts. */
  async function race(a: (form: Form) => unknown, b: (form: Form) => unknown, path = "/Order/1/edit") {
    const [first, second] = [await app.user.open(path), await app.user.open(path)];
    a(first);
    b(second);
    await first.save();
    const before = await app.db.dump();
    const page = await second.submit();
    if (page.status !== 303) expect(await app.db.dump()).toEqual(before);
    return page;
  }

  const quantity = (from: number, to: number | string) => (form: Form) =>
    form.fill(form.row("quantity", from), { quantity: to });
  const removeLine = (from: number) => (form: Form) => form.remove(form.row("quantity", from));
  const order =
    (...labels: string[]) =>
    (form: Form) =>
      labels.forEach((label, index) => form.fill(form.row("label", label), { position: index + 1 }));

  test("changes to different fields are both kept, and the message names theirs", async () => {
    const page = await race(
      (a) => a.set({ shipTo: "Bodø" }),
      (b) => b.set({ freight: 9 }),
    );
    expect((await page.follow()).notices).toContain("Their changes were kept: Ship to changed from “Oslo” to “Bodø”");
    expect(await app.db.values("Order", "shipTo freight", `"id" = 1`)).toEqual([["Bodø", 9]]);
  });

  test("a removed line and a changed address are both kept", async () => {
    const page = await race(removeLine(20), (b) => b.set({ shipTo: "Bodø" }));
    expect((await page.follow()).notices).toContain("Order line “Bucket” was removed");
    expect(await lines()).toEqual([
      [1, 10],
      [3, 30],
    ]);
    expect(await app.db.values("Order", "shipTo", `"id" = 1`)).toEqual([["Bodø"]]);
  });

  test("the same change, however it is spelt, and the same removal are no conflict", async () => {
    const page = await race(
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
    const page = await race(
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
    await race(
      (a) => a.add("tags", 1),
      (b) => b.add("tags", 4),
      "/Order/2/edit",
    );
    expect(await app.db.values("_OrderToTag", "B", `"A" = 2`)).toEqual([[1], [4]]);
  });

  describe("the same quantity", () => {
    const clash = () =>
      race(quantity(10, 11), (b) =>
        quantity(10, 12)(b).set({ shipTo: "typed" }).fill("lines[new1]", { productId: 4, quantity: 4 }),
      );

    test("is a 409 that shows base, theirs and mine, and keeps the rest of the form", async () => {
      const page = await clash();
      expect([page.status, page.texts(".conflict legend"), sides(page)]).toEqual([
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
      await (await clash()).form.choose(side).save();
      expect(await lines()).toEqual([
        [1, expected],
        [2, 20],
        [3, 30],
        [4, 4],
      ]);
    });

    test.each([13, 10])("is saved as %i when that is typed on the conflict screen", async (typed) => {
      await quantity(12, typed)((await clash()).form.choose("mine")).save();
      expect((await lines())[0]).toEqual([1, typed]);
    });

    test("is asked again when theirs is chosen but the field is typed in", async () => {
      const page = await quantity(12, 13)((await clash()).form.choose("theirs")).submit();
      expect([page.status, sides(page)]).toEqual([409, ["10", "11", "13"]]);
    });

    test("is asked again when a third change arrives, while other third changes are merged", async () => {
      const first = await clash();
      await app.db.query(`UPDATE "OrderLine" SET "quantity" = "quantity" + 5 WHERE "orderId" = 1 AND "productId" < 3`);
      const second = await first.form.choose("mine").submit();
      expect([second.status, sides(second)]).toEqual([409, ["10", "16", "12"]]);
      await second.form.choose("mine").save();
      expect((await lines()).slice(0, 2)).toEqual([
        [1, 12],
        [2, 25],
      ]);
    });

    test("stays chosen through a 422 and a round trip without script", async () => {
      const invalid = await (await clash()).form.choose("mine").set({ freight: "x" }).submit();
      expect(invalid.status).toBe(422);
      await (await invalid.form.set({ freight: 1 }).press("add:lines")).form.save();
      expect((await lines())[0]).toEqual([1, 12]);
    });
  });

  test("nothing is saved until each conflict has been chosen", async () => {
    const page = await race(
      (a) => a.set({ shipTo: "A", customerId: 2, freight: 1 }),
      (b) => b.set({ shipTo: "B", freight: 2 }),
    );
    const radio = page.$(".conflict [data-side=mine] input").first();
    const again = await page.form.set({ [radio.attr("name")]: radio.attr("value") }).submit();
    expect([again.status, again.$(".conflict input[checked]").length]).toEqual([409, 1]);
    await again.form.choose("mine", "theirs").save();
    expect(await app.db.values("Order", "shipTo customerId freight", `"id" = 1`)).toEqual([["B", 2, 1]]);
  });

  describe.each([
    ["changes", quantity(10, 12), [[1, 12]], ["on ten"]],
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
      const page = await race(removeLine(10), edit);
      expect([page.status, page.texts(".conflict legend")]).toEqual([
        409,
        ["You changed order line “Anvil”, but someone else deleted it"],
      ]);
      await page.form.choose(side).save();
      expect(await state()).toEqual(side === "mine" ? [line, remarks] : [[], []]);
    });

    test.each(["mine", "theirs"] as const)("edited first, then %s is chosen", async (side) => {
      const page = await race(edit, removeLine(10));
      expect([page.status, page.$(".conflict li").length]).toEqual([409, 1]);
      await page.form.choose(side).save();
      expect(await state()).toEqual(side === "mine" ? [[], []] : [line, remarks]);
    });
  });

  describe("an order that is deleted while its form is open", () => {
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
      for (const table of ["Remark", "Shipment", "Parcel", "_OrderToTag"]) expect(after[table]).toEqual(before[table]);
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

  test("a delete that is confirmed after a change is a 409 that shows the change", async () => {
    const confirmation = await app.user.open("/Order/1/delete");
    await quantity(10, 11)(await app.user.open("/Order/1/edit")).save();
    const page = await confirmation.submit();
    expect([page.status, page.notices]).toEqual([
      409,
      expect.stringContaining("Order line “Anvil”: Quantity changed from “10” to “11”"),
    ]);
    expect(await lines()).toHaveLength(3);
    await page.form.save();
    expect(await lines()).toEqual([]);
  });

  test("the merged record is what is validated", async () => {
    const page = await race(
      (a) => a.set({ firstDay: 6 }),
      (b) => b.set({ lastDay: 4 }),
    );
    expect([page.status, Object.keys(page.errors)]).toEqual([422, ["lastDay"]]);
  });

  test("the same product added by both is a 422 on the second's row", async () => {
    const add = (form: Form) => form.fill("lines[new1]", { productId: 4, quantity: 1 });
    expect(Object.keys((await race(add, add)).errors)).toEqual(["lines[new1][productId]"]);
  });

  test.each([
    ["mine", "1a 1c 1b 2d"],
    ["theirs", "1b 1a 1c 2d"],
  ] as const)("two different orders conflict, and %s wins", async (side, expected) => {
    const page = await race(order("b", "a", "c"), order("a", "c", "b"));
    expect([page.status, sides(page)]).toEqual([409, ["a, b, c", "b, a, c", "a, c, b"]]);
    await page.form.choose(side).save();
    expect(await parcels()).toBe(expected);
  });

  test("a new order merges with a row that the other added or changed", async () => {
    await race(
      (a) => a.fill(`${a.row("code", "S1")}[parcels][new1]`, { label: "e" }).fill(a.row("label", "a"), { label: "z" }),
      order("c", "b", "a"),
    );
    expect(await parcels()).toBe("1c 1b 1z 1e 2d");
  });

  test("a new order under a parent that the other removed conflicts", async () => {
    const page = await race((a) => a.remove(a.row("code", "S1")), order("c", "b", "a"));
    await page.form.choose("mine").save();
    expect([page.status, await parcels()]).toEqual([409, "1c 1b 1a 2d"]);
  });

  test("the post that met a conflict adds nothing when it is replayed after the conflict was settled", async () => {
    let posted;
    const page = await race(
      quantity(10, 11),
      (b) => (posted = quantity(10, 12)(b).fill(`${b.row("quantity", 30)}[remarks][new1]`, { words: "once" })),
    );
    await page.form.choose("mine").save();
    expect((await posted.save()).notices).toContain("already saved");
    expect(await app.db.values("Remark", "productId", `"words" = 'once'`)).toEqual([[3]]);
  });

  test("a row that is brought back has its empty texts and its NULLs", async () => {
    await app.db.query(`UPDATE "Shipment" SET "carrier" = '' WHERE "id" = 1`);
    await app.db.query(`UPDATE "Parcel" SET "label" = '' WHERE "id" = 2`);
    const page = await race(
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
    await race(
      (a) => a.fill(a.row("label", "a"), { _move: a.row("code", "S2") }),
      (b) => b.fill(b.row("label", "a"), { label: "z" }),
    );
    expect(await parcels()).toBe("1b 1c 2d 2z");
  });

  test("moves to different parents conflict", async () => {
    const page = await race(
      (a) => a.fill(a.row("words", "on ten"), { _move: a.row("quantity", 20) }),
      (b) => b.fill(b.row("words", "on ten"), { _move: b.row("quantity", 30) }),
    );
    expect([page.status, sides(page)]).toEqual([409, ["Anvil", "Bucket", "Chain"]]);
    await page.form.choose("mine").save();
    expect(await app.db.values("Remark", "id productId")).toEqual([
      [1, 3],
      [2, 2],
    ]);
  });

  test("a row rescued into a parent that is gone is not lost with its old parent", async () => {
    const page = await race(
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
    const page = await race(
      (a) => a.fill("membership[new1]", { seats: 1 }),
      (b) => b.fill("membership[new1]", { seats: 2 }),
      "/User/2/edit",
    );
    expect([page.status, sides(page)]).toEqual([409, ["1", "2"]]);
    await page.form.choose(side).save();
    expect(await app.db.values("Membership", "seats", `"userId" = 2`)).toEqual([[seats]]);
  });

  test.each([
    ["mine", "net 60"],
    ["theirs", "net 30"],
  ] as const)("a strict model makes any change a conflict, then %s", async (side, terms) => {
    const page = await race(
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

  test("a version rises once with each save of the row or its children, and never from a post", async () => {
    await race(
      (a) => a.set({ title: "Drip", version: 50 }),
      (b) => b.fill(b.row("name", "Look"), { name: "Mend" }),
      "/Ticket/1/edit",
    );
    await (await app.user.open("/Ticket/1/edit")).save();
    expect(await app.db.values("Ticket", "title version")).toEqual([["Drip", 6]]);

    // The host application's own optimistic update, from the version that it read earlier.
    await app.db.query(`UPDATE "Ticket" SET "title" = 'stale', "version" = 5 WHERE "id" = 1 AND "version" = 4`);
    expect(await app.db.values("Ticket", "title")).toEqual([["Drip"]]);
  });
});
