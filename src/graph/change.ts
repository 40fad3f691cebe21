import { clearedValues } from "../schema/inputs.js";
import { type AggregateNode, type Input, type Model, type Relation, holdsKey } from "../schema/model.js";
import { addTo } from "../values/add-to.js";
import type { Problem } from "../values/problem.js";
import { type Value, type Values, valueAt } from "../values/value.js";
import type { Draft } from "./draft.js";
import { type LinkChange, type MergedRow, isMoved, survivorsOf } from "./merged-row.js";

/** A foreign key that takes its value from another row of the same save, which may not exist yet. */
export interface Join {
  readonly relation: Relation;
  readonly target: RowChange;
}

/** What a save does to one row. */
export interface RowChange {
  readonly kind: "insert" | "update" | "delete" | "keep";
  readonly node: AggregateNode;
  /** The row that owns it afterwards. */
  readonly parent?: RowChange;
  /** Its place in the form, if it has one. */
  readonly draft?: Draft;
  readonly unseen: boolean;
  /** As stored; empty for an insert. */
  readonly before: Values;
  readonly set: Values;
  readonly joins: readonly Join[];
  readonly links: readonly LinkChange[];
  /** Inputs whose text is no value of their type. */
  readonly unreadable: ReadonlyMap<Input, Problem>;
}

interface OpenChange extends RowChange {
  kind: RowChange["kind"];
  readonly set: Record<string, Value>;
  readonly joins: Join[];
}

export function isWritten(change: RowChange): boolean {
  return change.kind !== "keep" || change.links.length > 0;
}

export function groupByModel(changes: readonly RowChange[]): Map<Model, RowChange[]> {
  const groups = new Map<Model, RowChange[]>();
  for (const change of changes) addTo(groups, change.node.model, change);
  return groups;
}

/** `rows` come parents first, and so do the changes. */
export function changesOf(rows: readonly MergedRow[]): RowChange[] {
  const changes = new Map<MergedRow, OpenChange>();
  for (const row of rows) {
    if (row.removed && !row.theirs) continue;
    const { node, draft, unseen, removed } = row;
    changes.set(row, {
      kind: removed ? "delete" : row.theirs ? "keep" : "insert",
      node,
      parent: row.parent && changes.get(row.parent),
      draft,
      unseen,
      before: row.theirs?.entity.values ?? {},
      set: removed ? {} : { ...row.set },
      joins: [],
      links: removed ? [] : row.links,
      unreadable: removed ? new Map() : row.unreadable,
    });
  }
  for (const [row, change] of changes) if (!row.removed) joinChildren(row, change, changes);
  for (const change of changes.values()) {
    const touched = Object.keys(change.set).length + change.joins.length + change.unreadable.size > 0;
    if (change.kind === "keep" && touched) change.kind = "update";
  }
  raiseVersions(changes);
  return [...changes.values()];
}

function joinChildren(row: MergedRow, change: OpenChange, changes: ReadonlyMap<MergedRow, OpenChange>): void {
  for (const node of row.node.children) {
    const { relation } = node;
    const survivors = survivorsOf(row, node);
    for (const child of survivors) {
      const childChange = changes.get(child);
      if (!childChange || (child.theirs && !isMoved(child))) continue;
      if (holdsKey(relation)) change.joins.push({ relation, target: childChange });
      else childChange.joins.push({ relation: relation.back, target: change });
    }
    const emptied = survivors.length === 0 && !!row.theirs?.entity.children.get(relation.name)?.length;
    if (emptied && holdsKey(relation)) Object.assign(change.set, clearedValues(relation.fields));
  }
}

/** A row's version stands for all that it owns, so it rises with any change under it. */
function raiseVersions(changes: ReadonlyMap<MergedRow, OpenChange>): void {
  const touched = new Set<MergedRow>();
  for (const [row, change] of changes) {
    if (!isWritten(change)) continue;
    for (const start of [row, row.theirs?.parent]) {
      for (let each = start; each && !touched.has(each); each = each.parent) touched.add(each);
    }
  }
  for (const row of touched) {
    const change = changes.get(row);
    const field = row.node.model.version;
    if (!change || !field || change.kind === "delete") continue;
    // A restored row goes on from its old version, which the host may still be holding.
    const last = valueAt(change.before, field.name) ?? row.draft?.base?.texts.get(field.name);
    if (change.kind === "insert" && last === undefined && field.default) continue;
    const next = (typeof last === "object" ? 0n : BigInt(last ?? 0)) + 1n;
    change.set[field.name] = field.type.kind === "integer" && field.type.big ? next : Number(next);
    if (change.kind === "keep") change.kind = "update";
  }
}
