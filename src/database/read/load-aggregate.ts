import type { Entity } from "../../merge/entity.js";
import { foldText } from "../../merge/tuples.js";
import {
  type AggregateNode,
  type Field,
  type Link,
  type OwnedNode,
  type Relation,
  isOwned,
  isSoftDeleted,
} from "../../schema/model.js";
import { hasNull, keyOf, recordIdOf, rename } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import type { Values } from "../../column-types/value.js";
import type { Row, Where } from "../client/client.js";
import { buildSelect, valuesOfRow } from "../query/convert.js";
import { buildScope, withinScope } from "../query/scope.js";
import { whereAnyOf, whereEqual, whereLive, whereThrough } from "../query/where.js";
import type { ReadRow } from "./read-rows.js";
import { type Reader, ascending } from "./reader.js";
import { chunks } from "../../util/chunks.js";
import { toMap } from "../../util/to-map.js";
import { readTogether } from "../client/read-together.js";
import { joinFieldsOf } from "../../schema/foreign-keys.js";

/** How much of an aggregate to load. A save loads all of it; a page stops where a browser would struggle. */
export interface Limits {
  /** The most rows to load for each level, counted across all its parents. */
  readonly rows: number;
  readonly links: number;
}

export interface LoadOptions {
  readonly limits?: Limits;
  /** The keys of soft-deleted rows that should be loaded anyway, by level. */
  readonly revived?: ReadonlyMap<AggregateNode, readonly Values[]>;
}

interface MutableEntity extends Entity {
  readonly children: Map<string, Entity[]>;
  readonly partial: string[];
}

/** Loads an aggregate with one query for each level and each many-to-many, however many rows there are. */
export async function loadAggregate(
  reader: Reader,
  node: AggregateNode,
  key: Values,
  options: LoadOptions,
): Promise<Entity | undefined> {
  const where = whereEqual(node.model.key, key);
  const early = reader.readsConcurrently ? node.children : [];
  const [[root] = [], ...levels] = await readTogether([
    () => loadLevel(reader, node, where, options),
    ...early.map((child) => () => loadLevel(reader, child, whereThrough(child.relation.back, where), options)),
  ]);
  if (!root) return undefined;
  await loadChildren(
    { ...options, reader, seen: new Set([`${node.model.name}/${root.key}`]) },
    node,
    [root],
    where,
    levels,
  );
  return root;
}

/** Loads many aggregates, with one set of queries for every few hundred records. */
export async function loadAggregates(
  reader: Reader,
  node: AggregateNode,
  keys: readonly Values[],
  options: LoadOptions,
): Promise<(Entity | undefined)[]> {
  if (keys.length === 1) return [await loadAggregate(reader, node, keys[0]!, options)];
  const fields = node.model.key;
  const load = { ...options, reader, seen: new Set(keys.map((key) => recordIdOf(node.model, key))) };
  const found = new Map<string, Entity>();
  for (const where of chunks(keys, 400).flatMap((some) => whereAnyOf(fields, some))) {
    const roots = await loadLevel(reader, node, where, options);
    await loadChildren(load, node, roots, where);
    for (const root of roots) found.set(root.key, root);
  }
  return keys.map((key) => found.get(keyOf(fields, key)));
}

interface LoadContext extends LoadOptions {
  readonly reader: Reader;
  /**
   * The rows loaded so far. A cycle or two owned relations may reach a row twice; it is edited where it is first found.
   */
  readonly seen: Set<string>;
}

async function loadChildren(
  load: LoadContext,
  node: AggregateNode,
  parents: readonly MutableEntity[],
  parentWhere: Where,
  loadedLevels: readonly MutableEntity[][] = [],
): Promise<void> {
  const { reader, limits, seen } = load;
  for (const [index, child] of node.children.entries()) {
    const { relation, model } = child;
    const where = whereThrough(relation.back, parentWhere);
    const loaded = loadedLevels[index] ?? (await loadLevel(reader, child, where, load));
    const rows = loaded.slice(0, limits?.rows).filter(({ key }) => !seen.has(`${model.name}/${key}`));
    const byParent = groupByParent(relation, parents, rows);
    const isTruncated = loaded.length > (limits?.rows ?? Infinity);
    for (const parent of parents) {
      const own = byParent.get(parent) ?? [];
      parent.children.set(relation.name, own);
      if (isTruncated && (relation.isList || own.length === 0)) parent.partial.push(relation.name);
    }
    const attached = [...byParent.values()].flat();
    for (const { key } of attached) seen.add(`${model.name}/${key}`);
    await loadChildren(load, child, attached, where);
  }
}

