// Converts between Regraft's values and those that the Prisma client takes and returns.

import { type Parsed, parsed } from "../../column-types/codec.js";
import type { ColumnType } from "../../column-types/column-type.js";
import { type Value, type Values, valueAt } from "../../column-types/value.js";
import type { Field } from "../../schema/model.js";
import type { Row } from "../client/client.js";
import { decodeRow, nullMarkerName, runtime } from "../prisma-internals/runtime.js";

export function buildSelect(fields: readonly Field[]): Row {
  return Object.fromEntries(fields.filter(({ isRaw }) => !isRaw).map((field) => [field.name, true]));
}

export function valuesOfRow(fields: readonly Field[], given: Row): Record<string, Value> {
  const row = decodeRow(given);
  const values: Record<string, Value> = {};
  for (const { name, type, storedText, dateFormat, isRaw } of fields) {
    if (isRaw) continue;
    const value = row[name];
    if (storedText && typeof value === "string") values[name] = storedText.read(value);
    // Prisma reads a Unix time in seconds as milliseconds, which gives a date in the early 1970s.
    else if (dateFormat?.inSeconds && value instanceof Date && Math.abs(value.getTime()) < 1e11) {
      values[name] = new Date(value.getTime() * 1000);
    } else values[name] = value === null || value === undefined ? null : type.fromPrisma(value);
  }
  return values;
}

/** The `data` or the equality filter for those of `fields` that `values` holds. */
export function buildData(fields: readonly Field[], values: Values): Row {
  const data: Row = {};
  for (const field of fields) {
    const value = valueAt(values, field.name);
    if (value !== undefined && !field.isRaw) data[field.name] = toPrisma(field, value);
  }
  return data;
}

export function toPrisma(field: Field, value: Value): unknown {
  if (field.storedText && value !== null) return field.storedText.write(value);
  return field.type.toPrisma(value, runtime);
}

/** A value as Prisma's client would give it to the host application. */
export function toPlain(type: ColumnType, value: Value): unknown {
  return type.toPlain(value, runtime);
}

/** Reads a value that a program gave: as Prisma's client takes it, or as it comes back from `JSON.stringify`. */
export function fromPlain({ type, optional }: Field, given: unknown): Parsed {
  const nullMarker = nullMarkerName(given);
  if (nullMarker === "Prisma.JsonNull" || (given === null && type.notation === "json" && !optional)) {
    return parsed({ json: null });
  }
  return given === null || nullMarker === "Prisma.DbNull" ? parsed(type.emptyValue) : type.fromPlain(given, runtime);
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
