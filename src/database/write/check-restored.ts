// The last step of an undo: it compares the rows with what they were, and sets them right where it can.
import { chunks } from "../../util/chunks.js";
import { groupBy } from "../../util/group-by.js";
import type { Column } from "../catalog/catalog.js";
import type { TableGraph } from "../catalog/table-graph.js";
import { ImageSql, keyColumnsOf } from "../images/image-sql.js";
import type { Connection } from "../query/connection.js";
import { tryInSavepoint } from "./attempt.js";
import type { LiveRows } from "./live-rows.js";
import type { RestoredRow } from "./restored-rows.js";

/** A column of a restored row that is not what it was. Without `column`, the whole row is not back. */
export interface Mismatch {
  readonly table: string;
  readonly column?: string;
}

/** Setting one row right can make a trigger change another, so the comparison is repeated. */
const maxRounds = 3;

type Differences = Map<RestoredRow, readonly Column[] | undefined>;

export async function checkRows(
  connection: Connection,
  graph: TableGraph,
  live: LiveRows,
  rows: readonly RestoredRow[],
): Promise<Mismatch[]> {
  const checker = new Checker(connection, graph, live);
  let differences = await checker.compare(rows);
  for (let round = 1; round < maxRounds && [...differences.values()].some(Boolean); round++) {
    for (const [row, columns] of differences) if (columns) await checker.mend(row, columns);
    differences = await checker.compare(rows);
  }
  return [...differences].flatMap(([{ table }, columns]) =>
    (columns ?? [undefined]).map((column) => ({ table: graph.nameOf(table), column: column?.name })),
  );
}

/** Gives back the references that the delete cleared, unless someone has set them since. */
export async function resetReferences(
  connection: Connection,
  graph: TableGraph,
  rows: readonly RestoredRow[],
): Promise<Mismatch[]> {
  const mismatches: Mismatch[] = [];
  for (const row of rows) {
    const { table, image, wanted } = row;
    const changed = table.columns.filter(({ name }) => image.changed.includes(name));
    const isSet = await updateOne(connection, row, changed, (sql) => {
      const isCleared = (column: Column): string =>
        `${sql.name(column)} IS NULL${column.default ? ` OR ${sql.name(column)} = (${column.default.sql})` : ""}`;
      // A delete may clear only some columns of a foreign key.
      const untouched = [
        `(${changed.map(isCleared).join(" OR ")})`,
        ...changed.map((column) => `(${isCleared(column)} OR ${sql.anyOf([column], [image.values])})`),
      ];
      const others = comparableColumns(row).filter((column) => !changed.includes(column));
      const key = keyColumnsOf(table, wanted).some((column) => changed.includes(column))
        ? { ...table, primaryKey: [], indexes: [] }
        : table;
      return [...untouched, sql.identify(key, others, wanted)].join(" AND ");
    });
    if (!isSet) mismatches.push(...changed.map(({ name }) => ({ table: graph.nameOf(table), column: name })));
  }
  return mismatches;
}

class Checker {
  constructor(
    private readonly connection: Connection,
    private readonly graph: TableGraph,
    private readonly live: LiveRows,
  ) {}

  async compare(rows: readonly RestoredRow[]): Promise<Differences> {
    const differences: Differences = new Map();
    for (const [table, own] of groupBy(rows, ({ table }) => table)) {
      const isFound = (row: RestoredRow): boolean => !!row.change || keyColumnsOf(table, row.wanted).length > 0;
      for (const some of chunks(own.filter(isFound), Math.max(1, Math.floor(60 / (table.primaryKey.length || 4))))) {
        await this.compareKeyed(some, differences);
      }
      // Each row without a key costs a scan, and only a trigger or a rule can have changed it.
      if (this.graph.reactionsTo(table, "INSERT").length === 0) continue;
      for (const alike of groupBy(
        own.filter((row) => !isFound(row)),
        ({ wanted }) => JSON.stringify([...wanted]),
      ).values()) {
        for (const row of alike.slice(await this.countAlike(alike[0]!))) differences.set(row, undefined);
      }
    }
    return differences;
  }

