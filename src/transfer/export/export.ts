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

/** Streams the export file. A count runs first, so that an invalid query fails before anything has been sent. */
export async function writeExport(source: ExportSource, settings: ExportSettings): Promise<Readable> {
  const { repository, actor, node, filter } = source;
  const count = await repository.count(actor, node.model, filter, settings.format === "xlsx" ? maxSheetRows : 1);
  switch (settings.format) {
    case "csv":
      return Readable.from(writeCsv(buildTable(source, settings.columns), settings.mark, !!settings.plain), {
        objectMode: false,
      });
    case "json":
      return Readable.from(writeJson(source), { objectMode: false });
    case "zip":
      return writeZip(readExportFiles(source, settings.field));
    case "xlsx":
      if (count >= maxSheetRows) throw new FileError("tooManyForExcel", { count: maxSheetRows - 1 });
      return writeXlsx(buildTable(source, settings.columns), node.model.pluralLabel);
  }
}
