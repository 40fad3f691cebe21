// Entities and changes as the user's own code sees them: plain objects, with values as Prisma gives them.
import type { Row } from "../../database/client/client.js";
import { toPlainRow } from "../../database/query/convert.js";
import { type RowChange, actionOf, isRemoval, isWritten, linkKeysAfter } from "../../merge/change.js";
import type { Entity } from "../../merge/entity.js";
import { finalTuple, isPending, writes } from "../../merge/tuples.js";
import type { AggregateNode, Link, OwnedNode, Model, Field } from "../../schema/model.js";
import { rename, valuesOfKeys } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import type { Values } from "../../column-types/value.js";

/**
 * Converts an entity to a plain object. `targets` holds the full linked rows by key; without it, links have only keys.
 */
export function toGraph(
  node: AggregateNode,
  entity: Entity,
  targets?: ReadonlyMap<Link, ReadonlyMap<string, Row>>,
  fieldsOf = (model: Model): readonly Field[] => model.fields,
): Row {
  const graph = toPlainRow(fieldsOf(node.model), entity.values);
  for (const child of node.children) {
    const rows = entity.children.get(child.relation.name) ?? [];
    graph[child.relation.name] = toRelationValue(
      child,
      rows.map((row) => toGraph(child, row, targets, fieldsOf)),
    );
  }
  for (const link of node.links) {
    const [keys = [], whole] = [entity.links.get(link.name), targets?.get(link)];
    graph[link.name] = whole ? keys.flatMap((key) => whole.get(key) ?? []) : linkRows(link, keys, entity.values);
  }
  return addOutOfScopeRows(node, entity, graph);
}

/** Adds the rows that this user may not see, because rules and hooks are written once for all roles. */
function addOutOfScopeRows({ whole }: AggregateNode, entity: Entity | undefined, graph: Row): Row {
  for (const { relation } of whole ? [...whole.children, ...whole.links] : []) {
    const { name, isList } = relation;
    const rest = entity?.outOfScopeRows?.get(name) ?? [];
    graph[name] = isList ? [...((graph[name] ?? []) as Row[]), ...rest] : (graph[name] ?? rest[0] ?? null);
  }
  return graph;
}

function toRelationValue({ relation }: OwnedNode, rows: Row[]): Row[] | Row | null {
  return relation.isList ? rows : (rows[0] ?? null);
}

/** Builds a link's rows from its keys. With a join table, they are rows of that table, as in Prisma. */
export function linkRows({ target, far, relation: { back } }: Link, keys: readonly string[], owner: Values): Row[] {
  return valuesOfKeys(target.key, keys).map((key) =>
    far
      ? toPlainRow(far.model.fields, {
          ...rename(back.references, back.fields, owner),
          ...rename(far.references, far.fields, key),
        })
      : toPlainRow(target.key, key),
  );
}

/** The changes of one save, as a tree. */
export class ChangeTree {
  private readonly children = new Map<RowChange | undefined, RowChange[]>();
  private readonly movedOut = new Map<RowChange | undefined, RowChange[]>();
  /** Returns a row's values after the change. Until the rows are written, it returns only those known in advance. */
  valuesOf: (change: RowChange) => Values = intendedValues;

  constructor(readonly changes: readonly RowChange[]) {
    for (const change of changes) {
      addTo(this.children, change.parent, change);
      if (change.formerParent) addTo(this.movedOut, change.formerParent, change);
    }
  }

  /** Lists the written changes of a row and its descendants. A moved row counts under both its old and new parent. */
  writtenUnder(change: RowChange): RowChange[] {
    const below = this.children.get(change)?.flatMap((child) => this.writtenUnder(child)) ?? [];
    return [...new Set([...(isWritten(change) ? [change] : []), ...below, ...(this.movedOut.get(change) ?? [])])];
  }

  before({ node, entity }: RowChange): Row | null {
    return entity ? toGraph(node, entity) : null;
  }

  after(change: RowChange): Row | null {
    if (isRemoval(change)) return null;
    const { node, entity } = change;
    const values = this.valuesOf(change);
    const graph = toPlainRow(node.model.fields, values);
    for (const child of node.children) {
      const rows = (this.children.get(change) ?? [])
        .map((row) => (row.node === child ? this.after(row) : null))
        .filter((row) => row !== null);
      const { position } = child;
      if (position) rows.sort((a, b) => Number(a[position.name]) - Number(b[position.name]));
      graph[child.relation.name] = toRelationValue(child, rows);
    }
    for (const link of node.links) graph[link.name] = linkRows(link, linkKeysAfter(change, link), values);
    return addOutOfScopeRows(node, entity, graph);
  }

  /** Converts a change to the public `Change` type. */
  describe(change: RowChange): Row {
    const { model } = change.node;
    const keysOf = ({ target }: Link, keys: readonly string[]): Row[] =>
      valuesOfKeys(target.key, keys).map((key) => toPlainRow(target.key, key));
    return {
      model: model.name,
      action: actionOf(change),
      before: change.entity ? Object.freeze(toPlainRow(model.fields, change.before)) : null,
      after: isRemoval(change) ? null : Object.freeze(toPlainRow(model.fields, this.valuesOf(change))),
      fields: model.fields.filter((field) => writes(change, [field])).map(({ name }) => name),
      links: Object.fromEntries(
        change.links.map(({ link, added, removed }) => [
          link.name,
          { added: keysOf(link, added), removed: keysOf(link, removed) },
        ]),
      ),
    };
  }
}

export function intendedValues(change: RowChange): Values {
  const known = change.node.model.fields.flatMap((field) => {
    const { past, unwritable } = change.image ?? {};
    const [value = null] = unwritable?.includes(field) ? [past![field.name]] : finalTuple(change, [field]);
    return isPending(value) || (value === null && !field.optional) ? [] : [[field.name, value] as const];
  });
  return Object.fromEntries(known);
}
