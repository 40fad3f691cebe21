import type { ColumnType, Declaration } from "../../column-types/column-type.js";
import { resolveType } from "../../column-types/registry.js";
import type { Provider } from "../model.js";
import type { Datamodel, SourceField } from "./source.js";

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
  const members = values && new Map(values.map(({ name, dbName }) => [name, dbName ?? name]));
  return resolveType({ provider, scalar: field.type, native, members }, field.isList);
}

function parseNativeType(declared: string): Declaration["native"] {
  const sizes = (/\((.*)\)/.exec(declared)?.[1]?.split(",") ?? []).map(Number).filter((size) => size >= 0);
  if (/CHAR/i.test(declared)) return { name: "VarChar", sizes };
  if (/^(DECIMAL|NUMERIC)/i.test(declared)) return { name: "Decimal", sizes };
  return /^DATE$/i.test(declared) ? { name: "Date", sizes } : undefined;
}
