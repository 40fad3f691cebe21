import type { Column, Table } from "../catalog/catalog.js";
import type { Edge } from "../catalog/table-graph.js";
import type { Connection } from "../query/connection.js";
import { RawSql } from "../query/raw-sql.js";
import { compareExact, selectExact, writeExact } from "./exact-text.js";

export type Texts = ReadonlyMap<string, string | null>;

/** Builds a statement on the catalog's tables, with values given as exact texts. */
export class ImageSql extends RawSql {
  constructor(private readonly on: Connection) {
    super(on);
  }

  name({ name }: Pick<Column, "name">): string {
    return this.on.dialect.quote(name);
  }

  /** The table's name, for an insert. */
  into({ namespace, name }: Table): string {
    return [...(namespace ? [namespace] : []), name].map(this.on.dialect.quote).join(".");
  }

  /** The table without those that inherit from it. */
  from(table: Table): string {
    return `${this.provider === "postgresql" && table.kind === "table" ? "ONLY " : ""}${this.into(table)}`;
  }

  select(column: Column): string {
    return selectExact(this.provider, column, this.name(column));
  }

  exact(column: Column, text: string | null): string {
    return writeExact(this.provider, column, text, (value) => this.param(value));
  }

  /** The columns of a foreign key, for comparing. SQLite matches them by the collation of the key that they refer to. */
  referrers({ columns, references }: Edge, prefix = ""): string[] {
    return columns.map((column, at) => {
      const { collation = "BINARY" } = references[at]!;
      const differs = this.provider === "sqlite" && (column.collation ?? "BINARY") !== collation;
      return prefix + this.name(column) + (differs ? ` COLLATE ${this.name({ name: collation })}` : "");
    });
  }

  /** The condition that `columns` hold the values of any of these rows. No value may be NULL. */
  anyOf(columns: readonly Column[], rows: readonly Texts[]): string {
    const valueIn = (row: Texts, column: Column): string =>
      compareExact(this.provider, column, row.get(column.name)!, (value) => this.param(value));
    const [only] = columns;
    if (only && columns.length === 1) return `${this.name(only)} IN (${rows.map((row) => valueIn(row, only)).join()})`;
    const each = rows.map(
      (row) => `(${columns.map((column) => `${this.name(column)} = ${valueIn(row, column)}`).join(" AND ")})`,
    );
    return `(${each.join(" OR ")})`;
  }

  /** The condition that finds a row by its key. Without one, it finds the rows that are the same in all `columns`. */
  identify(table: Table, columns: readonly Column[], row: Texts): string {
    const key = keyColumnsOf(table, row);
    if (key.length > 0) return this.anyOf(key, [row]);
    const tests = columns.map((column) => {
      const text = row.get(column.name) ?? null;
      if (text === null) return `${this.select(column)} IS NULL`;
      const asBytes = (sql: string): string => (this.provider === "mysql" ? `CAST(${sql} AS BINARY)` : sql);
      return `${asBytes(this.select(column))} = ${asBytes(this.param(text))}`;
    });
    return tests.join(" AND ") || "1 = 1";
  }
}

/** The columns of the primary key, or else of a unique index. Empty unless the row has a value in each of them. */
export function keyColumnsOf({ columns, primaryKey, indexes }: Table, row: Texts): Column[] {
  const uniques = indexes.filter(({ unique, partial }) => unique && !partial).map((index) => index.columns);
  const key = (primaryKey.length > 0 ? [primaryKey] : uniques).find((names) =>
    names.every((name) => name !== null && row.get(name) != null),
  );
  return columns.filter(({ name }) => key?.includes(name));
}
