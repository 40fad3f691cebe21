import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";
import { readRowChanges, undo, openUndoPreview, omitUpdatedAt } from "../support/team.js";

describe.each(providers)("undo on %s", (provider) => {
  const app = useSite(provider, shop);
  const dump = async () => omitUpdatedAt(await app.db.dump());
  const values = (...args) => app.db.values(...args);
  const change = async (edit, path = "/Order/1/edit") => {
    const form = await app.user.open(path);
    edit(form);
    return form.save();
  };
  const parcels = async () =>
    (await values("Parcel", "shipmentId position label")).map((row) => row.join("")).join(" ");

  test("shows a preview, writes nothing until confirmed, and is applied only once", async () => {
    const saved = await change((form) => form.set({ shipTo: "Bonn" }).remove(form.row("quantity", 30)));
    const [after, preview] = [await app.db.dump(), await openUndoPreview(saved)];
    expect([readRowChanges(preview), await app.db.dump()]).toEqual([
      ["Change order “R1” Ship to Bonn → Oslo", "Bring back order line “Chain” Order R1 Product Chain Quantity 30"],
      after,
    ]);
    const [first, second] = await Promise.all([preview.form.submit(), preview.form.submit()]);
    expect([first.location, second.location, await values("OrderLine", "quantity", `"orderId" = 1`)]).toEqual([
      "/Order/1",
      "/Order/1",
      [[10], [20], [30]],
    ]);
    await app.user.get("/");
    const again = await openUndoPreview(saved);
    expect([again.notices, again.$("main form").length]).toEqual(["This has already been undone.", 0]);
  });

  test.each([
    ["a delete, with its children, cascades and links", "/Order/1/delete", () => {}],
    ["a delete of a tree", "/Role/1/delete", () => {}],
    ["a delete with one-to-ones on both sides", "/User/1/delete", () => {}],
    ["a delete with a join table", "/Shop/north/delete", () => {}],
    [
      "a create",
      "/Order/-/new",
      (form) =>
        form
          .set({ reference: "N", customerId: 1, shipTo: "x", tags: [1] })
          .fill("shipments[new1]", { code: "S1" })
          .fill("shipments[new1][parcels][new2]", { label: "z" }),
    ],
    ["a change of key", "/Shop/north/edit", (form) => form.set({ code: "south", products: [2, 3] })],
    [
      "replaced one-to-ones",
      "/User/1/edit",
      (form) =>
        form
          .remove(form.row("seats", 3))
          .fill("membership[new1]", { seats: 9 })
          .remove(form.row("city", "Bergen"))
          .fill("address[new1]", { city: "Bodø" }),
    ],
    [
      "a row that took the key of a removed one",
      "/Order/1/edit",
      (form) => form.remove(form.row("quantity", 10)).fill("lines[new1]", { productId: 1, quantity: 7 }),
    ],
    ["an emptied reference", "/Order/1/edit", (form) => form.set({ currencyCode: "" })],
  ])("reverts %s, and can itself be undone", async (_name, path, edit) => {
    await app.db.insert("Scan", [{ id: 1, parcelId: 4 }]);
    await app.db.insert("Review", [{ id: 1, orderId: 1 }]);
    await app.db.query(`UPDATE "Role" SET "ownerId" = 1`);
    const before = await dump();
    const saved = await change(edit, path);
    const after = await dump();
    expect(after).not.toEqual(before);

    const undone = await undo(saved);
    expect(await dump()).toEqual(before);
    const redone = await undo(undone);
    expect(await dump()).toEqual(after);
    await undo(redone);
    expect(await dump()).toEqual(before);
  });

  test("keeps later edits to other fields, rows and links", async () => {
    const saved = await change((form) =>
      form.set({ shipTo: "Bonn", tags: [1, 2] }).fill(form.row("quantity", 10), { quantity: 11 }),
    );
    await change((form) => form.set({ freight: 9, tags: [2, 4] }).fill("lines[new1]", { productId: 5, quantity: 50 }));
    await undo(saved);
    expect([
      await values("Order", "shipTo freight", `"id" = 1`),
      await values("_OrderToTag", "B"),
      await values("OrderLine", "quantity", `"orderId" = 1`),
    ]).toEqual([[["Oslo", 9]], [[2], [3], [4]], [[10], [20], [30], [50]]]);
  });

  test.each([
    ["theirs", "Cork", 3],
    ["mine", "Oslo", 1],
  ])("raises a later edit of the same field as a conflict, and can keep %s", async (side, shipTo, customerId) => {
    await app.db.insert("Customer", [{ id: 3, name: "Cog" }]);
    const saved = await change((form) => form.set({ shipTo: "Bonn", customerId: 2, freight: 6 }));
    const early = await openUndoPreview(saved);
    await change((form) => form.set({ shipTo: "Cork", customerId: 3 }));
    const page = await early.form.submit();
    expect([page.status, page.texts(".side-value")]).toEqual([409, ["Bolt", "Cog", "Acme", "Bonn", "Cork", "Oslo"]]);
    await page.form.choose(side).save();
    expect(await values("Order", "shipTo customerId freight", `"id" = 1`)).toEqual([[shipTo, customerId, 5]]);
  });

  test.each([
    ["theirs", ["p", "q"]],
    ["mine", []],
  ])("asks before deleting a new row that others have added to, and can keep %s", async (side, labels) => {
    const saved = await change((form) =>
      form.fill("shipments[new1]", { code: "S9" }).fill("shipments[new1][parcels][new2]", { label: "p" }),
    );
    await change((form) => form.fill(`${form.row("code", "S9")}[parcels][new1]`, { label: "q" }));
    const preview = await openUndoPreview(saved);
    expect(preview.texts(".conflict li")).toEqual(["Parcel “q” was added"]);
    await preview.form.choose(side).save();
    expect((await values("Parcel", "label", `"label" > 'd'`)).flat()).toEqual(labels);
  });

  test("skips rows that have been deleted since, and says so", async () => {
    const saved = await change((form) =>
      form
        .set({ freight: 6, tags: [1] })
        .fill(form.row("quantity", 10), { quantity: 11 })
        .remove(form.row("label", "d")),
    );
    await change((form) => form.remove(form.row("quantity", 11)).remove(form.row("code", "S2")));
    await change(() => {}, "/Tag/3/delete");
    const preview = await openUndoPreview(saved);
    expect(preview.texts(".notice li")).toEqual([
      expect.stringMatching(/^Order line “Anvil” has been deleted or moved away since/),
      expect.stringMatching(/^Parcel “d” cannot go back/),
    ]);
    await preview.form.save();
    expect([await values("Order", "freight", `"id" = 1`), await values("_OrderToTag", "B"), await parcels()]).toEqual([
      [[5]],
      [[1], [2]],
      "11a 12b 13c",
    ]);
  });

  test("restores a row whose position has been taken, and keeps a later reorder", async () => {
    const removed = await change((form) => form.remove(form.row("label", "c")));
    await change((form) => form.fill(`${form.row("code", "S1")}[parcels][new1]`, { label: "e" }));
    await undo(removed);
    expect(await parcels()).toBe("11a 12b 13c 14e 21d");

    const swapped = await change((form) => form.set({ freight: 6 }).fill(form.row("label", "a"), { position: 2.5 }));
    await change((form) => form.fill(form.row("label", "e"), { position: 0 }));
    await undo(swapped);
    expect(await parcels()).toBe("11e 12b 13a 14c 21d");
  });

  test("can keep a reference that a cascade cleared and that someone has since set to another record", async () => {
    await app.db.insert(
      "Review",
      [1, 2].map((id) => ({ id, orderId: 1 })),
    );
    const saved = await change(() => {}, "/Order/1/delete");
    await app.db.query(`UPDATE "Review" SET "orderId" = 2 WHERE "id" = 2`);
    await (await openUndoPreview(saved)).form.choose("theirs").save();
    expect(await values("Review", "id orderId")).toEqual([
      [1, 1],
      [2, 2],
    ]);
  });

  test("is refused entirely when the old values would violate a constraint", async () => {
    const [saved, made] = [
      await change(() => {}, "/Order/2/delete"),
      await change((form) => form.set({ name: "New" }), "/Product/-/new"),
    ];
    const [[id]] = await values("Product", "id", `"name" = 'New'`);
    await change((form) => form.set({ reference: "R2" }).fill("lines[new1]", { productId: id, quantity: 1 }));
    const before = await app.db.dump();
    const page = await (await openUndoPreview(saved)).form.submit();
    expect([page.status, page.texts(".notice li"), await app.db.dump()]).toEqual([
      422,
      ["Order “R2” › Reference: Another record already has this."],
      before,
    ]);
    const blocked = await openUndoPreview(made);
    expect([blocked.texts("[data-effect=block] li"), blocked.$("main form").length]).toEqual([["1 order line"], 0]);
  });

  test("increments the version, and respects a strict model", async () => {
    await undo(await change((form) => form.set({ title: "Flood" }), "/Ticket/1/edit"));
    await undo(await change(() => {}, "/Ticket/1/delete"));
    expect(await values("Ticket", "title version")).toEqual([["Leak", 7]]);
    const saved = await change((form) => form.set({ title: "Let" }), "/Contract/1/edit");
    await change((form) => form.set({ title: "Rent" }), "/Contract/1/edit");
    expect((await openUndoPreview(saved)).texts(".conflict legend")).toContainEqual(
      expect.stringContaining("must be checked"),
    );
  });
});
