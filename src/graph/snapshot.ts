import { textOf } from "../schema/inputs.js";
import type { AggregateNode } from "../schema/model.js";
import { valueAt } from "../values/value.js";
import type { Entity } from "./entity.js";

/** A row as a form shows it: text, and not values. The snapshot that a form was opened on is its base. */
export interface Snapshot {
  readonly key: string;
  /** By the name of each input and fixed field. */
  readonly texts: ReadonlyMap<string, string>;
  /** The inputs that hold `""`, which a form shows just as it shows NULL. */
  readonly empty: readonly string[];
  /** Stands for the hidden fields of the row; empty when none of them has a value. */
  readonly digest: string;
  readonly children: ReadonlyMap<string, readonly Snapshot[]>;
  readonly links: ReadonlyMap<string, readonly string[]>;
  readonly partial: readonly string[];
}

/** A short keyed hash. The key stays with the caller, so a digest tells its reader nothing. */
export type Digest = (...parts: readonly (string | Uint8Array)[]) => string;

export function snapshotOf(node: AggregateNode, entity: Entity, digest: Digest): Snapshot {
  const texts = new Map(node.inputs.map((input) => [input.name, textOf(input, entity.values)]));
  for (const field of node.fixed) texts.set(field.name, field.typed.show(valueAt(entity.values, field.name) ?? null));
  const hidden = node.hidden.flatMap(({ name, codec }) => {
    const value = valueAt(entity.values, name) ?? null;
    // A soft delete shows as the row being gone.
    return value === null || name === node.model.softDelete?.name
      ? []
      : [name, value instanceof Uint8Array ? value : codec.show(value)];
  });
  const children = node.children.map((child) => {
    const rows = entity.children.get(child.relation.name) ?? [];
    return [child.relation.name, rows.map((row) => snapshotOf(child, row, digest))] as const;
  });
  const { key, links, partial } = entity;
  const empty = node.inputs.filter(({ name }) => valueAt(entity.values, name) === "").map(({ name }) => name);
  return {
    key,
    texts,
    empty,
    digest: hidden.length > 0 ? digest(...hidden) : "",
    children: new Map(children),
    links,
    partial,
  };
}
