import type { Conflicts } from "./conflict.js";
import { type Difference, fingerprint } from "./difference.js";
import { type Draft, walk } from "./draft.js";
import { type MergedRow, attach, subtreeOf, remainingRows } from "./merged-row.js";

/** Resolves the rows of base that someone else deleted. Such a row is restored only if the user chooses that. */
export function resolveDeletedRows(row: MergedRow, conflicts: Conflicts): void {
  const { draft } = row;
  if (draft?.removed || row.removed) return;
  const gone = draft?.base !== undefined && !row.theirs;
  // Deleted rows under a deleted row follow the decision about it, so they raise no conflicts of their own.
  const next = gone ? findStoredDescendants(row) : [...row.children];
  if (gone) {
    const side = hasEdits(row) ? conflicts.raise(row.node, draft, { kind: "gone" }, "") : "theirs";
    if (side === "theirs") cancelInsert(row);
  }
  for (const each of next) resolveDeletedRows(each, conflicts);
}

/** The stored rows that the user moved under a row that is not in the database. */
function findStoredDescendants(row: MergedRow): MergedRow[] {
  return [...row.children].flatMap((child) => (child.theirs ? [child] : findStoredDescendants(child)));
}

function hasEdits(row: MergedRow): boolean {
  return !row.draft?.removed && (row.edited || [...row.children].some(hasEdits));
}

/** Cancels the insert of a row. Stored rows that were moved under it return to their stored parents. */
function cancelInsert(row: MergedRow): void {
  row.removed = true;
  for (const child of [...row.children]) {
    if (child.theirs) attach(child, child.theirs.parent);
    else cancelInsert(child);
  }
}

/** Applies the user's removals. Raises a conflict if someone else changed anything that would be deleted. */
export function resolveRemovals(row: MergedRow, rowOf: ReadonlyMap<Draft, MergedRow>, conflicts: Conflicts): void {
  const { draft } = row;
  if (draft?.removed && !row.removed) {
    const differences = findDifferencesUnder(row, draft, rowOf);
    const detail = { kind: "kept", differences } as const;
    const side = differences.length === 0 ? "mine" : conflicts.raise(row.node, draft, detail, fingerprint(differences));
    if (side === "mine") for (const each of subtreeOf(row)) each.removed = true;
    if (side !== "theirs") return;
    // The user chose to keep the row, so its children that someone else deleted still need resolving.
    for (const child of [...row.children]) resolveDeletedRows(child, conflicts);
  }
  const unwanted = draft?.removed && !row.theirs;
  const next = unwanted ? findStoredDescendants(row) : [...row.children];
  if (unwanted) cancelInsert(row);
  for (const each of next) resolveRemovals(each, rowOf, conflicts);
}

function findDifferencesUnder(row: MergedRow, draft: Draft, rowOf: ReadonlyMap<Draft, MergedRow>): Difference[] {
  const inForm = new Set<MergedRow>();
  walk(row.node, draft, (_node, each) => {
    const merged = rowOf.get(each);
    if (merged) inForm.add(merged);
  });
  // Rows that someone else moved out of this row count as changes too, unless the row itself is already deleted.
  return [...new Set([...(row.theirs ? inForm : []), ...subtreeOf(row)])].flatMap((each) => {
    // The user moved this row out to keep it, but it is back because the chosen parent was deleted.
    const returned = each.theirs && each.draft && !inForm.has(each) && each.differences.length === 0;
    return returned ? [{ kind: "moved", node: each.node, row: each.theirs.shown } as const] : each.differences;
  });
}

/** Raises a conflict where the user and someone else each put a row into the same one-to-one relation. */
export function resolveOneToOnes(parent: MergedRow, conflicts: Conflicts): void {
  for (const child of parent.node.children) {
    if (child.relation.isList || !parent.draft) continue;
    const rows = remainingRows(parent, child).filter((row) => !row.draft?.removed);
    const theirs = rows.find((row) => row.differences.some(({ kind }) => kind === "added" || kind === "moved"));
    const mine = rows.find((row) => row !== theirs && row.theirs?.parent !== parent);
    if (!theirs?.theirs || !mine) continue;
    const detail = { kind: "occupied", child, theirs: theirs.theirs.shown } as const;
    const state = fingerprint(subtreeOf(theirs).flatMap((row) => row.differences));
    const side = conflicts.raise(parent.node, parent.draft, detail, state);
    if (side === "mine") for (const row of subtreeOf(theirs)) row.removed = true;
    if (side !== "theirs") continue;
    if (mine.theirs) attach(mine, mine.theirs.parent);
    else cancelInsert(mine);
  }
}
