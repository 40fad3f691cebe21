import type { AggregateNode, Input, Link, OwnedNode } from "../schema/model.js";
import type { ValueError } from "../column-types/problem.js";
import type { Value } from "../column-types/value.js";
import { type RowDifference, type Difference, diffRow } from "./difference.js";
import type { Draft } from "./draft.js";
import type { Entity } from "./entity.js";
import { formerKeys } from "./renumbered.js";
import type { Snapshot } from "./snapshot.js";
import { emptyMap } from "../util/to-map.js";

export interface LinkChange {
  readonly link: Link;
  readonly added: readonly string[];
  readonly removed: readonly string[];
}

/** The working state of one row during a merge. It starts as theirs, or empty for a row that only mine has. */
export interface MergedRow {
  readonly node: AggregateNode;
  /** The row in the database, and its parent there. */
  readonly theirs?: { readonly entity: Entity; readonly shown: Snapshot; readonly parent?: MergedRow };
  /** The same row in base. */
  readonly base?: Snapshot;
  readonly children: Set<MergedRow>;
  readonly differences: Difference[];
  /** True for a stored row that the form did not show, because its collection was cut short. */
  readonly unseen: boolean;
  readonly set: Record<string, Value>;
  readonly unreadable: ReadonlyMap<Input, ValueError>;
  /** The inputs whose value combines the user's edit with someone else's. */
  combined?: Set<string>;
  readonly links: LinkChange[];
  parent?: MergedRow;
  draft?: Draft;
  /** Whether the user changed, added or moved this row. */
  edited: boolean;
  removed: boolean;
}

export interface BaseRow {
  readonly node: AggregateNode;
  readonly row: Snapshot;
  readonly parent?: Snapshot;
}

/** The id that matches a row across base, mine and theirs. It ignores the parent, so a moved row still matches. */
export function rowId(node: AggregateNode, row: { readonly key: string }): string {
  // The root always matches: it was loaded by base's key, though the collation may have matched another spelling.
  return node.parent ? `${node.path}/${row.key}` : "";
}

export function indexBase(node: AggregateNode, row: Snapshot, index: Map<string, BaseRow>, parent?: Snapshot): void {
  index.set(rowId(node, row), { node, row, parent });
  for (const child of node.children) {
    for (const each of row.children.get(child.relation.name) ?? []) indexBase(child, each, index, row);
  }
}

/** Makes a merged row for each row of theirs, and notes how it differs from base. */
export function indexTheirs(
  node: AggregateNode,
  theirs: NonNullable<MergedRow["theirs"]>,
  base: ReadonlyMap<string, BaseRow>,
  index: Map<string, MergedRow>,
  formerKey = theirs.shown.key,
): void {
  const { entity, shown, parent } = theirs;
  const id = rowId(node, { key: formerKey });
  const old = base.get(id);
  const unseen = !old && (!!parent?.unseen || !!parent?.base?.partial.includes(node.relation?.name ?? ""));
  const rowDifferences: RowDifference[] = old ? diffRow(node, old.row, shown) : unseen ? [] : [{ kind: "added" }];
  if (old && old.parent !== parent?.base) rowDifferences.push({ kind: "moved" });
  const differences = rowDifferences.map((difference) => ({ ...difference, node, row: shown }));
  const row: MergedRow = Object.assign(emptyRow(node), { base: old?.row, theirs, differences, unseen });
  attach(row, parent);
  index.set(id, row);
  for (const child of node.children) {
    const { name } = child.relation;
    const shownRows = shown.children.get(name) ?? [];
    const keys = formerKeys(child, old?.row.children.get(name) ?? [], shownRows, formerKey !== shown.key);
    entity.children.get(name)?.forEach((each, at) => {
      indexTheirs(child, { entity: each, shown: shownRows[at]!, parent: row }, base, index, keys[at]);
    });
  }
}

export function emptyRow(node: AggregateNode): MergedRow {
  return {
    node,
    children: new Set(),
    differences: [],
    set: {},
    unreadable: emptyMap,
    links: [],
    unseen: false,
    edited: false,
    removed: false,
  };
}

export function attach(row: MergedRow, parent: MergedRow | undefined): void {
  row.parent?.children.delete(row);
  row.parent = parent;
  parent?.children.add(row);
}

/** Lists a row and all its descendants, parents first. */
export function subtreeOf(row: MergedRow, found: MergedRow[] = []): MergedRow[] {
  found.push(row);
  for (const child of row.children) subtreeOf(child, found);
  return found;
}

export function remainingRows(parent: MergedRow, child: OwnedNode): MergedRow[] {
  return [...parent.children].filter((row) => row.node === child && !row.removed);
}

export function isMoved(row: MergedRow): boolean {
  return row.theirs !== undefined && row.theirs.parent !== row.parent;
}
