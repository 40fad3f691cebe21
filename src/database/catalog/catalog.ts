// What a database says about itself, as plain data. A Prisma schema is a partial view of this.
import type { Provider } from "../../schema/model.js";
import { groupBy } from "../../util/group-by.js";

export interface Catalog {
  readonly provider: Provider;
  /** The namespace of the models that name none: a PostgreSQL schema, and "" on the others. */
  readonly namespace: string;
  /** On PostgreSQL, the tables of every schema. */
  readonly tables: readonly Table[];
  /** Sorted by table and name. On MySQL, this includes foreign keys from other databases into this one. */
  readonly foreignKeys: readonly ForeignKey[];
  /** PostgreSQL's enum types, used or not. On MySQL each column has its own. */
  readonly enums: readonly EnumType[];
}

export type CatalogContents = Omit<Catalog, "provider" | "namespace">;

export interface TableName {
  readonly namespace: string;
  readonly name: string;
}

export interface Table extends TableName {
  readonly kind: "table" | "partitioned" | "view" | "materializedView" | "foreign" | "virtual";
  readonly columns: readonly Column[];
  /** Empty when the table has no primary key. */
  readonly primaryKey: readonly string[];
  /** Sorted by name. */
  readonly indexes: readonly Index[];
  readonly triggers: readonly Trigger[];
  readonly rules?: readonly Rule[];
  readonly inherits?: readonly TableName[];
  readonly partitionOf?: TableName;
  /** Present when the table has row security. It is `bypassed` for its owner and for superusers. */
  readonly rowSecurity?: "enforced" | "bypassed";
  /** The storage engine, when that cannot roll back. */
  readonly engineWithoutRollback?: string;
  /** Absent where the database keeps no statistics. */
  readonly estimatedRows?: number;
  /** Why no query on it can succeed, as a clause that follows "because". */
  readonly unreadable?: string;
  /** Why no write to it can succeed, as a clause that follows "because". */
  readonly unwritable?: string;
}

export interface Column {
  readonly name: string;
  /** The type without its sizes, such as `int4`, `enum` or `text[]`. A domain is resolved. On SQLite, as declared. */
  readonly type: string;
  /** The type with its sizes, as the database writes it. */
  readonly sqlType: string;
  readonly nullable: boolean;
  readonly default?: ColumnDefault;
  readonly autoIncrement: boolean;
  /** The PostgreSQL sequence behind `autoIncrement`, as SQL names it. */
  readonly sequence?: string;
  /** True for MySQL's ON UPDATE CURRENT_TIMESTAMP. */
  readonly updatesItself?: boolean;
  /** The database computes it, and takes no value for it. */
  readonly generated: boolean;
  readonly enum?: EnumType;
  readonly collation?: string;
  /** True when its collation is one that another program defines, so that it cannot be compared as it is. */
  readonly lacksCollation?: boolean;
  /** True for a MySQL `tinyint(1)` that holds a number other than 0 or 1, and so is no Boolean. */
  readonly holdsOtherNumbers?: boolean;
  /** True for a SQLite key column that has no type, and holds only integers. */
  readonly holdsIntegers?: boolean;
  /** Present for text that cannot hold all of Unicode. */
  readonly characterSet?: string;
  /** True when the database account may not insert a value into it. */
  readonly refusesInsert?: boolean;
  /** Why it cannot be selected, as a clause that follows "because". */
  readonly unreadable?: string;
}

export interface ColumnDefault {
  readonly sql: string;
  /** Present when it is a constant: its text, or that of each item of an array. */
  readonly value?: string | readonly string[];
}

export interface EnumType extends TableName {
  readonly values: readonly string[];
}

export interface Index {
  readonly name: string;
  /** Null stands for an expression. */
  readonly columns: readonly (string | null)[];
  /** PostgreSQL's INCLUDE. */
  readonly included?: readonly string[];
  readonly unique: boolean;
  readonly primary: boolean;
  readonly partial: boolean;
  /** What the index can do for its first column: sort and compare, or find a substring. */
  readonly serves?: "order" | "substring";
}

