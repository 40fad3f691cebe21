import type { Field, OwnedNode } from "../schema/model.js";
import { valueAt } from "../column-types/value.js";
import type { Conflicts } from "./conflict.js";
import { type Draft, rowsOf } from "./draft.js";
import { type MergedRow, remainingRows } from "./merged-row.js";
import type { Snapshot } from "./snapshot.js";

/** Merges the order of each of a row's ordered collections, and numbers the rows that need it. */
export function mergeOrder(parent: MergedRow, rowOf: ReadonlyMap<Draft, MergedRow>, conflicts: Conflicts): void {
  for (const child of parent.node.children) {
    if (!child.position || !parent.draft) continue;
    const rows = new Set(remainingRows(parent, child));
    const mine = rowsOf(parent.draft, child)
      .flatMap((draft) => rowOf.get(draft) ?? [])
      .filter((row) => rows.has(row));
    const stored = storedOrder(parent, child, rows);
    const reordered = chooseOrder(parent, parent.draft, child, mine, stored, conflicts);
    const order = insertAddedRows(reordered, mine, new Set(stored));
    // A row whose move was abandoned is in neither the stored order nor mine, so it goes last.
    const placed = new Set(order);
    const { position, relation } = child;
    const taken = new Set(
      parent.theirs?.entity.outOfScopeRows?.get(relation.name)?.map((row) => String(row[position.name])),
    );
    renumber([...order, ...[...rows].filter((row) => !placed.has(row))], stored, position, taken);
  }
}

export function isReordered(draft: Draft, child: OwnedNode): boolean {
  const base = draft.base?.children.get(child.relation.name) ?? [];
  const mine = new Set(rowsOf(draft, child).map((row) => (row.removed ? undefined : row.base)));
  const own = new Set<Snapshot | undefined>(base);
  const staying = base.filter((row) => mine.has(row));
  return [...mine].filter((row) => own.has(row)).some((row, index) => row !== staying[index]);
}

function storedOrder(parent: MergedRow, child: OwnedNode, rows: ReadonlySet<MergedRow>): MergedRow[] {
  const byEntity = new Map([...rows].map((row) => [row.theirs?.entity, row]));
  return (parent.theirs?.entity.children.get(child.relation.name) ?? []).flatMap(
    (entity) => byEntity.get(entity) ?? [],
  );
}

function chooseOrder(
  parent: MergedRow,
  draft: Draft,
  child: OwnedNode,
  mine: readonly MergedRow[],
  stored: readonly MergedRow[],
  conflicts: Conflicts,
): readonly MergedRow[] {
  const rank = new Map<Snapshot | undefined, number>(
    draft.base?.children.get(child.relation.name)?.map((row, index) => [row, index]),
  );
  const staying = new Set(stored);
  const myOrder = mine.filter((row) => staying.has(row) && rank.has(row.draft?.base));
  const shared = new Set(myOrder);
  const theirOrder = stored.filter((row) => shared.has(row));
  const baseOrder = myOrder.toSorted((a, b) => (rank.get(a.draft?.base) ?? 0) - (rank.get(b.draft?.base) ?? 0));
  if (sameOrder(myOrder, baseOrder) || sameOrder(myOrder, theirOrder)) return stored;
  parent.edited = true;
  if (!sameOrder(theirOrder, baseOrder)) {
    const shown = (rows: readonly MergedRow[]): Snapshot[] => rows.flatMap((row) => row.theirs?.shown ?? []);
    const detail = {
      kind: "order",
      child,
      base: shown(baseOrder),
      theirs: shown(theirOrder),
      mine: shown(myOrder),
    } as const;
    const keys = (rows: readonly Snapshot[]): string => rows.map((row) => row.key).join(" ");
    if (conflicts.raise(parent.node, draft, detail, keys(detail.theirs), keys(detail.mine)) !== "mine") return stored;
  }
  let next = 0;
  return stored.map((row) => (shared.has(row) ? myOrder[next++]! : row));
}

function sameOrder(a: readonly MergedRow[], b: readonly MergedRow[]): boolean {
  return a.every((row, index) => row === b[index]);
}

/** Inserts each row that the user added or moved here before the row that follows it in the form, or else last. */
function insertAddedRows(
  order: readonly MergedRow[],
  mine: readonly MergedRow[],
  stored: ReadonlySet<MergedRow>,
): MergedRow[] {
  const before = new Map<MergedRow, MergedRow[]>();
  let waiting: MergedRow[] = [];
  for (const row of mine) {
    if (stored.has(row)) {
      before.set(row, waiting);
      waiting = [];
    } else waiting.push(row);
  }
  return [...order.flatMap((row) => [...(before.get(row) ?? []), row]), ...waiting];
}

/** Reassigns the collection's existing position numbers, so that gaps survive and unmoved rows are not written. */
function renumber(
  order: readonly MergedRow[],
  stored: readonly MergedRow[],
  field: Field,
  taken: ReadonlySet<string>,
): void {
  const positionOf = (row: MergedRow): bigint | undefined => {
    const value = row.theirs && valueAt(row.theirs.entity.values, field.name);
    return typeof value === "number" || typeof value === "bigint" ? BigInt(value) : undefined;
  };
  const slots = stored.flatMap((row) => positionOf(row) ?? []).sort((a, b) => (a < b ? -1 : a > b ? 1 : 0));
  // If rows were only appended, the existing positions stay as they are, even duplicate or missing ones.
  const appendOnly = sameOrder(stored, order);
  let last = appendOnly ? slots.at(-1) : undefined;
  for (const [index, row] of order.entries()) {
    if (appendOnly && index < stored.length) continue;
    const slot = appendOnly ? undefined : slots[index];
    last = slot !== undefined && (last === undefined || slot > last) ? slot : (last ?? 0n) + 1n;
    // Rows that the user may not see keep their numbers.
    while (last !== slot && taken.has(String(last))) last++;
    if (last !== positionOf(row)) {
      row.set[field.name] = field.type.fromBigInt(last);
    }
  }
}
