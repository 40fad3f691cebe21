// The parts of Prisma's runtime that Regraft uses. Prisma documents them only as exports of a generated client.
import { DbNull, Decimal, JsonNull, deserializeJsonObject, isObjectEnumValue } from "@prisma/client/runtime/client";
import type { PrismaRuntime } from "../../column-types/column-type.js";

export const runtime: PrismaRuntime = {
  dbNull: DbNull,
  jsonNull: JsonNull,
  isDecimal: (value) => Decimal.isDecimal(value),
  toDecimal: (value) => new Decimal(value),
};

/** Prisma's decimal numbers, with enough digits that no sum is rounded. */
export const WideDecimal = Decimal.clone({ precision: 1000 });

/** The name of one of Prisma's null markers, such as `Prisma.DbNull`. The caller may use another copy of Prisma. */
export function nullMarkerName(value: unknown): string | undefined {
  return isObjectEnumValue(value) ? value.toString() : undefined;
}

/** Decodes a row that has a field named `constructor`. Prisma mistakes it for a class instance and leaves it encoded. */
export function decodeRow(row: Record<string, unknown>): Record<string, unknown> {
  if (!Object.hasOwn(row, "constructor") || row.constructor === null) return row;
  return Object.fromEntries(Object.entries(row).map(([name, value]) => [name, deserializeJsonObject(value)]));
}
