// The statements with which an undo puts rows back.
import { randomBytes } from "node:crypto";
import { chunks } from "../../util/chunks.js";
import { groupBy } from "../../util/group-by.js";
import type { Column, Table } from "../catalog/catalog.js";
import type { Edge, TableGraph } from "../catalog/table-graph.js";
import { toExact } from "../images/exact-text.js";
import { ImageSql } from "../images/image-sql.js";
import type { Connection } from "../query/connection.js";
import { tryInSavepoint } from "./attempt.js";
import type { RestoredRow } from "./restored-rows.js";
import { inRestoringMode } from "./strict-mode.js";

/** How each column of a row's insert gets its value. */
export type PlannedValues = Map<Column, (sql: ImageSql) => string>;

export async function insertPlanned(
  connection: Connection,
  table: Table,
  plans: readonly PlannedValues[],
): Promise<void> {
  const byColumns = groupBy(plans, (plan) => [...plan.keys()].map(({ name }) => name).join("\0"));
  await inRestoringMode(connection, async () => {
    for (const group of byColumns.values()) {
      const sql = new ImageSql(connection);
      const columns = [...group[0]!.keys()];
      const tuples = group.map((plan) => `(${[...plan.values()].map((write) => write(sql)).join()})`);
      const overriding = columns.some(({ generated }) => generated) ? " OVERRIDING SYSTEM VALUE" : "";
      await connection.client.$executeRawUnsafe(
        `INSERT INTO ${sql.into(table)} (${columns.map((column) => sql.name(column)).join()})${overriding} VALUES ${tuples.join()}`,
        ...sql.params,
      );
    }
  });
}

/** A secret gets a random value, because an empty one might let anyone in. */
export function writeRandomSecret(sql: ImageSql, column: Column): string {
  const length = Math.min(32, Number(/\((\d+)\)/.exec(column.sqlType)?.[1] ?? 32));
  return sql.exact(column, toExact(sql.provider, randomBytes(16).toString("hex").slice(0, length)));
}

/** Deletes the children that a trigger made for rows that were just inserted. Their own old children follow. */
export async function removeTriggerRows(
  connection: Connection,
  graph: TableGraph,
  rows: readonly RestoredRow[],
  isSpared: (edge: Edge) => boolean,
): Promise<void> {
  const { table } = rows[0]!;
  for (const edge of graph.reactionsTo(table, "INSERT").length > 0 ? graph.edgesTo(table) : []) {
    const keys = rows
      .filter(({ wanted }) => edge.references.every(({ name }) => wanted.get(name) != null))
      .map(({ wanted }) => new Map(edge.columns.map(({ name }, at) => [name, wanted.get(edge.references[at]!.name)!])));
    for (const some of isSpared(edge) ? [] : chunks(keys, 100)) {
      const sql = new ImageSql(connection);
      const statement = `DELETE FROM ${sql.from(edge.declaredOn)} WHERE ${sql.anyOf(edge.columns, some)}`;
      await tryInSavepoint(
        connection,
        async () => (await connection.client.$executeRawUnsafe(statement, ...sql.params)) >= 0,
      );
    }
  }
}

export async function readUpdateTimes(connection: Connection, rows: readonly RestoredRow[]): Promise<void> {
  for (const [table, own] of groupBy(rows, ({ table }) => table)) {
    const columns = table.columns.filter(({ updatesItself }) => updatesItself);
    for (const some of columns.length > 0 ? chunks(own, 100) : []) {
      const sql = new ImageSql(connection);
      const locate = ({ change }: RestoredRow): string => sql.keyIn(change!.node.model, [change!.before]);
      const place = `CASE ${some.map((row, at) => `WHEN ${locate(row)} THEN '${at}'`).join(" ")} END AS place`;
      const outputs = columns.map((column, at) => `${sql.select(column)} AS c${at}`);
      const found = await connection.client.$queryRawUnsafe<Record<string, string | null>>(
        `SELECT ${place}, ${outputs.join()} FROM ${sql.from(table)} WHERE ${some.map((row) => `(${locate(row)})`).join(" OR ")}`,
        ...sql.params,
      );
      for (const texts of found) {
        some[Number(texts.place)]!.updateTimes = new Map(
          columns.map(({ name }, at) => [name, texts[`c${at}`] ?? null]),
        );
      }
    }
  }
}