/**
 * Groups rows by parent. The database matched keys by its collation, so a foreign key's text may differ from the key's.
 */
function groupByParent(
  relation: Relation,
  parents: readonly MutableEntity[],
  rows: readonly MutableEntity[],
): Map<MutableEntity, MutableEntity[]> {
  const [near, far] = joinFieldsOf(relation);
  const formatKey = (values: Values): string =>
    JSON.stringify(near.map(({ name, codec }) => codec.show(values[name] ?? null)));
  const byExactKey = new Map(
    parents.filter(({ values }) => !hasNull(near, values)).map((parent) => [formatKey(parent.values), parent]),
  );
  const byFoldedKey = new Map([...byExactKey].map(([keyText, parent]) => [foldText(keyText), parent]));
  const groups = new Map<MutableEntity, MutableEntity[]>();
  for (const row of rows) {
    const keyText = formatKey(rename(far, near, row.values));
    const parent = byExactKey.get(keyText) ?? byFoldedKey.get(foldText(keyText));
    if (parent) addTo(groups, parent, row);
  }
  return groups;
}

async function loadLevel(
  reader: Reader,
  node: AggregateNode,
  where: Where,
  { limits, revived }: LoadOptions,
): Promise<MutableEntity[]> {
  const { model } = node;
  const select: Row = {};
  for (const link of node.links) {
    const fields = linkFields(link);
    const scope = buildScope(reader.actor, link.target);
    const live = link.target.softDelete ? withinScope(scope, whereLive(link.target)) : scope;
    select[link.name] = {
      select: buildSelect(fields),
      where: live && link.far ? whereThrough(link.far, live) : live,
      orderBy: ascending(fields),
      take: limits && limits.links + 1,
    };
  }
  const orderBy = isOwned(node) ? ascending([...new Set([...displayOrder(node), ...model.key])]) : undefined;
  const revivedKeys = revived?.has(node) && new Set(revived.get(node)?.map((key) => keyOf(model.key, key)));
  const query = {
    where: { AND: [where, revivedKeys ? {} : whereLive(model)] },
    orderBy,
    take: limits && limits.rows + 1,
  };
  const isWanted = ({ values }: ReadRow): boolean =>
    !revivedKeys || !isSoftDeleted(model, values) || revivedKeys.has(keyOf(model.key, values));
  const rows = (await reader.rows(model, model.fields, query, select)).filter(isWanted);

  return rows.map(({ row, values }) => {
    const links = node.links.map((link) => [link.name, linkKeys(link, row[link.name] as Row[])] as const);
    return {
      key: keyOf(model.key, values),
      values,
      children: toMap(node.children, ({ relation }) => [relation.name, []]),
      links: toMap(links, ([name, keys]) => [name, keys.slice(0, limits?.links)]),
      partial: links.filter(([, keys]) => keys.length > (limits?.links ?? Infinity)).map(([name]) => name),
    };
  });
}

function displayOrder(node: OwnedNode): Field[] {
  const named = (field: Field): boolean =>
    field.type.isInteger && /^(position|(sort|display)_?order|sequence|line_?(no|number))$/i.test(field.name);
  const field = node.position ?? node.model.fields.find(named);
  return field ? [field] : [];
}

function linkFields(link: Link): readonly Field[] {
  return link.far?.fields ?? link.target.key;
}

function linkKeys(link: Link, rows: readonly Row[]): string[] {
  const fields = linkFields(link);
  // A guessed join table may hold a NULL, or a pair twice.
  const joins = rows.map((row) => valuesOfRow(fields, row)).filter((values) => !link.far || !hasNull(fields, values));
  return [
    ...new Set(joins.map((values) => keyOf(link.target.key, rename(fields, link.far?.references ?? fields, values)))),
  ];
}
