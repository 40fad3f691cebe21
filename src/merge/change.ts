import { clearedValues } from "../schema/inputs.js";
import {
  type AggregateNode,
  type Input,
  type Model,
  type Relation,
  type Link,
  type Field,
  emptyNode,
} from "../schema/model.js";
import type { ValueError } from "../column-types/problem.js";
import { type Value, type Values, valueAt } from "../column-types/value.js";
import type { Draft } from "./draft.js";
import type { Entity } from "./entity.js";
import { type LinkChange, type MergedRow, isMoved, remainingRows } from "./merged-row.js";
import type { RowImage } from "../schema/row-image.js";
import { recordIdOf } from "../schema/row-key.js";
import { emptyMap } from "../util/to-map.js";
import { groupBy } from "../util/group-by.js";
import { without } from "./difference.js";
import { holdsForeignKey } from "../schema/foreign-keys.js";

/** A foreign key that takes its value from another row of the same save, which may not exist yet. */
export interface Join {
  readonly relation: Relation;
  readonly target: RowChange;
}

/** What a save does to one row. */
export interface RowChange {
  readonly kind: "insert" | "update" | "delete" | "keep";
  readonly node: AggregateNode;
  /** The row that owns this one after the save. */
  readonly parent?: RowChange;
  /** The row that owned this one before the save. Present only if the row has moved. */
  readonly formerParent?: RowChange;
  /** The stored row, with all the rows that it owned. */
  readonly entity?: Entity;
  /** True for a soft delete: an update that marks the row as deleted and leaves its owned rows untouched. */
  readonly soft: boolean;
  /** The row's draft, if the row is in the form. */
  readonly draft?: Draft;
  readonly unseen: boolean;
  /** The stored values. Empty for an insert. */
  readonly before: Values;
  readonly set: Values;
  /** The fields in `set` that a hook, a scope or Regraft supplied, rather than the user. */
  readonly automatic: readonly string[];
  readonly joins: readonly Join[];
  readonly links: readonly LinkChange[];
  /** Inputs whose text could not be parsed as their type. */
  readonly unreadable: ReadonlyMap<Input, ValueError>;
  /** In an undo: the row as the database held it, and the same values as the history's record has them. */
  image?: {
    readonly row: RowImage;
    readonly past: Values;
    /** False when the row cannot have its old key back. */
    readonly keepsKey: boolean;
    /** The reverted fields whose old values only the image can write. */
    readonly unwritable: readonly Field[];
    /** The references that are left to the database to check. */
    readonly unchecked: readonly Relation[];
  };
}

interface OpenChange extends RowChange {
  kind: RowChange["kind"];
  formerParent?: RowChange;
  automatic: readonly string[];
  unreadable: RowChange["unreadable"];
  readonly set: Record<string, Value>;
  readonly joins: Join[];
}

/** The id of the row as it is stored. */
export function recordOf({ node: { model }, before }: RowChange): string {
  return recordIdOf(model, before);
}

export function isWritten(change: RowChange): boolean {
  return change.kind !== "keep" || change.links.length > 0;
}

/** Whether the change deletes the row, either for real or by a soft delete. */
export function isRemoval({ kind, soft }: RowChange): boolean {
  return kind === "delete" || soft;
}

export function actionOf(change: RowChange): "create" | "update" | "delete" {
  return change.kind === "insert" ? "create" : isRemoval(change) ? "delete" : "update";
}

/** Adds values for the change to write. Call it before the changes are planned. */
export function amend(change: RowChange, values: Values): void {
  if (change.kind === "delete" || Object.keys(values).length === 0) return;
  const added = Object.keys(values).filter((name) => !Object.hasOwn(change.set, name));
  (change as OpenChange).automatic = [...change.automatic, ...added];
  Object.assign(change.set, values);
  if (change.kind === "keep") (change as OpenChange).kind = "update";
}

/** Records why an input cannot be saved. It replaces the map, because rows without such inputs share one. */
export function markUnreadable(row: Pick<RowChange, "unreadable">, input: Input, problem: ValueError): void {
  (row as OpenChange).unreadable = new Map(row.unreadable).set(input, problem);
}

export function markReadable(change: RowChange, input: Input): void {
  (change as OpenChange).unreadable = new Map([...change.unreadable].filter(([each]) => each !== input));
}

/** An update of a stored row that lies outside the saved aggregate. */
export function createUpdate(model: Model, before: Values, set: Values): RowChange {
  return {
    kind: "update",
    node: emptyNode(model),
    soft: false,
    unseen: false,
    before,
    set,
    automatic: Object.keys(set),
    joins: [],
    links: [],
    unreadable: emptyMap,
  };
}

export function groupByModel(changes: readonly RowChange[]): Map<Model, RowChange[]> {
  return groupBy(changes, (change) => change.node.model);
}

