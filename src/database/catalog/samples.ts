// Reads the first rows of a table, as evidence of how its application writes them. A table that cannot be read gives none.
import type { RawQuery } from "../client/raw-query.js";
import { dialects } from "../dialects/dialects.js";
import type { Catalog, Column, Table } from "./catalog.js";
import { groupBy } from "../../util/group-by.js";
import { chunks } from "../../util/chunks.js";

const sampleRows = 1000;
const searchedRows = 10_000;

/** Well below the number of columns that any database allows in a result. */
const columnsPerQuery = 400;

export class Sampler {
  constructor(
    private readonly query: RawQuery,
    private readonly catalog: Catalog,
  ) {}

  /** The start of each column's text in the first rows. The lists are in the same row order. */
  texts(table: Table, columns: readonly Column[]): Promise<Map<Column, (string | null)[]>> {
    const type = this.catalog.provider === "mysql" ? "CHAR" : "TEXT";
    // SQLite's driver cannot read a blob as text.
    const guard = (name: string): string =>
      this.catalog.provider === "sqlite" ? `iif(typeof(${name}) = 'blob', '?', ${name})` : name;
    return this.read(table, columns, (name) => `substr(CAST(${guard(name)} AS ${type}), 1, 100)`);
  }

  /** SQLite's storage class of each value in the first rows. An empty text counts as NULL. */
  storageClasses(table: Table, columns: readonly Column[]): Promise<Map<Column, (string | null)[]>> {
    return this.read(table, columns, (name) => `iif(length(${name}) > 0, typeof(${name}), NULL)`);
  }

  /** Those of `columns` that hold an empty text. */
  async findEmptyTexts(table: Table, columns: readonly Column[]): Promise<Column[]> {
    const isEmpty = {
      sqlite: (name: string) => `${name} = '' COLLATE BINARY`,
      mysql: (name: string) => `LENGTH(${name}) = 0`,
      postgresql: (name: string) => `octet_length(${name}::text) = 0`,
    }[this.catalog.provider];
    const found: Column[] = [];
    for (const some of chunks(columns, columnsPerQuery)) {
      const tests = some.map(
        ({ name }, index) => `CASE WHEN ${isEmpty(this.quote(name))} THEN 1 ELSE 0 END AS c${index}`,
      );
      const [row] = await this.ask(
        `SELECT ${some.map((_column, index) => `max(c${index}) AS c${index}`).join()}
         FROM (SELECT ${tests.join()} FROM ${this.nameOf(table)} LIMIT ${searchedRows}) AS sample`,
      );
      found.push(...some.filter((_column, index) => Number(row?.[`c${index}`]) === 1));
    }
    return found;
  }

  /** Whether a SQLite column holds a value of another storage class, in any row. */
  async holdsOtherClass(table: Table, { name }: Column, wanted: "integer" | "text"): Promise<boolean> {
    const rows = await this.ask(
      `SELECT 1 FROM ${this.nameOf(table)} WHERE typeof(${this.quote(name)}) NOT IN ('null', '${wanted}') LIMIT 1`,
    );
    return rows.length > 0;
  }

  /** How many of `texts` are values of a unique column. */
  async countMatches(table: Table, { name }: Column, texts: readonly string[]): Promise<number> {
    const marks = texts.map((_text, index) => dialects[this.catalog.provider].placeholder(index));
    const [row] = await this.ask(
      `SELECT count(*) AS found FROM ${this.nameOf(table)} WHERE ${this.quote(name)} IN (${marks.join()})`,
      texts,
    );
    return Number(row?.found ?? 0);
  }

  private async read(
    table: Table,
    columns: readonly Column[],
    output: (name: string) => string,
  ): Promise<Map<Column, (string | null)[]>> {
    const found = new Map<Column, (string | null)[]>();
    for (const some of chunks(columns, columnsPerQuery)) {
      const outputs = some.map(({ name }, index) => `${output(this.quote(name))} AS c${index}`);
      const rows = await this.ask(`SELECT ${outputs.join()} FROM ${this.nameOf(table)} LIMIT ${sampleRows}`);
      for (const [index, column] of some.entries()) {
        found.set(
          column,
          rows.map((row) => row[`c${index}`] ?? null),
        );
      }
    }
    return found;
  }

  private ask(sql: string, texts: readonly string[] = []): Promise<Record<string, string | null>[]> {
    return this.query<Record<string, string | null>>(sql, ...texts).catch(() => []);
  }

  private quote(name: string): string {
    return dialects[this.catalog.provider].quote(name);
  }

  private nameOf({ namespace, name }: Table): string {
    return [...(namespace ? [namespace] : []), name].map((part) => this.quote(part)).join(".");
  }
}

/** Whether a table's first rows are cheap to read. A view may take any time to give them. */
export function canSample({ kind, unreadable, partitionOf }: Table): boolean {
  return (kind === "table" || kind === "partitioned") && !unreadable && !partitionOf;
}

/** The commonest of the texts, by `shape`. */
export function findCommonest(
  texts: readonly (string | null)[],
  shape = (text: string): unknown => text,
): string | undefined {
  const groups = groupBy(
    texts.filter((text) => text !== null),
    shape,
  );
  return [...groups.values()].sort((a, b) => b.length - a.length)[0]?.[0];
}
