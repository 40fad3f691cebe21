import { expect } from "vitest";
import type { useSite } from "./site.js";
import type { Form, Page } from "./visitor.js";

/** Returns helpers that edit order 1 of the shop fixture from two forms at once, and that read the result. */
export function createTwoEditorHelpers(app: ReturnType<typeof useSite>) {
  const lines = () => app.db.values("OrderLine", "productId quantity", `"orderId" = 1`);
  const parcels = async () =>
    (await app.db.values("Parcel", "shipmentId position label"))
      .map(([shipment, , label]) => `${shipment}${label}`)
      .join(" ");
  const readConflictSides = (page: Page) => page.texts(".conflict .side-value");

  /** Opens the record in two forms, saves the edit `a`, then posts the edit `b` and returns its response. */
  async function editConcurrently(a: (form: Form) => unknown, b: (form: Form) => unknown, path = "/Order/1/edit") {
    const [first, second] = [await app.user.open(path), await app.user.open(path)];
    a(first);
    b(second);
    await first.save();
    const before = await app.db.dump();
    const page = await second.submit();
    if (page.status !== 303) expect(await app.db.dump()).toEqual(before);
    return page;
  }

  const setQuantity = (from: number, to: number | string) => (form: Form) =>
    form.fill(form.row("quantity", from), { quantity: to });
  const removeLine = (from: number) => (form: Form) => form.remove(form.row("quantity", from));
  const reorderParcels =
    (...labels: string[]) =>
    (form: Form) =>
      labels.forEach((label, index) => form.fill(form.row("label", label), { position: index + 1 }));

  return { lines, parcels, readConflictSides, editConcurrently, setQuantity, removeLine, reorderParcels };
}
