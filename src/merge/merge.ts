import type { AggregateNode } from "../schema/model.js";
import { type RowChange, collectChanges } from "./change.js";
import { type Answers, type Conflict, Conflicts } from "./conflict.js";
import { type Difference, fingerprint } from "./difference.js";
import { type Draft, createDraft, isBlank, rowsOf } from "./draft.js";
import type { Entity } from "./entity.js";
import { fillFields, mergeFields } from "./merge-fields.js";
import { isReordered, mergeOrder } from "./merge-order.js";
import { resolveDeletedRows, resolveOneToOnes, resolveRemovals } from "./merge-removals.js";
import {
  type BaseRow,
  type MergedRow,
  attach,
  emptyRow,
  indexBase,
  indexTheirs,
  rowId,
  subtreeOf,
} from "./merged-row.js";
import { type Digest, takeSnapshot } from "./snapshot.js";
import { isRequired } from "../schema/foreign-keys.js";

export interface Merged {
  /** The change to each row, the root first. Not valid while any conflict is unresolved. */
  readonly changes: readonly RowChange[];
  readonly conflicts: readonly Conflict[];
  /** The changes by others that survive this merge. */
  readonly kept: readonly Difference[];
}

interface MergeState {
  readonly base: Map<string, BaseRow>;
  readonly theirs: Map<string, MergedRow>;
  readonly rowOf: Map<Draft, MergedRow>;
  readonly conflicts: Conflicts;
  readonly combinesTexts: boolean;
}

/** The three-way merge. `mine` carries its base. `theirs` is undefined for a new record and for a deleted one. */
export function merge(
  node: AggregateNode,
  mine: Draft,
  theirs: Entity | undefined,
  answers: Answers,
  digest: Digest,
  now: Date,
  combinesTexts = false,
): Merged {
  const state: MergeState = {
    base: new Map(),
    theirs: new Map(),
    rowOf: new Map(),
    conflicts: new Conflicts(answers, digest),
    combinesTexts,
  };
  const { rowOf, conflicts } = state;
  if (mine.base) indexBase(node, mine.base, state.base);
  if (theirs) {
    indexTheirs(node, { entity: theirs, shown: takeSnapshot(node, theirs, digest) }, state.base, state.theirs);
  }

  const root = mergeRow(node, mine, undefined, state);
  resolveDeletedRows(root, conflicts);
  for (const row of subtreeOf(root)) if (!row.removed) resolveOneToOnes(row, conflicts);
  resolveRemovals(root, rowOf, conflicts);
  for (const row of subtreeOf(root)) if (!row.removed) mergeOrder(row, rowOf, conflicts);

  const rows = subtreeOf(root);
  const gone = findDeletedRows(state);
  const differences = [...rows.flatMap((row) => row.differences), ...gone];
  const strict = differences.filter((difference) => isStrict(difference.node));
  if (strict.length > 0 && (mine.removed || rows.some((row) => row.edited || row.draft?.removed))) {
    const side = conflicts.raise(node, mine, { kind: "stale", differences: strict }, fingerprint(strict));
    if (side === "theirs" && mine.base) {
      const untouched = merge(node, createDraft(node, mine.base), theirs, new Map(), digest, now);
      return { ...untouched, conflicts: conflicts.found.filter(({ kind }) => kind === "stale") };
    }
  }
  // Ignore conflicts inside a row that is being deleted.
  const relevantConflicts = conflicts.found.filter(
    ({ kind, draft }) => kind === "gone" || kind === "kept" || kind === "stale" || !rowOf.get(draft)?.removed,
  );
  return {
    changes: collectChanges(rows, now),
    conflicts: relevantConflicts,
    kept: findKeptDifferences(rows, gone, state),
  };
}

function mergeRow(node: AggregateNode, draft: Draft, parent: MergedRow | undefined, state: MergeState): MergedRow {
  const row = (draft.base && state.theirs.get(rowId(node, draft.base))) ?? emptyRow(node);
  row.draft = draft;
  state.rowOf.set(draft, row);
  const movedByMe = !!draft.base && state.base.get(rowId(node, draft.base))?.parent !== parent?.draft?.base;
  row.edited = movedByMe;
  if (row.theirs) {
    mergeFields(row, draft, row.theirs.shown, state.conflicts, state.combinesTexts && !isStrict(node));
    if (movedByMe && parent) mergeMove(row, draft, parent, state);
  } else {
    fillFields(row, draft);
    row.edited ||= node.children.some((child) => isReordered(draft, child));
    attach(row, parent);
  }
  for (const child of node.children) {
    for (const each of rowsOf(draft, child)) {
      if (!isBlank(child, each) || isRequired(child)) mergeRow(child, each, row, state);
    }
  }
  return row;
}

function mergeMove(row: MergedRow, draft: Draft, parent: MergedRow, state: MergeState): void {
  if (row.parent === parent) return;
  const theirs = row.parent?.theirs?.shown;
  const base = draft.base && state.base.get(rowId(row.node, draft.base))?.parent;
  if (theirs && base && row.differences.some(({ kind }) => kind === "moved")) {
    const side = state.conflicts.raise(row.node, draft, { kind: "move", base, theirs }, theirs.key, parent.draft?.id);
    if (side !== "mine") return;
  }
  attach(row, parent);
}

/** The topmost rows of base that the database no longer has. */
function findDeletedRows({ base, theirs }: MergeState): Difference[] {
  return [...base]
    .filter(
      ([id, { node, parent }]) => !theirs.has(id) && node.parent && parent && theirs.has(rowId(node.parent, parent)),
    )
    .map(([, { node, row }]) => ({ kind: "removed", node, row }));
}

function isStrict(node: AggregateNode | undefined): boolean {
  return node !== undefined && (node.model.strict || isStrict(node.parent));
}

function findKeptDifferences(
  rows: readonly MergedRow[],
  gone: readonly Difference[],
  { rowOf }: MergeState,
): Difference[] {
  const restored = new Set([...rowOf].filter(([, row]) => !row.theirs && !row.removed).map(([draft]) => draft.base));
  const surviving = rows.flatMap((row) => {
    const overwritten = (difference: Difference): boolean =>
      difference.kind === "field" &&
      row.node.inputs.some(
        ({ name, fields }) => name === difference.name && fields.some((each) => Object.hasOwn(row.set, each.name)),
      );
    return (row.removed ? [] : row.differences).flatMap((difference): Difference[] => {
      if (difference.kind === "field" && row.combined?.has(difference.name)) {
        return [{ ...difference, isCombined: true }];
      }
      return overwritten(difference) ? [] : [difference];
    });
  });
  return [...surviving, ...gone.filter(({ row }) => !restored.has(row))];
}
