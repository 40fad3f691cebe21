import { createHash } from "node:crypto";

export interface Difference {
  table: string;
  removed: Record<string, string>[];
  added: Record<string, string>[];
}

type Snapshot = Map<string, { sum: string; rows: string[] }>;

/** Finds the rows that a step changed. It reads every row as text, over a connection that bypasses Regraft. */
export class RowWatcher {
  private readonly tables;
  private latest: Snapshot = new Map();

  constructor(
    private readonly db,
    catalog,
  ) {
    const quote = (name: string) => `"${name.replaceAll('"', '""')}"`;
    const asText = (column: string) =>
      ({ postgresql: `${column}::text`, sqlite: `quote(${column})`, mysql: `HEX(CAST(${column} AS BINARY))` })[
        db.provider
      ];
    this.tables = catalog.tables
      .filter(({ kind, unreadable, columns }) => kind === "table" && !unreadable && columns.length > 0)
      .map(({ namespace, name, columns, partitionOf }) => {
        const readable = columns.filter(({ unreadable }) => !unreadable).map((column) => column.name);
        return {
          name,
          label: partitionOf?.name ?? name,
          id: `${namespace}.${name}`,
          columns: readable,
          from: db.provider === "postgresql" ? `ONLY ${quote(namespace)}.${quote(name)}` : quote(name),
          outputs: readable.map((column, index) => `${asText(quote(column))} AS c${index}`).join(),
        };
      });
  }

  async snapshot(): Promise<Snapshot> {
    const [sums, next] = [await this.readChecksums(), new Map()];
    for (const [index, { id, from, outputs }] of this.tables.entries()) {
      const known = this.latest.get(id);
      const isSame = sums && known?.sum === sums[index];
      const rows = isSame ? known.rows : await this.readRows(from, outputs);
      next.set(id, { rows, sum: sums?.[index] ?? createHash("md5").update(rows.join()).digest("hex") });
    }
    return (this.latest = next);
  }

  async since(before: Snapshot): Promise<Difference[]> {
    const after = await this.snapshot();
    return this.tables.flatMap(({ id, label, columns }) => {
      if (before.get(id).sum === after.get(id).sum) return [];
      const findMissingRows = (a: Snapshot, b: Snapshot) => {
        const others = new Set(b.get(id).rows);
        const rows = a.get(id).rows.filter((row) => !others.has(row));
        return rows.map((row) => Object.fromEntries(JSON.parse(row).map((text, index) => [columns[index], text])));
      };
      const [removed, added] = [findMissingRows(before, after), findMissingRows(after, before)];
      return removed.length + added.length > 0 ? [{ table: label, removed, added }] : [];
    });
  }

  private async readRows(from: string, outputs: string): Promise<string[]> {
    const rows = await this.db.select(`SELECT ${outputs} FROM ${from}`);
    return rows.map((row) => JSON.stringify(Object.values(row)));
  }

  /** Returns a checksum for each table, so that unchanged tables need not be read again. Undefined on SQLite. */
  private async readChecksums(): Promise<string[] | undefined> {
    if (this.db.provider === "sqlite") return undefined;
    const sql =
      this.db.provider === "mysql"
        ? `CHECKSUM TABLE ${this.tables.map(({ from }) => from)}`
        : this.tables
            .map(
              ({ from }, index) => `SELECT ${index} AS n, md5(string_agg(xmin::text || ctid::text, '')) FROM ${from}`,
            )
            .join(" UNION ALL ") + " ORDER BY 1";
    return (await this.db.select(sql)).map((row) => String(Object.values(row)[1]));
  }
}

/** Returns the columns in which a table's changed rows differ, or undefined if the number of rows changed. */
export function findChangedColumns({ removed, added }: Difference): string[] | undefined {
  if (removed.length !== added.length) return undefined;
  const texts = (rows, column: string) => JSON.stringify(rows.map((row) => row[column]).sort());
  return Object.keys(added[0]).filter((column) => texts(removed, column) !== texts(added, column));
}

export function describeDifferences(differences: Difference[]): string {
  return differences
    .map((each) => {
      const columns = findChangedColumns(each);
      return `${each.table} (${columns?.join(", ") ?? `${each.removed.length} gone, ${each.added.length} new`})`;
    })
    .join(", ");
}
