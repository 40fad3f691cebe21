import { joinKey, splitKey } from "./key-text.js";
import { type Value, type Values, valueAt } from "../column-types/value.js";
import type { Field } from "./model.js";

/** The KEY that these fields spell. */
export function keyOf(fields: readonly Field[], values: Values): string {
  return joinKey(fields.map((field) => field.codec.show(valueAt(values, field.name) ?? null)));
}

/** The values in a KEY, or undefined when no row could have it. */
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

export function pick(fields: readonly Field[], values: Values): Values {
  return rename(fields, fields, values);
}

/** Carries values across a relation: those of `from`, under the names of `to`. */
export function rename(from: readonly Field[], to: readonly Field[], values: Values): Values {
  const renamed: Record<string, Value> = {};
  for (const [index, { name }] of to.entries()) renamed[name] = valueAt(values, from[index]?.name ?? "") ?? null;
  return renamed;
}

export function hasNull(fields: readonly Field[], values: Values): boolean {
  return fields.some((field) => valueAt(values, field.name) == null);
}
