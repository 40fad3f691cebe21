/** Tried in order. Integers are all BigInt, because SQLite's have 64 bits whatever they are called. */
const types: readonly (readonly [RegExp, string])[] = [
  [/^BOOL(EAN)?$/i, "Boolean"],
  [/^(DATE|DATETIME|TIMESTAMP)\b/i, "DateTime"],
  [/^(UNSIGNED )?(TINY|SMALL|MEDIUM|BIG ?)?INT/i, "BigInt"],
  [/^(DECIMAL|NUMERIC|NUMBER|MONEY)/i, "Decimal"],
  [/REAL|FLOA|DOUB/i, "Float"],
  [/BLOB|BINARY/i, "Bytes"],
];

/** The Prisma type that a declared type stands for. */
export function sqliteScalarType(declaredType: string): string {
  return types.find(([pattern]) => pattern.test(declaredType))?.[1] ?? "String";
}
