import { textOf } from "../schema/inputs.js";
import type { AggregateNode, Field } from "../schema/model.js";
import { valueAt } from "../column-types/value.js";
import type { Entity } from "./entity.js";
import { toMap } from "../util/to-map.js";

/** A row as a form shows it, in texts rather than values. The snapshot that a form was opened on is its base. */
export interface Snapshot {
  readonly key: string;
  /** The text of each input and read-only field, by name. */
  readonly texts: ReadonlyMap<string, string>;
  /** The inputs that hold `""`, which a form shows just as it shows NULL. */
  readonly empty: readonly string[];
  /** A hash of the row's hidden fields. Empty when none of them has a value. */
  readonly digest: string;
  readonly children: ReadonlyMap<string, readonly Snapshot[]>;
  readonly links: ReadonlyMap<string, readonly string[]>;
  /** The collections and links that have more rows than were loaded. */
  readonly partial: readonly string[];
}

export const blankSnapshot: Snapshot = {
  key: "",
  texts: new Map(),
  empty: [],
  digest: "",
  children: new Map(),
  links: new Map(),
  partial: [],
};

/** Computes a short keyed hash. Its secret key is never exposed, so a digest reveals nothing about what was hashed. */
export type Digest = (...parts: readonly (string | Uint8Array)[]) => string;

export function takeSnapshot(node: AggregateNode, entity: Entity, digest: Digest): Snapshot {
  const { model } = node;
  // The row's key is hashed too, so that equal values in two rows get different digests. It is left out for a row that
  // can be renumbered, because that key is not stable.
  const digestOf = (fields: readonly Field[]): string => {
    const parts = fields.flatMap(({ name, codec }) => {
      const value = valueAt(entity.values, name) ?? null;
      return value === null ? [] : [name, value instanceof Uint8Array ? value : codec.show(value)];
    });
    return parts.length > 0 ? digest("row", model.name, canBeRenumbered(node) ? "" : entity.key, ...parts) : "";
  };

  const texts = new Map(
    node.inputs.map((input) => [input.name, input.writeOnly ? digestOf(input.fields) : textOf(input, entity.values)]),
  );
  for (const field of node.fixed) {
    texts.set(
      field.name,
      field.secret ? digestOf([field]) : field.typed.show(valueAt(entity.values, field.name) ?? null),
    );
  }

  const children = toMap(node.children, (child) => {
    const rows = entity.children.get(child.relation.name) ?? [];
    return [child.relation.name, rows.map((row) => takeSnapshot(child, row, digest))];
  });
  const { key, links, partial } = entity;
  const empty = node.inputs
    .filter(({ name, writeOnly }) => !writeOnly && valueAt(entity.values, name) === "")
    .map(({ name }) => name);
  return {
    key,
    texts,
    empty,
    // A soft delete already shows as a missing row, and a derived value only reflects other changes.
    digest: digestOf(node.hidden.filter((field) => field !== model.softDelete && !field.derive)),
    children,
    links,
    partial,
  };
}

function canBeRenumbered({ model, parent }: AggregateNode): boolean {
  return parent !== undefined && (model.key.some((field) => field === model.position) || canBeRenumbered(parent));
}
