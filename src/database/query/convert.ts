// Converts between Regraft's values and those that the Prisma client takes and returns.

import { DbNull, Decimal, JsonNull, deserializeJsonObject } from "@prisma/client/runtime/client";
import type { Field } from "../../schema/model.js";
import { isJson } from "../../column-types/json.js";
import { type ColumnType, type Value, type Values, itemTypeOf, valueAt } from "../../column-types/value.js";
import type { Row } from "../client/client.js";

export function buildSelect(fields: readonly Field[]): Row {
  return Object.fromEntries(fields.map((field) => [field.name, true]));
}

/**
 * Decodes a row that has a field named `constructor`. Prisma mistakes it for a class instance and leaves it encoded.
 */
export function decodeRow(row: Row): Row {
  if (!Object.hasOwn(row, "constructor") || row.constructor === null) return row;
  return Object.fromEntries(Object.entries(row).map(([name, value]) => [name, deserializeJsonObject(value)]));
}

export function valuesOfRow(fields: readonly Field[], given: Row): Record<string, Value> {
  const row = decodeRow(given);
  const values: Record<string, Value> = {};
  for (const { name, type, storedText, spelling } of fields) {
    const value = row[name];
    if (storedText && typeof value === "string") values[name] = storedText.read(value);
    // Prisma reads a Unix time in seconds as milliseconds, which gives a date in the early 1970s.
    else if (spelling?.inSeconds && value instanceof Date && Math.abs(value.getTime()) < 1e11) {
      values[name] = new Date(value.getTime() * 1000);
    } else values[name] = fromPrisma(type, value);
  }
  return values;
}

function fromPrisma(type: ColumnType, value: unknown): Value {
  if (value === null || value === undefined) return null;
  if (type.kind === "list") return (value as unknown[]).map((item) => fromPrisma(type.item, item));
  if (type.kind === "datetime" && type.sessionZone && value instanceof Date) return type.sessionZone.toMoment(value);
  if (type.kind === "decimal") return (value as { toFixed(): string }).toFixed();
  return type.kind === "json" ? { json: value } : (value as Value);
}

/** The `data` or the equality filter for those of `fields` that `values` holds. */
export function buildData(fields: readonly Field[], values: Values): Row {
  const data: Row = {};
  for (const field of fields) {
    const value = valueAt(values, field.name);
    if (value !== undefined) data[field.name] = toPrisma(field, value);
  }
  return data;
}

export function toPrisma(field: Field, value: Value): unknown {
  if (field.storedText && value !== null) return field.storedText.write(value);
  if (field.type.kind === "list" && Array.isArray(value)) {
    return value.map((item: Value) => (isJson(item) ? item.json : inSessionZone(itemTypeOf(field.type), item)));
  }
  if (field.type.kind !== "json") return inSessionZone(field.type, value);
  if (!isJson(value)) return DbNull;
  // Where Prisma would alter the JSON, `writeExactly` overwrites this value with the exact text afterwards.
  return value.exact && typeof value.json === "string" ? "" : (value.json ?? JsonNull);
}

/** Converts an instant to the session's wall-clock time, if the database will interpret it in the session's zone. */
export function inSessionZone(type: ColumnType, value: Value): Value {
  return type.kind === "datetime" && type.sessionZone && value instanceof Date
    ? type.sessionZone.toClock(value)
    : value;
}

/** A value as Prisma's client would give it to the host application. */
export function toPlain(type: ColumnType, value: Value): unknown {
  if (isJson(value)) return value.json;
  if (type.kind === "list" && Array.isArray(value)) return value.map((item: Value) => toPlain(type.item, item));
  return type.kind === "decimal" && typeof value === "string" && !Number.isNaN(Number(value))
    ? new Decimal(value)
    : value;
}

/** Those of `fields` that `values` holds, as Prisma's client would give them. */
export function toPlainRow(fields: readonly Field[], values: Values): Row {
  const row: Row = {};
  for (const { name, type } of fields) {
    const value = valueAt(values, name);
    if (value !== undefined) row[name] = toPlain(type, value);
  }
  return row;
}
