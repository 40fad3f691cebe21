import {
  type Draw,
  type Order,
  drawInteger,
  chance,
  codes,
  labels,
  findRowPrefixes,
  shuffle,
} from "./random-orders.js";
import type { Form } from "./visitor.js";

/** Gives some of the rows new values, and keeps all values distinct. */
function reassignValues<Value>(draw: Draw, current: (Value | undefined)[], alphabet: readonly Value[]): Value[] {
  const staying = current.map((value, index) =>
    current.indexOf(value) === index && chance(draw, 45) ? value : undefined,
  );
  const free = alphabet.filter((value) => !staying.includes(value));
  // Prefer values that other rows have just released, which produces swaps and cycles.
  const pool = [true, false].flatMap((held) =>
    shuffle(
      draw,
      free.filter((value) => current.includes(value) === held),
    ),
  );
  return staying.map((value) => value ?? pool.shift());
}

/** Edits the form at random, and returns the order that it now describes. */
export function editAtRandom(draw: Draw, form: Form, order: Order): Order {
  const prefixes = findRowPrefixes(form, order);
  let newRowCount = 0;
  const removeSome = <Row>(rows: Row[]) =>
    rows.filter((row) => {
      const removed = chance(draw, 20);
      if (removed) form.remove(prefixes.get(row));
      return !removed;
    });
  const addSome = (max: number, prefix: string) =>
    Array.from({ length: drawInteger(draw, 0, max) }, () => ({
      prefix: `${prefix}[new${++newRowCount}]`,
      old: undefined,
    }));

  const shipments = [
    ...removeSome(order.shipments).map((old) => ({ old, prefix: prefixes.get(old) })),
    ...addSome(2, "shipments"),
  ].map((each) => ({ ...each, stay: [], arrive: [] }));
  for (const from of order.shipments) {
    for (const old of removeSome(from.parcels)) {
      const home = shipments.find((each) => each.old === from);
      const to =
        shipments.length > 0 && chance(draw, 25) ? shipments[drawInteger(draw, 0, shipments.length - 1)] : home;
      if (to === home || to.arrive.length === 1) home?.stay.push({ old, prefix: prefixes.get(old) });
      else to.arrive.push({ old, prefix: prefixes.get(old) });
    }
  }
  const newCodes = reassignValues(
    draw,
    shipments.map(({ old }) => old?.code),
    codes,
  );
  const wanted = shipments.map(({ old, prefix, stay, arrive }, at) => {
    form.fill(prefix, { code: newCodes[at] });
    const own = [...stay, ...addSome(1, `${prefix}[parcels]`)];
    // Without JavaScript, a moved row is added at the end of its new parent's list.
    const parcels = [...(chance(draw, 50) ? shuffle(draw, own) : own), ...arrive];
    for (const each of arrive) form.fill(each.prefix, { _move: prefix });
    const newLabels = reassignValues(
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

  const kept = removeSome(order.lines).map((old) => ({ old, prefix: prefixes.get(old) }));
  const lines = [...kept, ...addSome(Math.min(2, 5 - kept.length), "lines")];
  const products = reassignValues(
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
