import { type RowChange, amend, isRemoval } from "../merge/change.js";
import type { Field } from "../schema/model.js";
import { addTo } from "../util/add-to.js";
import { valueAt } from "../column-types/value.js";
import type { Reversed } from "./amendments.js";
import { isUnchangedSince } from "./drafts.js";
import type { PastRow } from "./past-rows.js";

/** Restores the rows' old positions. If someone has reordered the rows since, their order is kept. */
export function restorePositions(changes: readonly RowChange[], reversed: Reversed): void {
  const pastOf = new Map([...reversed].map(([row, change]) => [change, row]));
  const collections = new Map<RowChange | undefined, Map<object, RowChange[]>>();
  for (const change of changes) {
    if (!change.node.relation?.isList || !change.node.model.position || isRemoval(change)) continue;
    if (!collections.has(change.parent)) collections.set(change.parent, new Map());
    addTo(collections.get(change.parent)!, change.node, change);
  }
  for (const siblings of [...collections.values()].flatMap((byNode) => [...byNode.values()])) {
    renumber(siblings, siblings[0]!.node.model.position!, pastOf);
  }
}

function renumber(siblings: readonly RowChange[], field: Field, pastOf: ReadonlyMap<RowChange, PastRow>): void {
  const { name } = field;
  const renumbered = siblings.flatMap((change) => {
    const row = pastOf.get(change);
    return row && change.kind !== "insert" && Object.hasOwn(row.before, name) ? [{ row, change }] : [];
  });
  const undisturbed = renumbered.every(
    ({ row, change }) => change.formerParent || isUnchangedSince(row, field, change.before),
  );
  for (const { row, change } of renumbered) {
    // Skip a row that someone has since moved to another parent, because its position belongs to that collection.
    if (change.formerParent || (undisturbed && row.formerParent === row.parent)) {
      amend(change, { [name]: row.before[name] ?? null });
    }
  }

  const { model, relation } = siblings[0]!.node;
  if (!model.uniques.some((unique) => unique.includes(field))) return;
  const taken = new Set(
    siblings[0]!.parent?.entity?.outOfScopeRows?.get(relation!.name)?.map((row) => String(row[name])),
  );
  const numbered = siblings.flatMap((change) => {
    const value = Object.hasOwn(change.set, name) ? change.set[name] : valueAt(change.before, name);
    const returning = change.kind === "insert" || !!change.formerParent || Object.hasOwn(change.set, name);
    return typeof value === "number" || typeof value === "bigint" ? [{ change, number: BigInt(value), returning }] : [];
  });
  if (!numbered.some(({ returning }) => returning)) return;

  // A row gets its old position back even if another row has taken it, and the following rows shift down.
  numbered.sort((a, b) => Number(a.number - b.number) || Number(b.returning) - Number(a.returning));
  let last: bigint | undefined;
  for (const { change, number } of numbered) {
    last = last !== undefined && number <= last ? last + 1n : number;
    while (taken.has(String(last))) last++;
    if (last !== number) {
      amend(change, { [name]: field.type.fromBigInt(last) });
    }
  }
}
