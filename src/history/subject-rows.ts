// Finds the rows of an entry that concern one record or one model.
import type { Model } from "../schema/model.js";
import type { Entry, RowRecord } from "../state/entry.js";

/** Tells whether a row, named by its model and key, is one of those that were asked for. */
export type IsSubject = (model: string, key: string | undefined) => boolean;

/** The entry's rows that are a subject, or that are or were under one. */
export function rowsOf(
  { changes }: Entry,
  isSubject: IsSubject,
  countsAsOwned: (model: string) => boolean,
): RowRecord[] {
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
