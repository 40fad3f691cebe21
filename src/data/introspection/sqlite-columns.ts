import type { CatalogColumn } from "./sqlite-catalog.js";

/** Tried in order. Integers are all BigInt, because SQLite's have 64 bits whatever they are called. */
const types: readonly (readonly [RegExp, string])[] = [
  [/^BOOL(EAN)?$/i, "Boolean"],
  [/^(DATE|DATETIME|TIMESTAMP)\b/i, "DateTime"],
  [/^(UNSIGNED )?(TINY|SMALL|MEDIUM|BIG ?)?INT/i, "BigInt"],
  [/^(DECIMAL|NUMERIC|NUMBER|MONEY)/i, "Decimal"],
  [/REAL|FLOA|DOUB/i, "Float"],
  [/BLOB|BINARY/i, "Bytes"],
];

export function prismaTypeOf(column: CatalogColumn): string {
  return types.find(([pattern]) => pattern.test(column.declaredType))?.[1] ?? "String";
}

/** A plain literal is stated, so that forms can show it. Anything else is left for SQLite to work out. */
export function defaultAttributeOf(column: CatalogColumn, type: string): string {
  const sql = column.default;
  if (sql === null || /^NULL$/i.test(sql)) return "";
  const quoted = /^'([^']|'')*'$/.test(sql);
  const literal = quoted ? sql.slice(1, -1).replaceAll("''", "'") : sql;
  if (type === "String" && quoted) return `@default(${JSON.stringify(literal)})`;
  if (type === "Boolean" && /^(0|1|true|false)$/i.test(literal)) return `@default(${/1|true/i.test(literal)})`;
  if (type === "BigInt" && /^-?\d{1,15}$/.test(literal)) return `@default(${literal})`;
  if ((type === "Decimal" || type === "Float") && /^-?\d{1,15}(\.\d+)?$/.test(literal)) return `@default(${literal})`;
  return "@default(dbgenerated())";
}
