import { Readable } from "node:stream";
import type { Field } from "../../schema/model.js";
import type { DecimalMark } from "../../column-types/local-numbers.js";
import { maxSheetRows } from "../excel.js";
import { FileError } from "../file-error.js";
import { writeCsv } from "./csv.js";
import { writeJson } from "./json.js";
import { readExportFiles } from "./pictures.js";
import type { ExportSource } from "./source.js";
import { type TableColumn, buildTable } from "./table.js";
import { writeXlsx } from "./xlsx.js";
import { writeZip } from "./zip.js";

export type ExportSettings =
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
export async function writeExport(source: ExportSource, order: ExportSettings): Promise<Readable> {
  const { repository, actor, node, filter } = source;
  const count = await repository.count(actor, node.model, filter, order.format === "xlsx" ? maxSheetRows : 1);
  switch (order.format) {
    case "csv":
      return Readable.from(writeCsv(buildTable(source, order.columns), order.mark, !!order.plain), {
        objectMode: false,
      });
    case "json":
      return Readable.from(writeJson(source), { objectMode: false });
    case "zip":
      return writeZip(readExportFiles(source, order.field));
    case "xlsx":
      if (count >= maxSheetRows) throw new FileError("tooManyForExcel", { count: maxSheetRows - 1 });
      return writeXlsx(buildTable(source, order.columns), node.model.pluralLabel);
  }
}
