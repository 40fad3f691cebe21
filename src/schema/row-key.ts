import { joinKey, splitKey } from "./key-text.js";
import { type Value, type Values, valueAt } from "../column-types/value.js";
import type { Field, Model, Relation } from "./model.js";

/** Encodes the values of these fields as a key string, as used in URLs. */
export function keyOf(fields: readonly Field[], values: Values): string {
  return joinKey(fields.map((field) => field.codec.show(valueAt(values, field.name) ?? null)));
}

/** Identifies a row among those of all models. */
export function recordIdOf({ name, key }: Model, values: Values): string {
  return `${name}/${keyOf(key, values)}`;
}

/** Decodes a key string into values. Returns undefined if no row could have that key. */
export function valuesOfKey(fields: readonly Field[], key: string): Values | undefined {
  const parts = splitKey(key);
  if (parts?.length !== fields.length) return undefined;
  const values: Record<string, Value> = {};
  for (const [index, field] of fields.entries()) {
    const part = parts[index] ?? "";
    const result = field.codec.parse(part, part);
    if (result.kind === "problem") return undefined;
    values[field.name] = result.value;
  }
  return values;
}

export function valuesOfKeys(fields: readonly Field[], keys: Iterable<string>): Values[] {
  return [...keys].map((key) => valuesOfKey(fields, key)).filter((values) => values !== undefined);
}

/** One row for each combination of values in these fields. */
export function distinctBy(fields: readonly Field[], rows: readonly Values[]): Values[] {
  return [...new Map(rows.map((row) => [keyOf(fields, row), row])).values()];
}

export function pick(fields: readonly Field[], values: Values): Values {
  return rename(fields, fields, values);
}

/** Copies values across a relation: the values of `from`, under the field names of `to`. */
export function rename(from: readonly Field[], to: readonly Field[], values: Values): Values {
  const renamed: Record<string, Value> = {};
  for (const [index, { name }] of to.entries()) renamed[name] = valueAt(values, from[index]?.name ?? "") ?? null;
  return renamed;
}

export function hasNull(fields: readonly Field[], values: Values): boolean {
  return fields.some((field) => valueAt(values, field.name) == null);
}

/** The values by which other rows refer to these through a relation. */
export function foreignKeys({ fields, references }: Relation, rows: readonly Values[]): Values[] {
  return rows.filter((row) => !hasNull(references, row)).map((row) => rename(references, fields, row));
}
