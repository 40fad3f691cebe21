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

export function prismaTypeOf(column: Pick<CatalogColumn, "declaredType">): string {
  return types.find(([pattern]) => pattern.test(column.declaredType))?.[1] ?? "String";
}

/** A plain literal is stated, so that forms can show it. Anything else is left for SQLite to work out. */
export function defaultAttributeOf(column: CatalogColumn, type: string): string {
  const sql = column.default;
  if (sql === null || /^NULL$/i.test(sql)) return "";
  const quoted = /^'([^']|'')*'$/.test(sql);
  const literal = quoted
    ? sql.slice(1, -1).replaceAll("''", "'")
    : sql.replace(/^true$/i, "1").replace(/^false$/i, "0");
  const isNumber = (type === "BigInt" ? /^-?\d{1,15}$/ : /^-?\d{1,15}(\.\d+)?$/).test(literal);
  // Prisma writes a stated default itself, and a column without a type would not turn that text into a number.
  if (type === "String" && (quoted || (isNumber && column.declaredType !== ""))) {
    return `@default(${JSON.stringify(literal)})`;
  }
  return isNumber && ["BigInt", "Decimal", "Float"].includes(type) ? `@default(${literal})` : "@default(dbgenerated())";
}
