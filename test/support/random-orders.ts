// Random three-level orders of the shop fixture, drawn from small alphabets so that unique values collide often.
import fc from "fast-check";
import type { FixtureDatabase } from "./databases.js";
import type { Form } from "./visitor.js";

export interface Parcel {
  /** Absent for a row that is not stored yet. */
  id?: number;
  label: string;
  weight: number;
}

export interface Shipment {
  id?: number;
  code: string;
  parcels: Parcel[];
}

export interface Line {
  /** Identifies the line in tests, because the line's key includes the product, which an edit can change. */
  quantity: number;
  productId: number;
}

export interface Order {
  shipments: Shipment[];
  lines: Line[];
  tags: number[];
}

export type Draw = fc.GeneratorValue;

export const codes = ["S1", "S2", "S3", "S4", "S5"];
export const labels = ["a", "b", "c", "d", "e", "f"];

export const drawInteger = (draw: Draw, min: number, max: number) => draw(fc.integer, { min, max });
export const chance = (draw: Draw, percent: number) => drawInteger(draw, 1, 100) <= percent;

export function shuffle<Item>(draw: Draw, items: readonly Item[]): Item[] {
  const rest = [...items];
  return items.flatMap(() => rest.splice(drawInteger(draw, 0, rest.length - 1), 1));
}

export function drawOrder(draw: Draw): Order {
  let parcelId = 10;
  const drawSubset = <Item>(items: readonly Item[], min: number, max: number) =>
    shuffle(draw, items).slice(0, drawInteger(draw, min, max));
  return {
    shipments: drawSubset(codes, 1, 3).map((code, index) => ({
      id: index + 10,
      code,
      parcels: drawSubset(labels, 0, 4).map((label) => ({ id: parcelId++, label, weight: 1 })),
    })),
    lines: drawSubset([1, 2, 3, 4, 5], 0, 5).map((productId, index) => ({ productId, quantity: index + 1 })),
    tags: drawSubset([1, 2, 3, 4], 0, 4).sort(),
  };
}

/** Replaces the contents of order 1 with `order`. Each line gets a remark whose id is the line's quantity. */
export async function storeOrder(db: FixtureDatabase, order: Order): Promise<void> {
  await db.script(
    `DELETE FROM "Shipment"; DELETE FROM "OrderLine"; DELETE FROM "_OrderToTag"; UPDATE "Order" SET "shipTo" = 'Oslo', "freight" = 5`,
  );
  await db.insert(
    "Shipment",
    order.shipments.map(({ id, code }) => ({ id, orderId: 1, code })),
  );
  await db.insert(
    "Parcel",
    order.shipments.flatMap((shipment) =>
      shipment.parcels.map((parcel, index) => ({ ...parcel, shipmentId: shipment.id, position: index + 1 })),
    ),
  );
  await db.insert(
    "OrderLine",
    order.lines.map((line) => ({ ...line, orderId: 1, updatedAt: new Date(0) })),
  );
  await db.insert(
    "Remark",
    order.lines.map(({ productId, quantity }) => ({ id: quantity, orderId: 1, productId, words: `line ${quantity}` })),
  );
  await db.insert(
    "_OrderToTag",
    order.tags.map((B) => ({ A: 1, B })),
  );
}

/** Reads order 1 from the database. Ids that are not in `original` are omitted, because they were generated. */
export async function readOrder(db: FixtureDatabase, original: Order): Promise<Order> {
  const parcels = await db.query(`SELECT * FROM "Parcel" ORDER BY "position"`);
  const idIfKnown = (rows: { id?: number }[], id: unknown) => (rows.some((row) => row.id === id) ? { id } : {});
  const stored = original.shipments.flatMap((shipment) => shipment.parcels);
  return {
    shipments: (await db.query(`SELECT * FROM "Shipment" ORDER BY "code"`)).map(({ id, code }) => ({
      ...idIfKnown(original.shipments, id),
      code,
      parcels: parcels
        .filter((parcel) => parcel.shipmentId === id)
        .map((parcel) => ({ ...idIfKnown(stored, parcel.id), label: parcel.label, weight: parcel.weight })),
    })),
    lines: await db.query(`SELECT "productId", "quantity" FROM "OrderLine" ORDER BY "quantity"`),
    tags: (await db.values("_OrderToTag", "B")).flat(),
  } as Order;
}

/** Maps each stored row to the prefix of its control names in a newly opened form. */
export function findRowPrefixes(form: Form, order: Order): Map<Shipment | Parcel | Line, string> {
  const prefixes = new Map();
  for (const line of order.lines) prefixes.set(line, form.row("quantity", line.quantity));
  for (const shipment of order.shipments) {
    const prefix = form.row("code", shipment.code);
    prefixes.set(shipment, prefix);
    for (const parcel of shipment.parcels) {
      const [name] = form.formData.find(
        ([each, value]) => each.startsWith(`${prefix}[`) && each.endsWith("[label]") && value === parcel.label,
      );
      prefixes.set(parcel, name.slice(0, -"[label]".length));
    }
  }
  return prefixes;
}

/** Returns the fast-check settings. `PROPERTY_RUNS` and `PROPERTY_SEED` override the number of runs and the seed. */
export function getPropertySettings(numRuns: number) {
  return {
    seed: Number(process.env.PROPERTY_SEED ?? 20),
    numRuns: Number(process.env.PROPERTY_RUNS ?? numRuns),
    endOnFailure: true,
  };
}
