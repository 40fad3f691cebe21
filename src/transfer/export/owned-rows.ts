import type { OwnedNode } from "../../schema/model.js";
import { type ExportSource, readAggregates } from "./source.js";
import { type ExportCell, type Table, type TableColumn, readCells } from "./table.js";

export interface OwnedColumns {
  readonly child: OwnedNode;
  readonly columns: readonly TableColumn[];
}

/** A table with one row for each owned row, which repeats its record's cells. A record that has none gets one row. */
export function buildOwnedTable(source: ExportSource, columns: readonly TableColumn[], owned: OwnedColumns): Table {
  const blanks = owned.columns.map((): ExportCell => ({ kind: "text", text: "" }));
  async function* batches(): AsyncGenerator<ExportCell[][]> {
    for await (const entities of readAggregates(source)) {
      const children = entities.map((entity) => entity.children.get(owned.child.relation.name) ?? []);
      const records = await readCells(
        columns,
        entities.map(({ values }) => values),
      );
      const rows = await readCells(
        owned.columns,
        children.flat().map(({ values }) => values),
      );
      let next = 0;
      yield records.flatMap((cells, at) => {
        const own = rows.slice(next, (next += children[at]!.length));
        return (own.length > 0 ? own : [blanks]).map((row) => [...cells, ...row]);
      });
    }
  }
  return { headings: [...columns, ...owned.columns].map(({ heading }) => heading), batches: batches() };
}
