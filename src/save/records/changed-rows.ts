import { type RowChange, isRemoval, linkKeysAfter } from "../../merge/change.js";
import { writes } from "../../merge/tuples.js";
import { intendedValues } from "../user-code/change-tree.js";
import { type LinkedRow, attachRow, createLinkedRow } from "./linked-row.js";
import type { RowLoader } from "./row-loader.js";

/** Builds the rows of a save as they will be once it is written. `changes` must list parents first. */
export function linkChangedRows(loader: RowLoader, changes: readonly RowChange[]): Map<RowChange, LinkedRow> {
  const rows = new Map<RowChange, LinkedRow>();
  for (const change of changes) {
    const { node, entity, parent } = change;
    const { model } = node.whole ?? node;
    const values = { ...intendedValues(change) };
    for (const { fields } of change.unreadable.keys()) for (const { name } of fields) delete values[name];
    const links = node.links.map((link) => [link.name, linkKeysAfter(change, link)] as const);
    const references = node.model.relations.filter(({ fields }) => writes(change, fields));
    const row = createLinkedRow(model, values, {
      storedKey: entity?.key,
      isLeftOut: isRemoval(change),
      links: new Map(links),
      related: new Map(node.children.map(({ relation }) => [relation.name, []])),
      unloaded: new Set(entity?.outOfScopeRows?.keys()),
      changed: new Set(references.map(({ name }) => name)),
    });
    rows.set(change, loader.add(row));
    if (parent && node.relation && rows.has(parent)) attachRow(rows.get(parent)!, node.relation.name, row);
  }
  for (const [{ node }, row] of rows) {
    for (const { position, relation } of node.children) {
      const rankOf = ({ values }: LinkedRow): number => Number(values[position!.name]);
      if (position) row.related.get(relation.name)!.sort((a, b) => rankOf(a) - rankOf(b));
    }
  }
  return rows;
}

/** Builds the stored rows of a save as they were before it. */
export function linkStoredRows(loader: RowLoader, changes: readonly RowChange[]): Map<RowChange, LinkedRow> {
  const rows = new Map<RowChange, LinkedRow>();
  for (const change of changes) {
    const { node, entity } = change;
    if (!entity) continue;
    const row = createLinkedRow((node.whole ?? node).model, entity.values, { storedKey: entity.key });
    rows.set(change, Object.assign(loader.add(row), { parent: rows.get((change.formerParent ?? change.parent)!) }));
  }
  return rows;
}
