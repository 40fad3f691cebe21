import { DbNull, JsonNull } from "@prisma/client/runtime/client";
import type { Field } from "../schema/model.js";
import { type ColumnType, type Value, type Values, valueAt } from "../values/value.js";
import type { Row } from "./client.js";

export function selectOf(fields: readonly Field[]): Row {
  return Object.fromEntries(fields.map((field) => [field.name, true]));
}

export function valuesOfRow(fields: readonly Field[], row: Row): Values {
  const values: Record<string, Value> = {};
  for (const { name, type, storedText } of fields) {
    const value = row[name];
    values[name] = storedText && typeof value === "string" ? storedText.read(value) : fromPrisma(type, value);
  }
  return values;
}

function fromPrisma(type: ColumnType, value: unknown): Value {
  if (value === null || value === undefined) return null;
  if (type.kind === "list") return (value as unknown[]).map((item) => fromPrisma(type.item, item));
  if (type.kind === "decimal") return (value as { toFixed(): string }).toFixed();
  return type.kind === "json" ? { json: value } : (value as Value);
}

/** The `data` or the equality filter for those of `fields` that `values` holds. */
export function dataOf(fields: readonly Field[], values: Values): Row {
  const data: Row = {};
  for (const field of fields) {
    const value = valueAt(values, field.name);
    if (value !== undefined) data[field.name] = toPrisma(field, value);
  }
  return data;
}

export function toPrisma(field: Field, value: Value): unknown {
  if (field.storedText && value !== null) return field.storedText.write(value);
  if (field.type.kind !== "json") return value;
  return value !== null && typeof value === "object" && "json" in value ? (value.json ?? JsonNull) : DbNull;
}
