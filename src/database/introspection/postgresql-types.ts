import type { Column } from "../catalog/catalog.js";
import { type FieldType, canBeEnum } from "./drafts.js";

/** The Prisma type and the native type of each PostgreSQL type that Prisma has. */
const types = new Map<string, readonly [scalar: string, native?: string]>([
  ["int2", ["Int", "SmallInt"]],
  ["int4", ["Int"]],
  ["int8", ["BigInt"]],
  ["oid", ["Int", "Oid"]],
  ["float4", ["Float", "Real"]],
  ["float8", ["Float"]],
  ["numeric", ["Decimal", "Decimal"]],
  ["money", ["Decimal", "Money"]],
  ["bool", ["Boolean"]],
  ["text", ["String"]],
  ["citext", ["String", "Citext"]],
  ["varchar", ["String", "VarChar"]],
  ["bpchar", ["String", "Char"]],
  ["char", ["String", "Char"]],
  ["uuid", ["String", "Uuid"]],
  ["xml", ["String", "Xml"]],
  ["inet", ["String", "Inet"]],
  ["bit", ["String", "Bit"]],
  ["varbit", ["String", "VarBit"]],
  ["bytea", ["Bytes"]],
  ["json", ["Json", "Json"]],
  ["jsonb", ["Json"]],
  ["date", ["DateTime", "Date"]],
  ["time", ["DateTime", "Time"]],
  ["timetz", ["DateTime", "Timetz"]],
  ["timestamp", ["DateTime", "Timestamp"]],
  ["timestamptz", ["DateTime", "Timestamptz"]],
]);

export function postgresqlFieldType(column: Column): FieldType | undefined {
  const isList = column.type.endsWith("[]");
  if (column.enum) {
    const { namespace, name, values } = column.enum;
    // Prisma casts to the type by its name, and does not escape a quote in it.
    return canBeEnum(values) && !(namespace + name).includes('"')
      ? { scalar: "Enum", enum: column.enum, isList }
      : undefined;
  }
  const [scalar, native] = types.get(column.type.replace("[]", "")) ?? [];
  const sizes = /\((\d+)(?:,(-?\d+))?\)/.exec(column.sqlType);
  const [size, scale = 0] = sizes?.slice(1).flatMap((text) => (text ? Number(text) : [])) ?? [];
  // Prisma refuses a scale that is negative, or larger than the precision.
  const suffix =
    size !== undefined && scale >= 0 && scale <= size ? sizes?.[0] : native?.startsWith("Time") ? "(6)" : "";
  return scalar ? { scalar, native: native && native + suffix, isList } : undefined;
}
