import type { RawQuery } from "../connecting/connect.js";

export interface CatalogColumn {
  readonly name: string;
  readonly declaredType: string;
  readonly notNull: boolean;
  /** The SQL expression. */
  readonly default: string | null;
}

export interface CatalogForeignKey {
  readonly columns: readonly string[];
  readonly table: string;
  /** Empty when it refers to the primary key without naming it. */
  readonly references: readonly string[];
  readonly onDelete: string;
}

export interface CatalogTable {
  readonly name: string;
  readonly columns: readonly CatalogColumn[];
  readonly key: readonly string[];
  /** Whether SQLite numbers the key itself. */
  readonly counted: boolean;
  readonly uniques: readonly (readonly string[])[];
  readonly foreignKeys: readonly CatalogForeignKey[];
}

/** Ordinary tables only: no views, no virtual tables and none of their shadows. Generated columns are left out. */
export async function readSqliteCatalog(query: RawQuery): Promise<CatalogTable[]> {
  const names = await query(
    `SELECT name FROM pragma_table_list WHERE schema = 'main' AND type = 'table'
     AND name NOT GLOB 'sqlite_*' AND name <> '_prisma_migrations' ORDER BY name`,
  );
  const tables: CatalogTable[] = [];
  for (const [name] of names) tables.push(await readTable(query, String(name)));
  return tables;
}

async function readTable(query: RawQuery, name: string): Promise<CatalogTable> {
  const columns = await query(`SELECT name, type, "notnull", dflt_value, pk FROM pragma_table_info(?)`, name);
  const indexes = await query(
    `SELECT i.name, i.origin, c.name FROM pragma_index_list(?) i, pragma_index_info(i.name) c
     WHERE i."unique" AND NOT i.partial ORDER BY i.name, c.seqno`,
    name,
  );
  const references = await query(
    `SELECT id, "table", "from", "to", on_delete FROM pragma_foreign_key_list(?) ORDER BY id DESC, seq`,
    name,
  );
  const key = columns.filter((row) => Number(row[4]) > 0).sort((a, b) => Number(a[4]) - Number(b[4]));
  return {
    name,
    columns: columns.map(([column, type, notNull, fallback]) => ({
      name: String(column),
      declaredType: String(type),
      notNull: Number(notNull) === 1,
      default: typeof fallback === "string" ? fallback : null,
    })),
    key: key.map(([column]) => String(column)),
    // A key that is the rowid needs no index of its own.
    counted: key.length === 1 && !indexes.some(([, origin]) => origin === "pk"),
    uniques: groups(indexes)
      // A part without a name is an expression.
      .filter((parts) => parts.every(([, origin, column]) => origin !== "pk" && column !== null))
      .map((parts) => parts.map(([, , column]) => String(column))),
    foreignKeys: groups(references).map((parts) => ({
      table: String(parts[0]?.[1]),
      columns: parts.map(([, , from]) => String(from)),
      references: parts.flatMap(([, , , to]) => (typeof to === "string" ? to : [])),
      onDelete: String(parts[0]?.[4]),
    })),
  };
}

/** Groups rows by their first value. */
function groups(rows: readonly unknown[][]): unknown[][][] {
  return [...new Set(rows.map(([id]) => id))].map((id) => rows.filter(([other]) => other === id));
}
