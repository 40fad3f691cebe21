import type { Conflicts } from "./conflict.js";
import { type Difference, fingerprint } from "./difference.js";
import { type Draft, walk } from "./draft.js";
import { type MergedRow, attach, subtreeOf, remainingRows } from "./merged-row.js";

/** Decides about rows of base that they removed: such a row returns only if the user says so. */
export function resolveDeletedRows(row: MergedRow, conflicts: Conflicts): void {
  const { draft } = row;
  if (draft?.removed || row.removed) return;
  const gone = draft?.base !== undefined && !row.theirs;
  // The gone rows under a gone row share its fate, so they raise no conflicts of their own.
  const next = gone ? storedUnder(row) : [...row.children];
  if (gone) {
    const side = hasEdits(row) ? conflicts.raise(row.node, draft, { kind: "gone" }, "") : "theirs";
    if (side === "theirs") abandon(row);
  }
  for (const each of next) resolveDeletedRows(each, conflicts);
}

/** The stored rows that were moved under a row that is not stored. */
function storedUnder(row: MergedRow): MergedRow[] {
  return [...row.children].flatMap((child) => (child.theirs ? [child] : storedUnder(child)));
}

function hasEdits(row: MergedRow): boolean {
  return !row.draft?.removed && (row.edited || [...row.children].some(hasEdits));
}

/** Gives up a row that was to be inserted. Stored rows that were moved under it go back. */
function abandon(row: MergedRow): void {
  row.removed = true;
  for (const child of [...row.children]) {
    if (child.theirs) attach(child, child.theirs.parent);
    else abandon(child);
  }
}

/** Carries out my removals, unless they changed something that would go with the row. */
export function resolveRemovals(row: MergedRow, rowOf: ReadonlyMap<Draft, MergedRow>, conflicts: Conflicts): void {
  const { draft } = row;
  if (draft?.removed && !row.removed) {
    const differences = changesUnder(row, draft, rowOf);
    const clash = { kind: "kept", differences } as const;
    const side = differences.length === 0 ? "mine" : conflicts.raise(row.node, draft, clash, fingerprint(differences));
    if (side === "mine") for (const each of subtreeOf(row)) each.removed = true;
    if (side !== "theirs") return;
    // The row stays after all, so the rows under it that they removed are decided now.
    for (const child of [...row.children]) resolveDeletedRows(child, conflicts);
  }
  const unwanted = draft?.removed && !row.theirs;
  const next = unwanted ? storedUnder(row) : [...row.children];
  if (unwanted) abandon(row);
  for (const each of next) resolveRemovals(each, rowOf, conflicts);
}

function changesUnder(row: MergedRow, draft: Draft, rowOf: ReadonlyMap<Draft, MergedRow>): Difference[] {
  const inForm = new Set<MergedRow>();
  walk(row.node, draft, (_node, each) => {
    const merged = rowOf.get(each);
    if (merged) inForm.add(merged);
  });
  // Rows that they moved out of it count too, unless there is nothing left to remove.
  return [...new Set([...(row.theirs ? inForm : []), ...subtreeOf(row)])].flatMap((each) => {
    // I moved it out to keep it, and it is back because the parent that I chose is gone.
    const returned = each.theirs && each.draft && !inForm.has(each) && each.differences.length === 0;
    return returned ? [{ kind: "moved", node: each.node, row: each.theirs.shown } as const] : each.differences;
  });
}

/** A one-to-one has room for one row, and both of us may have put one there. */
export function resolveOneToOnes(parent: MergedRow, conflicts: Conflicts): void {
  for (const child of parent.node.children) {
    if (child.relation.isList || !parent.draft) continue;
    const rows = remainingRows(parent, child).filter((row) => !row.draft?.removed);
    const theirs = rows.find((row) => row.differences.some(({ kind }) => kind === "added" || kind === "moved"));
    const mine = rows.find((row) => row !== theirs && row.theirs?.parent !== parent);
    if (!theirs?.theirs || !mine) continue;
    const clash = { kind: "occupied", child, theirs: theirs.theirs.shown } as const;
    const state = fingerprint(subtreeOf(theirs).flatMap((row) => row.differences));
    const side = conflicts.raise(parent.node, parent.draft, clash, state);
    if (side === "mine") for (const row of subtreeOf(theirs)) row.removed = true;
    if (side !== "theirs") continue;
    if (mine.theirs) attach(mine, mine.theirs.parent);
    else abandon(mine);
  }
}
