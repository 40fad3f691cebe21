// Reads single rows of a graph that a program gave.
import { isDeepStrictEqual } from "node:util";
import type { Row } from "../../database/client/client.js";
import { toPlain, fromPlain } from "../../database/query/convert.js";
import type { AggregateNode, Field, Link, Model, OwnedNode } from "../../schema/model.js";
import { keyOf, rename } from "../../schema/row-key.js";
import type { Value, Values } from "../../column-types/value.js";

export function isRow(value: unknown): value is Row {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The rows under a relation. Undefined when the value has the wrong shape for it. */
export function rowsIn(value: unknown, isList: boolean): Row[] | undefined {
  if (value === null) return [];
  if (!isList) return isRow(value) ? [value] : undefined;
  return Array.isArray(value) && value.every(isRow) ? value : undefined;
}

/** Reads the given fields of a row. Returns undefined unless every one has a value. */
export function valuesIn(fields: readonly Field[], row: Row, known: Values = {}): Values | undefined {
  const values: Record<string, Value> = {};
  for (const field of fields) {
    const result = row[field.name] == null ? undefined : fromPlain(field, row[field.name]);
    const value = Object.hasOwn(known, field.name)
      ? known[field.name]
      : result?.kind === "value"
        ? result.value
        : undefined;
    if (value == null) return undefined;
    values[field.name] = value;
  }
  return values;
}

/** A row's key. A part that is a foreign key may be given as the record that it refers to. */
export function keyIn({ key, relations }: Model, row: Row, inherited: Values = {}): Values | undefined {
  const nested = relations.flatMap(({ name, fields, references }) => {
    const target = row[name];
    return isRow(target)
      ? fields.map((field, index) => [field.name, row[field.name] ?? target[references[index]?.name ?? ""]] as const)
      : [];
  });
  return valuesIn(key, { ...row, ...Object.fromEntries(nested) }, inherited);
}

/** The foreign key that a child row gets from its parent in the graph. It overrides the row's own values. */
export function inheritedBy({ relation: { back } }: OwnedNode, parent: Values): Values {
  return rename(back.references, back.fields, parent);
}

export function idOf(node: AggregateNode, key: Values): string {
  return `${node.path}/${keyOf(node.model.key, key)}`;
}

/**
 * Whether a given value equals the stored one. Also true for an unchanged value whose conversion to a plain value was
 * lossy, such as JSON null.
 */
export function isSame(field: Field, given: unknown, stored: Value): boolean {
  if (isDeepStrictEqual(given, toPlain(field.type, stored))) return true;
  const result = fromPlain(field, given);
  return result.kind === "value" && field.typed.show(result.value) === field.typed.show(stored);
}

/** The encoded key of the row that a link item refers to. With a join table, the item is a row of that table. */
export function linkKeyOf({ target, far }: Link, item: Row): string | undefined {
  const [joined, nested] = far ? [valuesIn(far.fields, item), item[far.name]] : [undefined, item];
  const key =
    far && joined ? rename(far.fields, far.references, joined) : isRow(nested) && valuesIn(target.key, nested);
  return key ? keyOf(target.key, key) : undefined;
}

export function join(path: string, name: string | undefined): string {
  return [path, name].filter(Boolean).join(".");
}
