import { type RowChange, isRemoval } from "../graph/change.js";
import { isChanged } from "../graph/draft.js";
import { finalTuple, isPending, takes } from "../graph/tuples.js";
import type { Field, Input, Link, Model } from "../schema/model.js";
import { hasNull, keyOf, valuesOfKeys } from "../schema/row-key.js";
import { addTo } from "../values/add-to.js";
import { type Values, valueAt } from "../values/value.js";
import { Found, type LookUp, isSoftDeleted, knownValues } from "./findings.js";

/** Checks that every new reference and link names a row that exists, and that will still exist afterwards. */
export async function checkReferences(lookUp: LookUp, changes: readonly RowChange[]): Promise<Found> {
  const found = new Found();
  const references = new Map<Input, { change: RowChange; target: Values }[]>();
  const links = new Map<Link, { change: RowChange; keys: readonly string[] }[]>();
  for (const change of changes) {
    for (const { link, added } of change.links) addTo(links, link, { change, keys: added });
    for (const input of change.node.inputs) {
      if (!input.reference || !takes(change, input.fields) || change.unreadable.has(input)) continue;
      const target = knownValues(input.reference.references, finalTuple(change, input.fields));
      if (isContradicted(change, input)) found.add(change, input, { code: "mismatchedReference" });
      else if (target) addTo(references, input, { change, target });
    }
  }
  for (const [input, uses] of references) {
    const { target: model, references: by } = input.reference!;
    const existing = await survivingKeys(
      lookUp,
      model,
      by,
      uses.map(({ target }) => target),
      changes,
    );
    for (const { change, target } of uses) {
      if (!existing.has(keyOf(by, target))) found.add(change, input, { code: "missingReference" });
    }
  }
  for (const [{ name, target }, uses] of links) {
    const existing = await survivingKeys(
      lookUp,
      target,
      target.key,
      valuesOfKeys(
        target.key,
        uses.flatMap(({ keys }) => keys),
      ),
      changes,
    );
    for (const { change, keys } of uses) {
      if (keys.some((key) => !existing.has(key))) {
        found.elsewhere.push({ problem: { code: "missingReference" }, draft: change.draft, subject: name });
      }
    }
  }
  return found;
}

async function survivingKeys(
  { repository, actor }: LookUp,
  model: Model,
  by: readonly Field[],
  wanted: readonly Values[],
  changes: readonly RowChange[],
): Promise<Set<string>> {
  const distinct = new Map(wanted.map((values) => [keyOf(by, values), values]));
  const rows = await repository.find(actor, model, by, [...distinct.values()]);
  const keys = new Set(rows.filter((row) => !isSoftDeleted(model, row)).map((row) => keyOf(by, row)));
  for (const change of changes) {
    if (isRemoval(change) && change.node.model === model) keys.delete(keyOf(by, change.before));
  }
  return keys;
}

/**
 * A composite reference may share a column, such as a tenant's id, with the key to the parent or with another
 * reference. Picking one record must never repoint the others.
 */
function isContradicted(change: RowChange, input: Input): boolean {
  const { draft, kind } = change;
  const final = finalTuple(change, input.fields);
  const picked = draft !== undefined && (kind === "insert" || isChanged(draft, input));
  return input.fields.some((field, index) => {
    const set = valueAt(change.set, field.name);
    const value = final[index] ?? null;
    if (set === undefined) return false;
    if (picked) return set !== null && (isPending(value) || field.codec.show(value) !== field.codec.show(set));
    return (
      !hasNull(input.fields, change.before) &&
      field.codec.show(set) !== field.codec.show(valueAt(change.before, field.name) ?? null)
    );
  });
}
