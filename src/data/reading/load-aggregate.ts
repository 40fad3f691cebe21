import { addTo } from "../../graph/dependencies.js";
import type { Entity } from "../../graph/entity.js";
import {
  type AggregateNode,
  type Field,
  type Link,
  type OwnedNode,
  isOwned,
  joinFieldsOf,
} from "../../schema/model.js";
import { hasNull, keyOf, rename } from "../../schema/row-key.js";
import type { Values } from "../../values/value.js";
import type { Row, Where } from "../client.js";
import { selectOf, valuesOfRow } from "../convert.js";
import { whereEqual, whereThrough } from "../where.js";
import { type Reader, ascending } from "./reader.js";

/** How much of an aggregate to load. A save loads all of it; a page stops where a browser would struggle. */
export interface Limits {
  /** For each level, over all its parents together. */
  readonly rows: number;
  readonly links: number;
}

interface Loading extends Entity {
  readonly children: Map<string, Entity[]>;
  readonly partial: string[];
}

/** One query for each level and each many-to-many, however many rows there are. */
export async function loadAggregate(
  reader: Reader,
  node: AggregateNode,
  key: Values,
  limits?: Limits,
): Promise<Entity | undefined> {
  const where = whereEqual(node.model.key, key);
  const [root] = await loadLevel(reader, node, where, limits);
  if (root) await loadChildren(reader, [{ node, rows: [root], where }], limits);
  return root;
}

interface Level {
  readonly node: AggregateNode;
  readonly rows: readonly Loading[];
  readonly where: Where;
}

/** Loads what is under the first of `levels`. The others are the levels above it. */
async function loadChildren(reader: Reader, levels: readonly [Level, ...Level[]], limits?: Limits): Promise<void> {
  const [{ node, rows: parents, where: parentWhere }] = levels;
  for (const child of node.children) {
    const { relation } = child;
    const where = whereThrough(relation.back, parentWhere);
    const loaded = await loadLevel(reader, child, where, limits);
    // Data may loop, as with a root that is its own parent, and no row can own itself.
    const above = new Set(
      levels.filter((level) => level.node.model === child.model).flatMap((level) => level.rows.map(({ key }) => key)),
    );
    const rows = loaded.slice(0, limits?.rows).filter(({ key }) => !above.has(key));
    const cut = loaded.length > (limits?.rows ?? Infinity);
    const [near, far] = joinFieldsOf(relation);
    const byParent = new Map<string, Loading[]>();
    for (const row of rows) addTo(byParent, keyOf(near, rename(far, near, row.values)), row);
    const attached = parents.flatMap((parent) => {
      // With one parent there is nothing to match, which spares a collation that spells the two keys differently.
      const own = !node.parent
        ? rows
        : hasNull(near, parent.values)
          ? []
          : (byParent.get(keyOf(near, parent.values)) ?? []);
      parent.children.set(relation.name, own);
      if (cut && (relation.isList || own.length === 0)) parent.partial.push(relation.name);
      return own;
    });
    await loadChildren(reader, [{ node: child, rows: attached, where }, ...levels], limits);
  }
}

async function loadLevel(reader: Reader, node: AggregateNode, where: Where, limits?: Limits): Promise<Loading[]> {
  const { model } = node;
  const select = selectOf(model.fields);
  for (const link of node.links) {
    const fields = linkFields(link);
    select[link.name] = { select: selectOf(fields), orderBy: ascending(fields), take: limits && limits.links + 1 };
  }
  const orderBy = isOwned(node) ? ascending([...new Set([...displayOrder(node), ...model.key])]) : undefined;
  const rows = await reader.rows(model, select, { where, orderBy, take: limits && limits.rows + 1 });
  return rows.map((row) => {
    const values = valuesOfRow(model.fields, row);
    const links = node.links.map((link) => [link.name, linkKeys(link, row[link.name] as Row[])] as const);
    return {
      key: keyOf(model.key, values),
      values,
      children: new Map(),
      links: new Map(links.map(([name, keys]) => [name, keys.slice(0, limits?.links)])),
      partial: links.filter(([, keys]) => keys.length > (limits?.links ?? Infinity)).map(([name]) => name),
    };
  });
}

function displayOrder(node: OwnedNode): Field[] {
  const named = (field: Field): boolean =>
    field.type.kind === "integer" && /^(position|(sort|display)_?order|sequence|line_?(no|number))$/i.test(field.name);
  const field = node.position ?? node.model.fields.find(named);
  return field ? [field] : [];
}

function linkFields(link: Link): readonly Field[] {
  return link.far?.fields ?? link.target.key;
}

function linkKeys(link: Link, rows: readonly Row[]): string[] {
  const fields = linkFields(link);
  return rows.map((row) =>
    keyOf(link.target.key, rename(fields, link.far?.references ?? fields, valuesOfRow(fields, row))),
  );
}