export type ReferentialAction = "CASCADE" | "RESTRICT" | "NO ACTION" | "SET NULL" | "SET DEFAULT";

export interface ForeignKey {
  readonly table: TableName;
  readonly columns: readonly string[];
  /** SQLite and MySQL accept one that does not exist. */
  readonly target: TableName;
  /** Empty when a SQLite key refers to the primary key without naming it. */
  readonly targetColumns: readonly string[];
  readonly onDelete: ReferentialAction;
  /** PostgreSQL copies a foreign key for each partition at either end. */
  readonly inherited?: boolean;
}

export type WriteEvent = "INSERT" | "UPDATE" | "DELETE";

export interface Trigger {
  readonly name: string;
  readonly timing: "BEFORE" | "AFTER" | "INSTEAD OF";
  readonly events: readonly WriteEvent[];
  /** The columns of its own table that its code appears to set. */
  readonly sets: readonly string[];
}

export interface Rule {
  readonly name: string;
  readonly event: WriteEvent;
  readonly instead: boolean;
}

const tablesByName = new WeakMap<Catalog, Map<string, Table[]>>();

export function findTable(catalog: Catalog, name: string, namespace?: string | null): Table | undefined {
  const index = tablesByName.get(catalog) ?? groupBy(catalog.tables, (table) => table.name.toLowerCase());
  tablesByName.set(catalog, index);
  const wanted = namespace ?? catalog.namespace;
  const alike = index.get(name.toLowerCase())?.filter((table) => table.namespace === wanted);
  return findByName(catalog, alike ?? [], name);
}

export function findColumn(catalog: Catalog, table: Table | undefined, name: string): Column | undefined {
  return findByName(catalog, table?.columns ?? [], name);
}

export function foreignKeysFrom({ foreignKeys }: Catalog, { namespace, name }: TableName): ForeignKey[] {
  return foreignKeys.filter(({ table }) => table.name === name && table.namespace === namespace);
}

/** Only PostgreSQL always tells names apart by their case. */
function findByName<Item extends { name: string }>(
  { provider }: Catalog,
  items: readonly Item[],
  name: string,
): Item | undefined {
  const exact = items.find((item) => item.name === name);
  return exact ?? (provider === "postgresql" ? undefined : items.find((item) => sameLetters(item.name, name)));
}

function sameLetters(a: string, b: string): boolean {
  return a.toLowerCase() === b.toLowerCase();
}

/** What deleting a row does to those that refer to it through these columns. */
export function effectOfAction(action: ReferentialAction, columns: readonly Column[]): "delete" | "clear" | "block" {
  if (action === "CASCADE") return "delete";
  const canClear = (column: Column): boolean => column.nullable || (action === "SET DEFAULT" && hasDefault(column));
  return action.startsWith("SET") && columns.some(canClear) ? "clear" : "block";
}

export function belongsToDjango(catalog: Catalog, { namespace }: TableName): boolean {
  return findTable(catalog, "django_migrations", namespace) !== undefined;
}

/** Whether an insert may leave the column out and still not give it NULL. */
export function hasDefault(column: Column): boolean {
  return column.default !== undefined || column.autoIncrement;
}

/** A table's name for messages, with its namespace unless that is the default one. */
export function describeTable(catalog: Catalog, { namespace, name }: TableName): string {
  return namespace === catalog.namespace ? name : `${namespace}.${name}`;
}

/** The columns whose collation only the file's own application has, as `table\0column`. */
export function listUncollatedColumns({ tables }: Catalog): Set<string> {
  return new Set(
    tables.flatMap((table) =>
      table.columns.flatMap(({ name, lacksCollation }) => (lacksCollation ? `${table.name}\0${name}` : [])),
    ),
  );
}
