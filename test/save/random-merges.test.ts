import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import {
  type Draw,
  type Order,
  drawInteger,
  findRowPrefixes,
  drawOrder,
  readOrder,
  getPropertySettings,
  shuffle,
  storeOrder,
} from "../support/random-orders.js";
import { useSite } from "../support/site.js";
import type { Form } from "../support/visitor.js";

type Prefixes = ReturnType<typeof findRowPrefixes>;

/** One small edit. `place` is a path, so an edit inside a removed row can be detected by its prefix. */
interface Edit {
  place: string;
  removal?: boolean;
  apply(form: Form, prefixes: Prefixes): void;
  holds(order: Order): boolean;
}

/** Lists every edit that an editor might make. Editors 0 and 1 never write the same value. */
function listPossibleEdits(order: Order, editor: 0 | 1): Edit[] {
  const parcelIn = (result: Order, id: number) =>
    result.shipments.flatMap(({ parcels }) => parcels).find((parcel) => parcel.id === id);
  const shipmentIn = (result: Order, id: number) => result.shipments.find((shipment) => shipment.id === id);
  const [weight, code, label] = [7 + editor, `N${editor}`, `new${editor}`];
  const own = order.shipments.flatMap((shipment, index): Edit[] => [
    {
      place: `${shipment.id}/`,
      removal: true,
      apply: (form, at) => form.remove(at.get(shipment)),
      holds: (result) => !shipmentIn(result, shipment.id),
    },
    {
      place: `${shipment.id}/code`,
      apply: (form, at) => form.fill(at.get(shipment), { code: `${"XY"[editor]}${index}` }),
      holds: (result) => shipmentIn(result, shipment.id)?.code === `${"XY"[editor]}${index}`,
    },
    {
      place: `${shipment.id}/${label}`,
      apply: (form, at) => form.fill(`${at.get(shipment)}[parcels][new1]`, { label }),
      holds: (result) => !!shipmentIn(result, shipment.id)?.parcels.some((parcel) => parcel.label === label),
    },
    ...shipment.parcels.flatMap((parcel): Edit[] => [
      {
        place: `${shipment.id}/${parcel.id}/`,
        removal: true,
        apply: (form, at) => form.remove(at.get(parcel)),
        holds: (result) => !parcelIn(result, parcel.id),
      },
      {
        place: `${shipment.id}/${parcel.id}/weight`,
        apply: (form, at) => form.fill(at.get(parcel), { weight }),
        holds: (result) => parcelIn(result, parcel.id)?.weight === weight,
      },
      {
        place: `${shipment.id}/${parcel.id}/label`,
        apply: (form, at) => form.fill(at.get(parcel), { label: parcel.label + editor }),
        holds: (result) => parcelIn(result, parcel.id)?.label === parcel.label + editor,
      },
    ]),
  ]);
  const tags = [1 + editor, 3 + editor].map((tag): Edit => ({
    place: `tag ${tag}`,
    apply: (form) =>
      order.tags.includes(tag)
        ? form.drop((name, value) => name === "tags" && value === String(tag))
        : form.add("tags", tag),
    holds: (result) => result.tags.includes(tag) !== order.tags.includes(tag),
  }));
  const addition: Edit = {
    place: code,
    apply: (form) => form.fill("shipments[new1]", { code }),
    holds: (result) => result.shipments.some((each) => each.code === code),
  };
  return [...own, ...tags, addition];
}

const covers = (a: Edit, b: Edit) => !!a.removal && b.place.startsWith(a.place);
const overlap = (a: Edit, b: Edit) => a.place === b.place || covers(a, b) || covers(b, a);
/** The merge rule, written independently of src/: overlapping edits conflict unless both are removals. */
const conflicts = (a: Edit, b: Edit) => overlap(a, b) && !(a.removal && b.removal);

function drawEdits(draw: Draw, edits: Edit[]): Edit[] {
  const chosen: Edit[] = [];
  for (const edit of shuffle(draw, edits).slice(0, drawInteger(draw, 1, 5))) {
    if (!chosen.some((other) => overlap(edit, other))) chosen.push(edit);
  }
  return chosen;
}

describe.each(providers)("random pairs of editors on %s", (provider) => {
  const app = useSite(provider, shop);

  async function openBoth(order: Order, first: Edit[], second: Edit[]) {
    await storeOrder(app.db, order);
    const forms = [await app.user.open("/Order/1/edit"), await app.user.open("/Order/1/edit")];
    const prefixes = findRowPrefixes(forms[0], order);
    for (const [index, edits] of [first, second].entries()) {
      for (const edit of edits) edit.apply(forms[index], prefixes);
    }
    return forms;
  }

  test("disjoint edits commute", async () => {
    const property = fc.asyncProperty(fc.noBias(fc.gen()), async (draw) => {
      const order = drawOrder(draw);
      const a = drawEdits(draw, listPossibleEdits(order, 0));
      const b = drawEdits(
        draw,
        listPossibleEdits(order, 1).filter((edit) => !a.some((other) => overlap(edit, other))),
      );
      const results = [];
      for (const [first, second] of [
        [a, b],
        [b, a],
      ]) {
        for (const form of await openBoth(order, first, second)) expect((await form.submit()).status).toBe(303);
        const result = await readOrder(app.db, order);
        // Rows that both editors add to one ordered list follow the order of the saves, so sort them before comparing.
        for (const { parcels } of result.shipments) {
          parcels.sort((x, y) => (x.id || y.id ? 0 : x.label.localeCompare(y.label)));
        }
        results.push(result);
      }
      expect(results[0]).toEqual(results[1]);
      expect([...a, ...b].filter((edit) => !edit.holds(results[0])).map(({ place }) => place)).toEqual([]);
    });
    await fc.assert(property, getPropertySettings(15));
  });

  test("every edit is applied, or is reported as a conflict and then decided as chosen", async () => {
    let conflicted = 0;
    const property = fc.asyncProperty(fc.noBias(fc.gen()), fc.constantFrom("mine", "theirs"), async (draw, side) => {
      const order = drawOrder(draw);
      const [theirs, mine] = [
        drawEdits(draw, listPossibleEdits(order, 0)),
        drawEdits(draw, listPossibleEdits(order, 1)),
      ];
      const [first, second] = await openBoth(order, theirs, mine);
      await first.submit();
      const between = await readOrder(app.db, order);
      const page = await second.submit();
      const expectsConflict = mine.some((edit) => theirs.some((other) => conflicts(edit, other)));
      expect(page.status).toBe(expectsConflict ? 409 : 303);
      if (expectsConflict) {
        conflicted++;
        expect(await readOrder(app.db, order)).toEqual(between);
        expect((await page.form.choose(side).submit()).status).toBe(303);
      }
      const result = await readOrder(app.db, order);
      const [winners, losers] = side === "mine" ? [mine, theirs] : [theirs, mine];
      const safe = [...winners, ...losers.filter((edit) => !winners.some((other) => conflicts(edit, other)))];
      expect(safe.filter((edit) => !edit.holds(result)).map(({ place }) => place)).toEqual([]);
    });
    await fc.assert(property, getPropertySettings(35));
    expect(conflicted, "runs that had a conflict").toBeGreaterThan(8);
  });
});
