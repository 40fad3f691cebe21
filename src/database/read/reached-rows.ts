// Reads, for a download, the rows that a delete would remove from a table or change in it.
import { type Actor, seesMember } from "../../access/actor.js";
import type { RowChange } from "../../merge/change.js";
import type { Model } from "../../schema/model.js";
import { type Column, type Table, findColumn } from "../catalog/catalog.js";
import type { TableGraph } from "../catalog/table-graph.js";
import { compareExact, toPlainText } from "../images/exact-text.js";
import { ImageSql } from "../images/image-sql.js";
import type { Connection } from "../query/connection.js";
import { isSecretColumn } from "./read-images.js";
import { ReachQuery } from "./reach-query.js";

export type TextRow = Record<string, string | null>;

export interface ReachedTable {
  readonly name: string;
  readonly model?: Model;
  readonly effect: "delete" | "clear";
  /** False when the delete may reach more of its rows. */
  readonly isExact: boolean;
  /** Yields pages of rows, each value as the database's text, without secrets or what the user may not see. */
  readonly read: (actor: Actor) => AsyncGenerator<TextRow[]>;
}

/** The order in which a table is read. Without `after`, a page is found by skipping the earlier ones. */
interface Order {
  readonly keys: readonly string[];
  /** The texts of a row's keys, and the values that they stand for. */
  readonly texts: readonly string[];
  readonly after?: (sql: ImageSql, texts: readonly string[]) => string[];
}

const charactersPerPage = 20_000_000;
const maxPageRows = 100_000;

export async function listReachedTables(
  connection: Connection,
  graph: TableGraph,
  changes: readonly RowChange[],
): Promise<ReachedTable[]> {
  const query = new ReachQuery(connection, graph, changes);
  const found: ReachedTable[] = [];
  for (const [table, effect] of query.listReached()) {
    const sql = new ImageSql(connection);
    const first = await connection.client.$queryRawUnsafe(
      `${query.select(sql, table, effect, "1 AS one")} LIMIT 1`,
      ...sql.params,
    );
    const isExact = !query.inexactTables.has(table);
    if (first.length === 0 && isExact) continue;
    const read: ReachedTable["read"] = (actor) =>
      readPages(
        connection,
        table,
        table.columns.filter((column) => isShown(graph, actor, table, column)),
        (each, outputs) => query.select(each, table, effect, outputs),
      );
    found.push({ name: graph.nameOf(table), model: graph.modelOf(table), effect, isExact, read });
  }
  return found;
}

async function* readPages(
  connection: Connection,
  table: Table,
  columns: readonly Column[],
  select: (sql: ImageSql, outputs: string) => string,
): AsyncGenerator<TextRow[]> {
  let last: TextRow | undefined;
  for (let [skip, take] = [0, 100]; ;) {
    const sql = new ImageSql(connection);
    const { keys, texts, after } = chooseOrder(sql, table, columns);
    const outputs = [
      ...columns.map((column, at) => `${sql.select(column)} AS regraft_c${at}`),
      ...texts.map((text, at) => `${text} AS regraft_k${at}`),
    ];
    const start = select(sql, outputs.join() || "1");
    const rest =
      last && after
        ? ` AND (${keys.join()}) > (${after(
            sql,
            texts.map((_text, at) => last![`regraft_k${at}`]!),
          ).join()})`
        : "";
    const rows = await connection.client.$queryRawUnsafe<TextRow>(
      `${start}${rest}${keys.length > 0 ? ` ORDER BY ${keys.join()}` : ""} LIMIT ${take} OFFSET ${after ? 0 : skip}`,
      ...sql.params,
    );
    let size = 1;
    yield rows.map((row) =>
      Object.fromEntries(
        columns.map(({ name }, at) => {
          const text = row[`regraft_c${at}`] ?? null;
          size += text?.length ?? 0;
          return [name, text === null ? null : toPlainText(sql.provider, text)];
        }),
      ),
    );
    if (rows.length < take) return;
    [last, skip, take] = [
      rows.at(-1),
      skip + take,
      Math.min(maxPageRows, Math.ceil((take * charactersPerPage) / size)),
    ];
    // SQLite answers synchronously, so other requests would otherwise starve.
    await new Promise(setImmediate);
  }
}

function chooseOrder(sql: ImageSql, table: Table, shown: readonly Column[]): Order {
  const key = table.primaryKey.map((name) => table.columns.find((column) => column.name === name)!);
  // MySQL sorts an enum by its number, and compares it as text.
  if (key.length > 0 && key.every(({ nullable, type }) => !nullable && type !== "enum")) {
    return {
      keys: key.map((column) => sql.name(column)),
      texts: key.map((column) => sql.select(column)),
      after: (each, texts) =>
        key.map((column, at) => compareExact(sql.provider, column, texts[at]!, (value) => each.param(value))),
    };
  }
  if (sql.provider === "sqlite") {
    return { keys: ["_rowid_"], texts: ["CAST(_rowid_ AS TEXT)"], after: (each, [id]) => [each.param(BigInt(id!))] };
  }
  if (sql.provider === "postgresql") {
    return {
      keys: ["tableoid", "ctid"],
      texts: ["tableoid::text", "ctid::text"],
      after: (each, [oid, place]) => [`${each.param(oid)}::text::oid`, `${each.param(place)}::text::tid`],
    };
  }
  // MySQL sorts a long text by its start only, so it sorts by a hash.
  return { keys: shown.map((column) => `SHA2(${sql.select(column)}, 256)`), texts: [] };
}

function isShown(graph: TableGraph, actor: Actor, table: Table, column: Column): boolean {
  const model = graph.modelOf(table);
  const field = model?.fields.find((each) => findColumn(graph.catalog, table, each.column) === column);
  if (column.unreadable) return false;
  return field
    ? !field.secret && !field.hidden && seesMember(actor, model!, field.name)
    : !isSecretColumn(graph, table, column);
}
