import type { SessionZone } from "./session-zone.js";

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

export type ColumnType =
  | {
      readonly kind: "text";
      readonly maxLength?: number;
      readonly maxBytes?: number;
      readonly format?: "uuid" | "xml" | "other";
      /** Finds a character that the column's character set lacks. */
      readonly unstorable?: RegExp;
    }
  | { readonly kind: "integer"; readonly min: bigint; readonly max: bigint; readonly big: boolean }
  | { readonly kind: "float"; readonly single?: boolean; readonly scale?: number }
  | {
      readonly kind: "decimal";
      readonly precision?: number;
      readonly scale?: number;
      readonly significant?: number;
      readonly money?: boolean;
    }
  | { readonly kind: "boolean" }
  | { readonly kind: "enum"; readonly members: readonly string[]; readonly stored: readonly string[] }
  | { readonly kind: "date"; readonly garbled?: boolean }
  | {
      readonly kind: "time" | "datetime";
      readonly fractionDigits: number;
      readonly withOffset?: boolean;
      /** The column keeps microseconds, which Prisma cuts off. */
      readonly finer?: boolean;
      /** Present when Prisma reads and writes the session's wall-clock times instead of true instants. */
      readonly sessionZone?: SessionZone;
      /** The database sends dates in a style that Prisma misreads. */
      readonly garbled?: boolean;
    }
  | { readonly kind: "json" }
  | { readonly kind: "bytes"; readonly minBytes?: number; readonly maxBytes?: number }
  | { readonly kind: "list"; readonly item: ColumnType };

export type TypeOf<Kind extends ColumnType["kind"]> = ColumnType & { readonly kind: Kind };

/** The type itself, or that of a list's items. */
export function itemTypeOf(type: ColumnType): ColumnType {
  return type.kind === "list" ? type.item : type;
}

/** Reads a field that may be absent, ignoring inherited properties such as `constructor`. */
export function valueAt(values: Values, name: string): Value | undefined {
  return Object.hasOwn(values, name) ? values[name] : undefined;
}