/** Turns merged rows into changes. `rows` must list parents first, and the changes keep that order. */
export function collectChanges(rows: readonly MergedRow[], now: Date): RowChange[] {
  const changes = new Map<MergedRow, OpenChange>();
  for (const row of rows) {
    if (row.removed && !row.theirs) continue;
    const { node, draft, unseen, removed } = row;
    const parent = row.parent && changes.get(row.parent);
    if (row.parent?.removed && (!parent || parent.soft)) continue;
    // A row is hard-deleted with its parent, even if its own model uses soft deletes.
    const soft = removed && !!node.model.softDelete && parent?.kind !== "delete";
    changes.set(row, {
      kind: soft ? "update" : removed ? "delete" : row.theirs ? "keep" : "insert",
      node,
      parent,
      entity: row.theirs?.entity,
      soft,
      draft,
      unseen,
      before: row.theirs?.entity.values ?? {},
      set: Object.assign({}, removed ? {} : row.set, markOf(row, soft, now)),
      automatic: [],
      joins: [],
      links: removed ? [] : row.links,
      unreadable: removed ? emptyMap : row.unreadable,
    });
  }
  for (const [row, change] of changes) {
    if (!row.removed) joinChildren(row, change, changes);
    if (row.theirs?.parent && isMoved(row)) change.formerParent = changes.get(row.theirs.parent);
  }
  for (const change of changes.values()) {
    const touched = Object.keys(change.set).length + change.joins.length + change.unreadable.size > 0;
    if (change.kind === "keep" && touched) change.kind = "update";
    if (!change.soft) amend(change, change.draft?.supplied ?? {});
  }
  raiseVersions([...changes.values()]);
  return [...changes.values()];
}

/** The value to write to the soft-delete field: set for a soft delete, and cleared for a new row. */
function markOf({ node, theirs }: MergedRow, soft: boolean, now: Date): Values {
  const field = node.model.softDelete;
  if (field && soft) return { [field.name]: field.type.softDelete!.deleted(now) };
  return field && !theirs ? { [field.name]: field.type.softDelete!.live } : {};
}

function joinChildren(row: MergedRow, change: OpenChange, changes: ReadonlyMap<MergedRow, OpenChange>): void {
  for (const node of row.node.children) {
    const { relation } = node;
    const survivors = remainingRows(row, node);
    for (const child of survivors) {
      const childChange = changes.get(child);
      if (!childChange || (child.theirs && !isMoved(child))) continue;
      if (holdsForeignKey(relation)) change.joins.push({ relation, target: childChange });
      else childChange.joins.push({ relation: relation.back, target: change });
    }
    const emptied = survivors.length === 0 && !!row.theirs?.entity.children.get(relation.name)?.length;
    if (emptied && holdsForeignKey(relation)) Object.assign(change.set, clearedValues(relation.fields));
  }
}

/** Increments, once, the version of each changed row and its ancestors, since a version covers all owned rows. */
export function raiseVersions(changes: readonly RowChange[]): void {
  const touched = new Set<RowChange>();
  for (const change of changes.filter(isWritten)) {
    for (const start of [change, change.formerParent]) {
      for (let each = start; each && !touched.has(each); each = each.parent) touched.add(each);
    }
  }

  for (const change of touched) {
    const field = change.node.model.version;
    if (!field || change.kind === "delete" || Object.hasOwn(change.set, field.name)) continue;
    // A restored row continues from its old version, because the host application may still hold that number.
    const last = valueAt(change.before, field.name) ?? change.draft?.base?.texts.get(field.name);
    if (change.kind === "insert" && last === undefined && field.default) continue;
    const next = (typeof last === "object" ? 0n : BigInt(last ?? 0)) + 1n;
    amend(change, { [field.name]: field.type.fromBigInt(next) });
  }
}

/** Makes a foreign key take its value from another row of the same save. Call it before planning. */
export function join(change: RowChange, relation: Relation, target: RowChange): void {
  for (const { name } of relation.fields) delete (change as OpenChange).set[name];
  (change as OpenChange).joins.push({ relation, target });
  if (change.kind === "keep") (change as OpenChange).kind = "update";
}

/** The keys that a row is linked to after the save. */
export function linkKeysAfter({ entity, links }: RowChange, link: Link): string[] {
  const { added = [], removed = [] } = links.find((each) => each.link === link) ?? {};
  return [...without(entity?.links.get(link.name) ?? [], removed), ...added];
}

/** Drops the added links for which `keeps` returns false. Call it before planning. */
export function narrowLinks(change: RowChange, keeps: (link: Link, key: string) => boolean): void {
  const links = change.links.map((each) => ({ ...each, added: each.added.filter((key) => keeps(each.link, key)) }));
  Object.assign(change, { links: links.filter(({ added, removed }) => added.length + removed.length > 0) });
}

/** Whether the change is to the root row of an aggregate. */
export function isRootChange({ node }: RowChange): boolean {
  return node.path === "";
}
