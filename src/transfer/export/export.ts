import { Readable } from "node:stream";
import type { AggregateNode, Field } from "../../schema/model.js";
import type { DecimalMark } from "../../column-types/local-numbers.js";
import { maxSheetRows } from "../excel.js";
import { FileError } from "../file-error.js";
import { writeCsv } from "./csv.js";
import { writeJson } from "./json.js";
import { buildOwnedTable, type OwnedColumns } from "./owned-rows.js";
import { readExportFiles } from "./column-files.js";
import type { ExportSource } from "./source.js";
import { buildTable, type Table, type TableColumn } from "./table.js";
import { writeXlsx } from "./xlsx.js";
import { writeZip } from "./zip.js";

export interface SheetSettings {
  readonly format: "csv" | "xlsx";
  readonly mark: DecimalMark;
  readonly plain?: boolean;
}

export type ExportSettings =
  | (SheetSettings & { readonly columns: readonly TableColumn[]; readonly owned?: OwnedColumns })
  | { readonly format: "json" }
  | { readonly format: "zip"; readonly field: Field };

/** Streams the export file. A count runs first, so that an invalid query fails before anything has been sent. */
export async function writeExport(source: ExportSource, settings: ExportSettings): Promise<Readable> {
  const { repository, actor, node, filter } = source;
  const count = await repository.count(actor, node.model, filter, settings.format === "xlsx" ? maxSheetRows : 1);
  if (settings.format === "json") return Readable.from(writeJson(source), { objectMode: false });
  if (settings.format === "zip") return writeZip(readExportFiles(source, settings.field));
  if (settings.format === "xlsx" && count >= maxSheetRows) {
    throw new FileError("tooManyForExcel", { count: maxSheetRows - 1 });
  }
  const { columns, owned } = settings;
  return writeSheet(node, owned ? buildOwnedTable(source, columns, owned) : buildTable(source, columns), settings);
}

export function writeSheet({ model }: AggregateNode, table: Table, { format, mark, plain }: SheetSettings): Readable {
  if (format === "xlsx") return writeXlsx(table, model.pluralLabel);
  return Readable.from(writeCsv(table, mark, !!plain), { objectMode: false });
}
