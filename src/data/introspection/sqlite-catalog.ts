import type { RawQuery } from "./catalog.js";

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
  readonly isView: boolean;
  readonly columns: readonly CatalogColumn[];
  readonly key: readonly string[];
  /** Whether SQLite numbers the key itself. */
  readonly counted: boolean;
  readonly uniques: readonly (readonly string[])[];
  readonly foreignKeys: readonly CatalogForeignKey[];
}

/** Ordinary tables, and the views that work. No virtual tables, and none of their shadows. */
export async function readSqliteCatalog(query: RawQuery): Promise<CatalogTable[]> {
  const names = await query(
    `SELECT name, type FROM pragma_table_list
     WHERE schema = 'main' AND type IN ('table', 'view') AND ncol > 0 AND name NOT GLOB 'sqlite_*' AND name <> '_prisma_migrations' ORDER BY name`,
  );
  const tables: CatalogTable[] = [];
  for (const [name, type] of names) tables.push(await readTable(query, String(name), type === "view"));
  return tables;
}

async function readTable(query: RawQuery, name: string, isView: boolean): Promise<CatalogTable> {
  const columns = await query(
    `SELECT name, type, "notnull" AND NOT hidden, dflt_value, pk FROM pragma_table_xinfo(?)`,
    name,
  );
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
    isView,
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
