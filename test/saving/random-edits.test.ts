import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import {
  type Draw,
  type Order,
  between,
  chance,
  codes,
  labels,
  prefixesOf,
  randomOrder,
  read,
  settings,
  shuffled,
  store,
} from "../support/random-orders.js";
import { useSite } from "../support/site.js";
import type { Form } from "../support/visitor.js";

/** Gives some of the rows other values, keeping them all different. */
function redeal<Value>(draw: Draw, current: (Value | undefined)[], alphabet: readonly Value[]): Value[] {
  const staying = current.map((value, index) =>
    current.indexOf(value) === index && chance(draw, 45) ? value : undefined,
  );
  const free = alphabet.filter((value) => !staying.includes(value));
  // Values that other rows have just given up come first, which is what makes swaps and cycles.
  const pool = [true, false].flatMap((held) =>
    shuffled(
      draw,
      free.filter((value) => current.includes(value) === held),
    ),
  );
  return staying.map((value) => value ?? pool.shift());
}

/** Edits the form at random, and returns the order that it now describes. */
function edit(draw: Draw, form: Form, order: Order): Order {
  const prefixes = prefixesOf(form, order);
  let fresh = 0;
  const survivors = <Row>(rows: Row[]) =>
    rows.filter((row) => {
      const removed = chance(draw, 20);
      if (removed) form.remove(prefixes.get(row));
      return !removed;
    });
  const added = (most: number, prefix: string) =>
    Array.from({ length: between(draw, 0, most) }, () => ({ prefix: `${prefix}[new${++fresh}]`, old: undefined }));

  const shipments = [
    ...survivors(order.shipments).map((old) => ({ old, prefix: prefixes.get(old) })),
    ...added(2, "shipments"),
  ].map((each) => ({ ...each, stay: [], arrive: [] }));
  for (const from of order.shipments) {
    for (const old of survivors(from.parcels)) {
      const home = shipments.find((each) => each.old === from);
      const to = shipments.length > 0 && chance(draw, 25) ? shipments[between(draw, 0, shipments.length - 1)] : home;
      if (to === home || to.arrive.length === 1) home?.stay.push({ old, prefix: prefixes.get(old) });
      else to.arrive.push({ old, prefix: prefixes.get(old) });
    }
  }
  const newCodes = redeal(
    draw,
    shipments.map(({ old }) => old?.code),
    codes,
  );
  const wanted = shipments.map(({ old, prefix, stay, arrive }, at) => {
    form.fill(prefix, { code: newCodes[at] });
    const own = [...stay, ...added(1, `${prefix}[parcels]`)];
    // A row that is moved without script goes last.
    const parcels = [...(chance(draw, 50) ? shuffled(draw, own) : own), ...arrive];
    for (const each of arrive) form.fill(each.prefix, { _move: prefix });
    const newLabels = redeal(
      draw,
      parcels.map((each) => each.old?.label),
      labels,
    );
    return {
      ...(old && { id: old.id }),
      code: newCodes[at],
      parcels: parcels.map((each, index) => {
        const values = { label: newLabels[index], weight: chance(draw, 20) ? 2 : 1 };
        form.fill(each.prefix, { ...values, position: index + 1 });
        return { ...(each.old && { id: each.old.id }), ...values };
      }),
    };
  });

  const kept = survivors(order.lines).map((old) => ({ old, prefix: prefixes.get(old) }));
  const lines = [...kept, ...added(Math.min(2, 5 - kept.length), "lines")];
  const products = redeal(
    draw,
    lines.map(({ old }) => old?.productId),
    [1, 2, 3, 4, 5, 6],
  );
  const wantedLines = lines.map(({ old }, index) => ({
    productId: products[index],
    quantity: old?.quantity ?? 50 + index,
  }));
  for (const [index, { prefix }] of lines.entries()) form.fill(prefix, wantedLines[index]);
  const tags = [1, 2, 3, 4].filter((tag) => order.tags.includes(tag) !== chance(draw, 25));
  form.set({ tags });
  return { shipments: wanted.sort((a, b) => a.code.localeCompare(b.code)), lines: wantedLines, tags };
}

describe.each(providers)("random edits on %s", (provider) => {
  const app = useSite(provider, {
    ...shop,
    rows: { ...shop.rows, Product: [...shop.rows.Product, { id: 6, name: "Funnel" }] },
  });
  const watched = { Order: "id", Shipment: "id", Parcel: "id", OrderLine: "quantity" };

  // The database itself tells which rows were written, even with the values that they had.
  beforeAll(async () => {
    await app.db.script(`CREATE TABLE "written" ("name" VARCHAR(20), "id" INTEGER)`);
    for (const [table, id] of Object.entries(watched)) {
      const note = `INSERT INTO "written" VALUES ('${table}', OLD."${id}");`;
      if (provider === "postgresql") {
        await app.db.script(
          `CREATE FUNCTION "note${table}"() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${note} RETURN NULL; END $$`,
        );
      }
      const body = provider === "postgresql" ? `EXECUTE FUNCTION "note${table}"()` : `BEGIN ${note} END`;
      for (const event of ["UPDATE", "DELETE"]) {
        await app.db.script(`CREATE TRIGGER "${event}${table}" AFTER ${event} ON "${table}" FOR EACH ROW ${body}`);
      }
    }
  });

  test("leave the database equal to the intended graph, and write no untouched row", async () => {
    let parked = 0;
    const property = fc.asyncProperty(fc.noBias(fc.gen()), async (draw) => {
      const order = randomOrder(draw);
      await store(app.db, order);
      await app.db.query(`DELETE FROM "written"`);
      const before = await app.db.dump();
      const form = await app.user.open("/Order/1/edit");
      const wanted = edit(draw, form, order);
      const statements = await app.statementsOf(() => form.save());
      if (statements.some((sql) => sql.includes("SAVEPOINT"))) parked++;

      expect(await read(app.db, order)).toEqual(wanted);
      const remarks = wanted.lines
        .filter(({ quantity }) => quantity < 50)
        .map(({ productId, quantity }) => [quantity, productId]);
      expect(await app.db.values("Remark", "id productId")).toEqual(remarks);
      const after = await app.db.dump();
      for (const [table, id] of Object.entries(watched)) {
        const untouched = before[table].filter((row) => after[table].includes(row)).map((row) => JSON.parse(row)[id]);
        const written = (await app.db.values("written", "id", `"name" = '${table}'`)).flat();
        expect(written.filter((each) => untouched.includes(each))).toEqual([]);
      }
    });
    await fc.assert(property, settings(40));
    expect(parked, "runs that had a cycle to break").toBeGreaterThan(10);
  });
});
