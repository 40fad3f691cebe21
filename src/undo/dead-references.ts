import { system } from "../access/actor.js";
import { clearedValues } from "../schema/inputs.js";
import type { Relation } from "../schema/model.js";
import { keyOf } from "../schema/row-key.js";
import { addTo } from "../util/add-to.js";
import type { Values } from "../column-types/value.js";
import type { SaveContext } from "../save/validation/issue-collector.js";
import type { Reversed } from "./amendments.js";
import { type PastRow, findFormerTargets, wasDeleted } from "./past-rows.js";
import type { Skipped } from "./reversal.js";
import { markUnreadable } from "../merge/change.js";

export type DeadReferences = ReadonlyMap<PastRow, readonly Relation[]>;

interface Use {
  readonly row: PastRow;
  readonly values: Values;
  readonly key?: string;
}

/**
 * Finds the old references whose targets are deleted and will not be restored. `returned` are the rows of the aggregate
 * that will be.
 */
export async function findDeadReferences(
  { repository }: SaveContext,
  rows: readonly PastRow[],
  returned: ReadonlySet<PastRow>,
): Promise<DeadReferences> {
  const uses = new Map<Relation, Use[]>();
  for (const row of rows) {
    for (const { relation, ...use } of findFormerTargets(row)) addTo(uses, relation, { row, ...use });
  }

  const dead = new Map<PastRow, Relation[]>();
  const dependents = new Map<PastRow, [PastRow, Relation][]>();
  for (const [relation, own] of uses) {
    const { target, references } = relation;
    const deleted = new Map(
      rows
        .filter((row) => wasDeleted(row) && row.node.model === target)
        .map((row) => [keyOf(references, row.before), row]),
    );
    const distinct = new Map(own.map(({ values }) => [keyOf(references, values), values]));
    const present = new Set(
      (await repository.find(system, target, references, [...distinct.values()])).map((each) =>
        keyOf(references, each),
      ),
    );
    for (const { row, values, key } of own) {
      const [id, { since }] = [keyOf(references, values), row];
      const deletedTarget = deleted.get(id);
      if (deletedTarget && !(since.undone && present.has(id))) addTo(dependents, deletedTarget, [row, relation]);
      else if (!present.has(id) || since.lapsed.has(`${target.name}/${key}`)) addTo(dead, row, relation);
    }
  }

  // If a row cannot be restored, neither can the rows that require it.
  const isUnrestorable = (row: PastRow): boolean =>
    row.record.swept ? !!dead.get(row)?.some(({ optional }) => !optional) : !returned.has(row);
  const lost = new Set([...dependents.keys()].filter(isUnrestorable));
  for (const target of lost) {
    for (const [row, relation] of dependents.get(target) ?? []) {
      addTo(dead, row, relation);
      if (wasDeleted(row) && isUnrestorable(row)) lost.add(row);
    }
  }
  return dead;
}

/**
 * Clears a restored row's optional references to deleted rows. Any other dead reference is an error, so that it never
 * points to a row that has reused the key.
 */
export function clearDeadReferences(reversed: Reversed, dead: DeadReferences): Skipped[] {
  return [...reversed].flatMap(([row, change]) =>
    (dead.get(row) ?? []).flatMap((relation): Skipped[] => {
      const input = change.node.inputs.find(({ reference }) => reference === relation);
      if (!input || !relation.fields.some(({ name }) => Object.hasOwn(change.set, name))) return [];
      if (change.kind !== "insert" || !relation.optional) {
        markUnreadable(change, input, { code: "goneReference" });
        return [];
      }
      Object.assign(change.set, clearedValues(relation.fields));
      return [{ row, reason: "cleared" }];
    }),
  );
}
