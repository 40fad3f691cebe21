/** A JSON value, wrapped so that JSON's `null`, strings and arrays are not mistaken for SQL NULL, text and lists. */
export interface JsonValue {
  readonly json: unknown;
  /** The exact JSON text, present when Prisma would alter the value on writing it. */
  readonly exact?: string;
}

/**
 * A column's value. A decimal is a string of digits, which keeps it exact. A stored value that is not valid for the
 * column's type is held as text.
 */
export type Value = string | number | bigint | boolean | Date | Uint8Array | JsonValue | readonly Value[] | null;

/** The values of one row, by field name. */
export type Values = Readonly<Record<string, Value>>;

export function isJson(value: Value | undefined): value is JsonValue {
  return typeof value === "object" && value !== null && "json" in value;
}

export function isList(value: Value): value is readonly Value[] {
  return Array.isArray(value);
}

/** Reads a field that may be absent, ignoring inherited properties such as `constructor`. */
export function valueAt(values: Values, name: string): Value | undefined {
  return Object.hasOwn(values, name) ? values[name] : undefined;
}