  async mend(row: RestoredRow, columns: readonly Column[]): Promise<void> {
    await updateOne(this.connection, row, columns, (sql) => this.locate(sql, row));
  }

  private async compareKeyed(rows: readonly RestoredRow[], differences: Differences): Promise<void> {
    const { table, image } = rows[0]!;
    const sql = new ImageSql(this.connection);
    const columns = table.columns.filter((column) => rows.some((row) => comparableColumns(row).includes(column)));
    const outputs = [
      `CASE ${rows.map((row, at) => `WHEN ${this.locate(sql, row)} THEN '${at}'`).join(" ")} END AS place`,
      ...columns.map((column, at) => `${sql.select(column)} AS c${at}`),
    ];
    const condition = rows.map((row) => `(${this.locate(sql, row)})`).join(" OR ");
    const found = await this.connection.client.$queryRawUnsafe<Record<string, string | null>>(
      `SELECT ${outputs.join()} FROM ${image.fate === "overwritten" ? sql.into(table) : sql.from(table)} WHERE ${condition}`,
      ...sql.params,
    );
    const byPlace = new Map(found.map((texts) => [Number(texts.place), texts]));
    for (const [at, row] of rows.entries()) {
      const texts = byPlace.get(at);
      const other =
        texts &&
        comparableColumns(row).filter((column) => texts[`c${columns.indexOf(column)}`] !== row.wanted.get(column.name));
      if (other?.length !== 0) differences.set(row, other);
    }
  }

  private async countAlike(row: RestoredRow): Promise<number> {
    const sql = new ImageSql(this.connection);
    const [found] = await this.connection.client.$queryRawUnsafe<{ count: unknown }>(
      `SELECT count(*) AS count FROM ${sql.from(row.table)} WHERE ${sql.identify(row.table, comparableColumns(row), row.wanted)}`,
      ...sql.params,
    );
    return Number(found!.count);
  }

  private locate(sql: ImageSql, { table, wanted, change, image }: RestoredRow): string {
    const key = image.fate === "overwritten" ? [] : keyColumnsOf(table, wanted);
    return key.length > 0 || !change ? sql.anyOf(key, [wanted]) : sql.keyIn(change.node.model, [this.live.of(change)]);
  }
}

function comparableColumns({ table, wanted }: RestoredRow): Column[] {
  return table.columns.filter(({ name, generated }) => wanted.has(name) && !generated);
}

/** Sets columns in one of the rows that match. False if there is none, or if the database refuses. */
function updateOne(
  connection: Connection,
  { table, wanted, image }: RestoredRow,
  columns: readonly Column[],
  where: (sql: ImageSql) => string,
): Promise<boolean> {
  const sql = new ImageSql(connection);
  const assignments = columns.map(
    (column) => `${sql.name(column)} = ${sql.exact(column, wanted.get(column.name) ?? null)}`,
  );
  // MySQL would otherwise set its ON UPDATE columns to the current time.
  const kept = table.columns
    .filter((column) => column.updatesItself && !columns.includes(column))
    .map((column) => `${sql.name(column)} = ${sql.name(column)}`);
  const from = image.fate === "overwritten" ? sql.into(table) : sql.from(table);
  const place = sql.provider === "sqlite" ? "_rowid_" : "tableoid, ctid";
  const isUnique = image.fate !== "cleared" || table.primaryKey.length > 0;
  const condition = isUnique
    ? where(sql)
    : sql.provider === "mysql"
      ? `${where(sql)} LIMIT 1`
      : `(${place}) IN (SELECT ${place} FROM ${from} WHERE ${where(sql)} LIMIT 1)`;
  const statement = `UPDATE ${from} SET ${[...assignments, ...kept].join()} WHERE ${condition}`;
  return tryInSavepoint(
    connection,
    async () => (await connection.client.$executeRawUnsafe(statement, ...sql.params)) === 1,
  );
}
