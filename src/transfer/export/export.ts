import { Readable } from "node:stream";
import type { Field } from "../../schema/model.js";
import type { DecimalMark } from "../../column-types/local-numbers.js";
import { mostSheetRows } from "../excel.js";
import { FileError } from "../file-error.js";
import { csvOf } from "./csv.js";
import { jsonOf } from "./json.js";
import { filesOf } from "./pictures.js";
import type { Source } from "./source.js";
import { type TableColumn, tableOf } from "./table.js";
import { xlsxOf } from "./xlsx.js";
import { zipOf } from "./zip.js";

export type ExportOrder =
  | {
      readonly format: "csv";
      readonly columns: readonly TableColumn[];
      readonly mark: DecimalMark;
      readonly plain?: boolean;
    }
  | { readonly format: "xlsx"; readonly columns: readonly TableColumn[] }
  | { readonly format: "json" }
  | { readonly format: "zip"; readonly field: Field };

/** The bytes of the file. A query that cannot work fails here, before anything has been sent. */
export async function exportOf(source: Source, order: ExportOrder): Promise<Readable> {
  const { repository, actor, node, filter } = source;
  const count = await repository.count(actor, node.model, filter, order.format === "xlsx" ? mostSheetRows : 1);
  switch (order.format) {
    case "csv":
      return Readable.from(csvOf(tableOf(source, order.columns), order.mark, !!order.plain), { objectMode: false });
    case "json":
      return Readable.from(jsonOf(source), { objectMode: false });
    case "zip":
      return zipOf(filesOf(source, order.field));
    case "xlsx":
      if (count >= mostSheetRows) throw new FileError("tooManyForExcel", { count: mostSheetRows - 1 });
      return xlsxOf(tableOf(source, order.columns), node.model.pluralLabel);
  }
}
