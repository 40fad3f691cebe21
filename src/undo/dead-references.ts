import { system } from "../access/actor.js";
import { clearedValues } from "../schema/inputs.js";
import type { Relation } from "../schema/model.js";
import { keyOf } from "../schema/row-key.js";
import { addTo } from "../util/add-to.js";
import type { Values } from "../column-types/value.js";
import type { SaveContext } from "../save/validation/findings.js";
import type { Reversed } from "./amendments.js";
import { type PastRow, findFormerTargets, wasDeleted } from "./past-rows.js";
import type { Skipped } from "./reversal.js";

export type DeadReferences = ReadonlyMap<PastRow, readonly Relation[]>;

interface Use {
  readonly row: PastRow;
  readonly values: Values;
  readonly key?: string;
}

/** The old references whose targets are gone, and are not coming back. `returned` are the rows of the aggregate that do. */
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
  const waiting = new Map<PastRow, [PastRow, Relation][]>();
  for (const [relation, own] of uses) {
    const { target, references } = relation;
    const erased = new Map(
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
      const fellow = erased.get(id);
      if (fellow && !(since.undone && present.has(id))) addTo(waiting, fellow, [row, relation]);
      else if (!present.has(id) || since.lapsed.has(`${target.name}/${key}`)) addTo(dead, row, relation);
    }
  }

  // A row that cannot come back takes along those that need it.
  const cannot = (row: PastRow): boolean =>
    row.record.swept ? !!dead.get(row)?.some(({ optional }) => !optional) : !returned.has(row);
  const lost = new Set([...waiting.keys()].filter(cannot));
  for (const target of lost) {
    for (const [row, relation] of waiting.get(target) ?? []) {
      addTo(dead, row, relation);
      if (wasDeleted(row) && cannot(row)) lost.add(row);
    }
  }
  return dead;
}

/** A row comes back without an optional reference. Any other is a fault, and must never reach the key's next holder. */
export function clearDeadReferences(reversed: Reversed, dead: DeadReferences): Skipped[] {
  return [...reversed].flatMap(([row, change]) =>
    (dead.get(row) ?? []).flatMap((relation): Skipped[] => {
      const input = change.node.inputs.find(({ reference }) => reference === relation);
      if (!input || !relation.fields.some(({ name }) => Object.hasOwn(change.set, name))) return [];
      if (change.kind !== "insert" || !relation.optional) {
        (change.unreadable as Map<unknown, unknown>).set(input, { code: "goneReference" });
        return [];
      }
      Object.assign(change.set, clearedValues(relation.fields));
      return [{ row, reason: "cleared" }];
    }),
  );
}
