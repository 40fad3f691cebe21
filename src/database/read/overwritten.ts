import { valueAt } from "../../column-types/value.js";
import { type RowChange, groupByModel, recordOf } from "../../merge/change.js";
import type { Field, Provider } from "../../schema/model.js";
import type { RowImage } from "../../schema/row-image.js";
import { chunks } from "../../util/chunks.js";
import { findColumn } from "../catalog/catalog.js";
import type { Connection } from "../query/connection.js";
import { rowsPerQuery } from "../query/where.js";
import { ImageReader } from "./read-images.js";
import type { TableGraph } from "../catalog/table-graph.js";

/** Reads the values that a save is about to overwrite, where what Prisma read of them may not be exact. */
export async function readOverwritten(
  connection: Connection,
  graph: TableGraph,
  changes: readonly RowChange[],
  maxRows: number,
): Promise<RowImage[]> {
  const reader = new ImageReader(connection, graph, maxRows);
  const lossyIn = (change: RowChange): Field[] =>
    change.kind === "update"
      ? change.node.model.fields.filter(
          (field) => Object.hasOwn(change.set, field.name) && mayBeInexact(field, change, graph.catalog.provider),
        )
      : [];
  const images: RowImage[] = [];
  for (const [model, rows] of groupByModel(changes.filter((change) => lossyIn(change).length > 0).slice(0, maxRows))) {
    const table = graph.tableOf(model);
    if (!table) continue;
    const columnsOf = (fields: readonly Field[]): string[] =>
      fields.flatMap(({ column }) => findColumn(graph.catalog, table, column)?.name ?? []);
    const changed = new Map(rows.map((change) => [recordOf(change), columnsOf(lossyIn(change))]));
    const names = new Set([...changed.values()].flat());
    const columns = table.columns.filter(({ name }) => names.has(name));
    for (const some of chunks(
      rows.map(({ before }) => before),
      Math.min(99, rowsPerQuery(model.key)),
    )) {
      const found = await reader.read(
        table,
        model,
        columns,
        (sql) => `FROM ${sql.into(table)} WHERE ${sql.keyIn(model, some)}`,
      );
      images.push(...found.map((row) => reader.toImage(row, "overwritten", changed.get(row.record!) ?? [], model)));
      if (reader.isFull) return images;
    }
  }
  return images;
}

function mayBeInexact(field: Field, { node, before }: RowChange, provider: Provider): boolean {
  const { type, codec, storedText, storageClass, secret, name } = field;
  const value = valueAt(before, name) ?? null;
  if (value === null || secret || node.model.key.includes(field)) return false;
  if (storageClass || (storedText && type.notation === "boolean")) return true;
  if (typeof value === "string" && provider === "sqlite" && /\0|\uFFFD|^x'/.test(value)) return true;
  return (
    !type.survivesRoundTrip(value, provider) ||
    (!type.isText && !type.isBinary && codec.parse(codec.show(value)).kind === "problem")
  );
}
