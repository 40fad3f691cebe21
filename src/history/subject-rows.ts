// Finds the rows of an entry that concern one record or one model.
import type { Model } from "../schema/model.js";
import type { Entry, RowRecord } from "../state/entry.js";

/**
 * The entry's rows that belong to the record with this key or, without a key, to any record of the model: the record's
 * own rows, and those that are or were under it. `countsAsOwned` decides for a row that was saved without its owner.
 */
export function listSubjectRows(
  { changes }: Entry,
  { model, key }: { readonly model: Model; readonly key?: string },
  countsAsOwned: (model: string) => boolean,
): RowRecord[] {
  const isSubject = (name: string, other: string | undefined): boolean =>
    name === model.name && (key === undefined || other === key);
  const known = new Map<RowRecord, boolean>();
  const belongs = (row: RowRecord | undefined): boolean => {
    if (!row) return false;
    if (!known.has(row)) {
      const itself = isSubject(row.model, row.key) || isSubject(row.model, row.formerKey);
      const owned = row.owners.some(([name, other]) => isSubject(name, other)) && countsAsOwned(row.model);
      known.set(row, itself || owned || belongs(changes[row.parent ?? -1]) || belongs(changes[row.formerParent ?? -1]));
    }
    return known.get(row)!;
  };
  return changes.filter(belongs);
}

/** Whether the role can see a chain of ownership from `top` down to the named model. */
export function ownsModel(top: Model, name: string): boolean {
  const reached = new Set([top]);
  for (const model of reached) {
    const parts = model.relations.filter(({ hidden, target, back }) => !hidden && target.owners.includes(back));
    if (parts.some(({ target }) => target.name === name)) return true;
    for (const { target } of parts) reached.add(target);
  }
  return false;
}
