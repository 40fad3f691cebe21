import type { ColumnType } from "../../column-types/value.js";
import type { Provider } from "../model.js";
import type { Datamodel, SourceField } from "./source.js";

/** The bits of each integer type narrower than its Prisma type. */
const integerBits: Readonly<Record<string, number>> = { TinyInt: 8, SmallInt: 16, MediumInt: 24 };

/** The capacity in bytes of MySQL's text and blob types that take no size. */
const capacities: Readonly<Record<string, number>> = {
  TinyText: 255,
  Text: 65_535,
  MediumText: 16_777_215,
  TinyBlob: 255,
  Blob: 65_535,
};

const plainText = /^(N?(Var)?Char|(Tiny|Medium|Long)?Text|Citext)$/;

interface NativeType {
  readonly name: string;
  readonly sizes: readonly number[];
}

/**
 * Works out a field's column type. Prisma has no native types for SQLite, so `declared` gives the column's declared
 * type, such as `NVARCHAR(40)`. SQLite does not enforce those sizes, but the programs that chose them may rely on them.
 */
export function resolveColumnType(
  field: SourceField,
  datamodel: Datamodel,
  provider: Provider,
  declared: string | undefined,
): ColumnType {
  const native = field.nativeType
    ? { name: field.nativeType[0], sizes: field.nativeType[1].map(Number) }
    : parseNativeType(declared ?? "");
  const values = datamodel.enums.find((each) => each.name === field.type)?.values;
  const item: ColumnType = values
    ? {
        kind: "enum",
        members: values.map(({ name }) => name),
        stored: values.map(({ name, dbName }) => dbName ?? name),
      }
    : resolveScalarType(field.type, provider, native);
  return field.isList ? { kind: "list", item } : item;
}

function parseNativeType(declared: string): NativeType | undefined {
  const sizes = (/\((.*)\)/.exec(declared)?.[1]?.split(",") ?? []).map(Number).filter((size) => size >= 0);
  if (/CHAR/i.test(declared)) return { name: "VarChar", sizes };
  if (/^(DECIMAL|NUMERIC)/i.test(declared)) return { name: "Decimal", sizes };
  return /^DATE$/i.test(declared) ? { name: "Date", sizes } : undefined;
}

function resolveScalarType(type: string, provider: Provider, native: NativeType | undefined): ColumnType {
  switch (type) {
    case "Int":
    case "BigInt":
      return integerType(type === "BigInt", provider, native?.name ?? "");
    case "Float":
      return { kind: "float", single: native?.name === "Real" || native?.name === "Float" };
    case "Decimal":
      return decimalType(provider, native);
    case "Boolean":
      return { kind: "boolean" };
    case "DateTime":
      return temporalType(provider, native);
    case "Json":
      return { kind: "json" };
    case "Bytes":
      return bytesType(native);
    default:
      return textType(provider, native);
  }
}

function textType(provider: Provider, native: NativeType | undefined): ColumnType {
  if (!native) return { kind: "text", maxLength: provider === "mysql" ? 191 : undefined };
  const maxBytes = provider === "mysql" ? capacities[native.name] : undefined;
  if (plainText.test(native.name)) return { kind: "text", maxLength: native.sizes[0], maxBytes };
  return { kind: "text", format: native.name === "Uuid" ? "uuid" : native.name === "Xml" ? "xml" : "other" };
}

function bytesType(native: NativeType | undefined): ColumnType {
  const [size] = native?.sizes ?? [];
  if (native?.name === "Bit") return { kind: "bytes", maxBytes: Math.ceil((size ?? 1) / 8) };
  return {
    kind: "bytes",
    minBytes: native?.name === "Binary" ? size : undefined,
    maxBytes: size ?? capacities[native?.name ?? ""],
  };
}

function integerType(big: boolean, provider: Provider, native: string): ColumnType {
  if (native === "Year") return { kind: "integer", big, min: 1901n, max: 2155n };

  // SQLite's integers all have 64 bits, but Prisma hands an Int over as a JavaScript number.
  const plainBits = big ? 64 : provider === "sqlite" ? 53 : 32;
  const span = 2n ** BigInt(integerBits[native.replace("Unsigned", "")] ?? plainBits);
  if (native.startsWith("Unsigned") || native === "Oid") return { kind: "integer", big, min: 0n, max: span - 1n };
  return { kind: "integer", big, min: -span / 2n, max: span / 2n - 1n };
}

function decimalType(provider: Provider, native: NativeType | undefined): ColumnType {
  const [precision, scale = 0] = native?.sizes ?? [];
  // SQLite stores a decimal as a float, which is exact to 15 digits.
  const significant = provider === "sqlite" ? 15 : undefined;
  if (precision !== undefined) return { kind: "decimal", precision, scale, significant };
  if (native?.name === "Money") return { kind: "decimal", scale: 2, money: true };
  return native || significant ? { kind: "decimal", significant } : { kind: "decimal", precision: 65, scale: 30 };
}

function temporalType(provider: Provider, native: NativeType | undefined): ColumnType {
  if (native?.name === "Date") return { kind: "date" };
  // MySQL's native types keep whole seconds unless a precision is given. Prisma keeps milliseconds at most.
  const stored = native?.sizes[0] ?? (!native || provider === "sqlite" ? 3 : provider === "mysql" ? 0 : 6);
  const kind = native?.name === "Time" || native?.name === "Timetz" ? "time" : "datetime";
  return { kind, fractionDigits: Math.min(3, stored), finer: stored > 3, withOffset: native?.name === "Timetz" };
}
