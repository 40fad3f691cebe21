import type { Row } from "../../database/client/client.js";
import { fromPlain } from "../../database/query/convert.js";
import type { Entity } from "../../merge/entity.js";
import type { AggregateNode } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import type { Value, Values } from "../../column-types/value.js";
import { idOf, inheritedBy, isSame, keyIn, linkKeyOf, rowsIn } from "./plain-rows.js";

/** A row of base, and the object that it was read from. */
export interface BaseEntity extends Entity {
  readonly original?: Row;
  readonly children: ReadonlyMap<string, readonly BaseEntity[]>;
}

/** Builds base from `original`. A field that `original` omits takes its value from the database. */
export function buildBase(root: AggregateNode, original: Row, theirs: Entity): BaseEntity {
  const stored = new Map<string, Entity>();
  const index = (node: AggregateNode, entity: Entity): void => {
    stored.set(idOf(node, entity.values), entity);
    for (const child of node.children) {
      for (const row of entity.children.get(child.relation.name) ?? []) index(child, row);
    }
  };
  index(root, theirs);

  const read = (node: AggregateNode, row: Row, inherited: Values): BaseEntity => {
    const { model } = node;
    const key = node.parent ? keyIn(model, row, inherited) : theirs.values;
    if (!key) {
      throw new TypeError(
        `Each row of original.${node.path} needs its key: ${model.key.map(({ name }) => name).join(", ")}.`,
      );
    }
    const now = stored.get(idOf(node, key))?.values;
    const values: Record<string, Value> = {};
    for (const field of model.fields) {
      const [given, held = null] = [row[field.name], now?.[field.name]];
      const result = given === undefined || (now && isSame(field, given, held)) ? undefined : fromPlain(field, given);
      values[field.name] = inherited[field.name] ?? (result?.kind === "value" ? result.value : held);
    }
    const children = node.children.map((child) => {
      const { name, isList } = child.relation;
      return [
        name,
        (rowsIn(row[name], isList) ?? []).map((each) => read(child, each, inheritedBy(child, values))),
      ] as const;
    });
    const links = node.links.map(
      (link) =>
        [link.name, (rowsIn(row[link.name], true) ?? []).flatMap((item) => linkKeyOf(link, item) ?? [])] as const,
    );
    // Relations that `original` omits are marked partial, so that their stored rows do not count as newly added.
    const partial = [...children, ...links].flatMap(([name]) => (row[name] === undefined ? name : []));
    return {
      key: keyOf(model.key, key),
      values,
      children: new Map(children),
      links: new Map(links),
      partial,
      original: row,
    };
  };
  return read(root, original, {});
}
