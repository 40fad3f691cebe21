// Works out the fields and the keys of the model for one table.
import type { Provider } from "../../schema/model.js";
import type { Column, Table } from "../catalog/catalog.js";
import { type FieldDraft, type FieldType, type ModelDraft, type Naming, sameItems } from "./drafts.js";
import { mysqlFieldType } from "./mysql-types.js";
import { postgresqlFieldType } from "./postgresql-types.js";
import { sqliteScalarType } from "./sqlite-types.js";

const fieldTypes: Readonly<Record<Provider, (column: Column) => FieldType | undefined>> = {
  sqlite: ({ type }) => ({ scalar: sqliteScalarType(type) }),
  postgresql: postgresqlFieldType,
  mysql: mysqlFieldType,
};

const rowid: Column = {
  name: "rowid",
  type: "INTEGER",
  sqlType: "INTEGER",
  nullable: false,
  autoIncrement: true,
  generated: false,
};

/** Prisma puts a name between quotes, and does not escape a quote inside it. */
export function whyUnspellable(name: string, provider: Provider): string | undefined {
  const quote = provider === "postgresql" ? '"' : "`";
  if (name.includes(quote)) return `Prisma cannot write a name that holds ${quote}`;
  return name === "" || name === "__proto__" ? "Prisma cannot use that name" : undefined;
}

/** Why a column gets no field that Prisma can use, if that is so. */
export function whyColumnIsLeftOut(column: Column, provider: Provider): string | undefined {
  const lacksType = fieldTypes[provider](column) ? undefined : `Prisma has no type for ${column.sqlType}`;
  return column.unreadable ?? whyUnspellable(column.name, provider) ?? lacksType;
}

export function draftModel(table: Table, provider: Provider, naming: Naming): ModelDraft {
  const isStored = table.kind === "table" || table.kind === "partitioned";
  // SQLite's generated columns have always been optional, which keeps one out of a key.
  const isOptional = (column: Column): boolean =>
    !isStored || column.nullable || (provider === "sqlite" && column.generated);
  const keys = [
    table.primaryKey,
    ...table.indexes
      .filter(({ unique, primary, partial }) => unique && !primary && !partial)
      .map((each) => each.columns),
  ].filter((names) => isStored && names.length > 0);

  const isRequired = (name: string | null): boolean =>
    table.columns.some((column) => column.name === name && !isOptional(column));
  // A column of that name would hide the real rowid.
  const needsRowid =
    provider === "sqlite" &&
    isStored &&
    !keys.some((names) => names.every(isRequired)) &&
    !table.columns.some(({ name }) => name.toLowerCase() === rowid.name);
  const columns = needsRowid ? [rowid, ...table.columns] : table.columns;
  const { names, scope } = naming.fieldNames(columns);
  const fields = columns.map((column, index): FieldDraft => ({
    column,
    name: names[index]!,
    optional: isOptional(column),
    type: whyColumnIsLeftOut(column, provider) ? undefined : fieldTypes[provider](column),
  }));

  const usable = (needsRowid ? [[rowid.name], ...keys] : keys).flatMap((names) => {
    const parts = [...new Set(names)].map((name) => fields.find(({ column }) => column.name === name));
    return parts.every((field) => field?.type && !field.type.isList) ? [parts as FieldDraft[]] : [];
  });
  const key = usable.find((unique) => unique.every(({ optional }) => !optional));
  // Elsewhere Prisma itself picks a unique constraint to stand in for a primary key.
  const isId = provider === "sqlite" || key?.map(({ column }) => column.name).join() === table.primaryKey.join();
  const id = key && isId ? key : [];
  const all = key ? (isId ? [key, ...usable] : usable) : [];
  const isSame = (a: FieldDraft[], b: FieldDraft[]): boolean =>
    provider === "sqlite" ? sameItems(a, b) : a.length === b.length && a.every((field, at) => field === b[at]);
  const uniques = all.filter((unique, index) => all.findIndex((other) => isSame(unique, other)) === index);
  return { table, ...naming.modelNames(table), names: scope, fields, id, uniques };
}
