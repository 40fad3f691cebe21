// Works out the fields and the keys of the model for one table.
import type { Provider } from "../../schema/model.js";
import type { Catalog, Column, Index, Table } from "../catalog/catalog.js";
import { type FieldDraft, type FieldType, type ModelDraft, type Naming, sameItems } from "./drafts.js";
import { mysqlFieldType } from "./mysql-types.js";
import { postgresqlFieldType } from "./postgresql-types.js";
import { sqliteScalarType } from "../catalog/sqlite-types.js";
import { needsAlias } from "../../schema/name-aliases.js";

const fieldTypes: Readonly<Record<Provider, (column: Column) => FieldType | undefined>> = {
  sqlite: ({ type, holdsIntegers }) => ({ scalar: holdsIntegers ? "BigInt" : sqliteScalarType(type) }),
  postgresql: postgresqlFieldType,
  mysql: mysqlFieldType,
};

/** Undefined for a type that Prisma lacks. */
export function fieldTypeOf(column: Column, provider: Provider): FieldType | undefined {
  return fieldTypes[provider](column);
}

const rowid: Column = {
  name: "rowid",
  type: "INTEGER",
  sqlType: "INTEGER",
  nullable: false,
  autoIncrement: true,
  generated: false,
};

/** Whether the model for a table can have a field for this column in Prisma's client. */
export function canPrismaRead(column: Column, provider: Provider): boolean {
  return !column.unreadable && (provider === "postgresql" || !!fieldTypes[provider](column));
}

/** Whether rows can be found and sorted by the field. */
export function canIdentify({ type, column }: FieldDraft): boolean {
  if (!type || type.isList) return false;
  // PostgreSQL cannot compare a composite value with a parameter of no type.
  if (type.isCarried && (column.type === "other" || column.type.endsWith("[]"))) return false;
  // MySQL does not find a value of several bits by the bytes that Prisma sends for it.
  return !(type.scalar === "Bytes" && type.native?.startsWith("Bit"));
}

/**
 * The columns of the primary key, and then those of each unique constraint. Prisma counts an index's INCLUDE columns
 * among them, and so do the keys in released routes. They are dropped only where that would cost a key or a relation.
 */
function uniqueColumns(
  { foreignKeys }: Catalog,
  table: Table,
  isRequired: (name: string | null) => boolean,
): (readonly (string | null)[])[] {
  const indexes = table.indexes.filter(({ unique, partial }) => unique && !partial);
  const hasKey = indexes.some(({ columns, included = [] }) => [...columns, ...included].every(isRequired));
  const columnsFor = ({ columns, included = [], primary }: Index): readonly (string | null)[] => {
    if (included.length === 0) return columns;
    const isTarget = foreignKeys.some(
      ({ target, targetColumns }) => target.name === table.name && sameItems(targetColumns, columns),
    );
    return isTarget || !hasKey || (primary && !included.every(isRequired)) ? columns : [...columns, ...included];
  };
  const primary = indexes.find((index) => index.primary);
  return [
    primary ? columnsFor(primary) : table.primaryKey,
    ...indexes.filter((index) => index !== primary).map(columnsFor),
  ];
}

/** The columns that stand in for the key of a join table that has none. SQLite has its rowid for that. */
export function findAssumedKey(
  { provider }: Catalog,
  table: Table,
  joining: readonly Column[] = [],
): readonly Column[] {
  const isRequired = (name: string | null): boolean =>
    table.columns.some((column) => column.name === name && !column.nullable);
  const hasKey = table.indexes.some(({ unique, partial, columns }) => unique && !partial && columns.every(isRequired));
  return provider === "sqlite" || hasKey ? [] : joining;
}

/** `joining` are the columns of the two references, if the table is taken for a join table. */
export function draftModel(catalog: Catalog, table: Table, naming: Naming, joining?: readonly Column[]): ModelDraft {
  const { provider } = catalog;
  const assumedKey = findAssumedKey(catalog, table, joining);
  const isStored = table.kind === "table" || table.kind === "partitioned";
  // A generated column on SQLite counts as optional, which keeps it out of the key, as released routes expect.
  const isOptional = (column: Column): boolean =>
    !isStored || (column.nullable && !assumedKey.includes(column)) || (provider === "sqlite" && column.generated);
  const isRequired = (name: string | null): boolean =>
    table.columns.some((column) => column.name === name && !isOptional(column));
  const [primaryKey = [], ...others] = isStored ? uniqueColumns(catalog, table, isRequired) : [];
  // Released routes use another key in place of one that has an alias in it.
  const hasAlias = (names: readonly (string | null)[]): number =>
    Number(names.some((name) => name !== null && needsAlias(name, provider)));
  const keys = [primaryKey, assumedKey.map(({ name }) => name), ...others]
    .filter((names) => names.length > 0)
    .sort((a, b) => hasAlias(a) - hasAlias(b));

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
    type: column.unreadable ? undefined : fieldTypes[provider](column),
  }));

  const listUsable = (): FieldDraft[][] =>
    (needsRowid ? [[rowid.name], ...keys] : keys).flatMap((names) => {
      const parts = [...new Set(names)].map((name) => fields.find(({ column }) => column.name === name));
      return parts.every((field) => field && canIdentify(field)) ? [parts as FieldDraft[]] : [];
    });
  const findKey = (): FieldDraft[] | undefined =>
    listUsable().find((unique) => unique.every(({ optional }) => !optional));
  // Raw SQL reads a type that Prisma lacks by the row's key. In the key, or without one, Prisma has it as a String.
  if (!findKey()) {
    const carried = fields.filter(({ column, type }) => !type && canPrismaRead(column, provider));
    // The adapter turns this one type of array into a list by itself.
    for (const field of carried) {
      field.type = { scalar: "String", isCarried: true, isList: field.column.type === "cidr[]" };
    }
    const kept = findKey() ?? carried;
    for (const field of carried) if (!kept.includes(field)) field.type = undefined;
  }
  const usable = listUsable();
  const key = findKey();
  // Elsewhere Prisma itself picks a unique constraint to stand in for a primary key.
  const isId = provider === "sqlite" || key?.map(({ column }) => column.name).join() === primaryKey.join();
  const id = key && isId ? key : [];
  const all = key ? (isId ? [key, ...usable] : usable) : [];
  const isSame = (a: FieldDraft[], b: FieldDraft[]): boolean =>
    provider === "sqlite" ? sameItems(a, b) : a.length === b.length && a.every((field, at) => field === b[at]);
  const uniques = all.filter((unique, index) => all.findIndex((other) => isSame(unique, other)) === index);
  return {
    table,
    ...naming.modelNames(table),
    names: scope,
    fields,
    id,
    uniques,
    hasAssumedKey: assumedKey.length > 0,
  };
}
