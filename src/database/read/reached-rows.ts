// Reads, for a download, the rows that a delete would remove from a table that no relation leads to.
import { type Actor, seesMember } from "../../access/actor.js";
import type { RowChange } from "../../merge/change.js";
import { type Column, type Table, findColumn } from "../catalog/catalog.js";
import type { TableGraph } from "../catalog/table-graph.js";
import { toPlainText } from "../images/exact-text.js";
import { ImageSql } from "../images/image-sql.js";
import type { Connection } from "../query/connection.js";
import { looksSecret } from "./read-images.js";
import { ReachQuery } from "./reach-query.js";

export type TextRow = Record<string, string | null>;

const charactersPerPage = 20_000_000;
const maxPageRows = 200_000;

/** Yields pages of rows, each value as the database's text, without secrets or what the user may not see. */
export async function* readReachedRows(
  connection: Connection,
  graph: TableGraph,
  actor: Actor,
  changes: readonly RowChange[],
  tableName: string,
): AsyncGenerator<TextRow[]> {
  const query = new ReachQuery(connection, graph, changes);
  const table = query.tables.find((each) => graph.nameOf(each) === tableName);
  if (!table) return;
  const columns = table.columns.filter((column) => isShown(graph, actor, table, column));
  const sql = new ImageSql(connection);
  const outputs = columns.map((column, at) => `${sql.select(column)} AS c${at}`);
  // MySQL sorts a long text by its start only, so it sorts by a hash.
  const toSortKey = (column: Column): string =>
    sql.provider === "mysql" ? `SHA2(${sql.select(column)}, 256)` : sql.select(column);
  const order =
    table.primaryKey.length > 0
      ? table.primaryKey.map((name) => `${sql.into(table)}.${sql.name({ name })}`)
      : columns.map(toSortKey);
  const select = `${query.select(sql, table, outputs.join() || "1")}${order.length > 0 ? ` ORDER BY ${order.join()}` : ""}`;
  for (let [skip, take] = [0, 100]; ;) {
    const rows = await connection.client.$queryRawUnsafe<TextRow>(
      `${select} LIMIT ${take} OFFSET ${skip}`,
      ...sql.params,
    );
    let size = 1;
    yield rows.map((row) =>
      Object.fromEntries(
        columns.map(({ name }, at) => {
          const text = row[`c${at}`] ?? null;
          size += text?.length ?? 0;
          return [name, text === null ? null : toPlainText(sql.provider, text)];
        }),
      ),
    );
    if (rows.length < take) return;
    [skip, take] = [skip + take, Math.min(maxPageRows, Math.ceil((take * charactersPerPage) / size))];
  }
}

function isShown(graph: TableGraph, actor: Actor, table: Table, column: Column): boolean {
  const model = graph.modelOf(table);
  const field = model?.fields.find((each) => findColumn(graph.catalog, table, each.column) === column);
  if (column.unreadable) return false;
  return field
    ? !field.secret && !field.hidden && seesMember(actor, model!, field.name)
    : !looksSecret(graph, table, column);
}
