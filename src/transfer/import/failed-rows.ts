// Writes the rows of an import that have errors, with their reasons, in the format that they came in.
import { Readable } from "node:stream";
import type { AggregateNode } from "../../schema/model.js";
import { addTo } from "../../util/add-to.js";
import { listColumnTargets, listPartTargets, unwrapPart } from "../column-targets.js";
import { isFormulaError, removeMarks } from "../csv-marks.js";
import { writeCsv } from "../export/csv.js";
import type { ExportCell } from "../export/table.js";
import { writeXlsx } from "../export/xlsx.js";
import { type Cell, type FileRow, textIn } from "../files/cell.js";
import { findFormatCurrency } from "../reading/currencies.js";
import { plainNumber } from "../reading/numbers.js";
import { addReminder } from "../reminders.js";
import { findFailingRecords, listErrorRows } from "./leave-out.js";
import type { ImportError } from "./plan.js";
import { type ImportPreview, readImportFile } from "./preview.js";

export interface Reasons {
  readonly heading: string;
  readonly describe: (error: ImportError) => string;
}

/** A record comes with all its rows, so that the corrected file can be imported by itself. */
export async function writeFailedRows(
  node: AggregateNode,
  bytes: Buffer,
  preview: ImportPreview,
  { heading, describe }: Reasons,
): Promise<Readable> {
  const { format, separator, sheet = "" } = preview.facts;
  const columns = new Map(preview.columns.map((column) => [column.heading, ""]));
  const { table } = await readImportFile(node, bytes, { ...preview.facts, columns });
  const errors = [...(preview.skipped ?? []), ...preview.errors];
  const reasons = new Map<number, string[]>();
  for (const error of errors) {
    for (const row of listErrorRows(error)) addTo(reasons, row, addReminder(describe(error), error.problem));
  }
  const failing = findFailingRecords(preview, errors);
  const rows = table.rows.filter(({ row }) => failing.has(preview.firstRows?.get(row) ?? row));
  const reasonOf = ({ row }: FileRow): string => reasons.get(row)?.join("\n") ?? "";
  // The file may itself be a download of failed rows.
  const kept = [...table.headings.keys()].filter((index) => table.headings[index] !== heading);

  if (format === "json") {
    const records = rows.map((row) => {
      const members = kept.flatMap((at) =>
        row.cells[at] === undefined ? [] : `${JSON.stringify(table.headings[at])}:${toJson(row.cells[at])}`,
      );
      return `{${[...members, `${JSON.stringify(heading)}:${JSON.stringify(reasonOf(row))}`].join()}}`;
    });
    return Readable.from(`[\n${records.join(",\n")}\n]\n`);
  }
  const textNames = listTextTargets(node);
  const refusedAmounts = new Set(
    errors.flatMap(({ row, column, problem: { code } }) =>
      ["mixedCurrency", "notNumber"].includes(code) ? `${row} ${column}` : [],
    ),
  );
  const toCell = ({ row, cells }: FileRow, index: number): ExportCell =>
    format === "csv"
      ? fromCsv(textIn(cells[index]))
      : fromWorkbook(
          cells[index],
          textNames.has(preview.columns[index]?.destination),
          refusedAmounts.has(`${row} ${preview.columns[index]?.heading}`),
        );
  const cells = rows.map((row) => [
    ...kept.map((index) => toCell(row, index)),
    { kind: "text", text: reasonOf(row) } as const,
    ...row.cells.slice(table.headings.length).map((cell) => fromCsv(textIn(cell))),
  ]);
  const failed = { headings: [...kept.map((index) => table.headings[index]!), heading], batches: [cells] };
  if (format === "xlsx") return writeXlsx(failed, sheet);
  return Readable.from(writeCsv(failed, separator === ";" ? "," : ".", false), { objectMode: false });
}

function listTextTargets(node: AggregateNode): Set<string | undefined> {
  const targets = [...listColumnTargets(node), ...listPartTargets(node)].filter((each) => {
    const target = unwrapPart(each);
    return target?.kind === "value" && target.fields[0].type.isText;
  });
  return new Set(targets.map(({ name }) => name));
}

function toJson(cell: Cell): string {
  if (typeof cell === "string" || cell.kind === "string") return JSON.stringify(textIn(cell));
  return cell.kind === "null" ? "null" : cell.text;
}

function fromCsv(text: string): ExportCell {
  return isFormulaError(text) ? { kind: "error", text } : { kind: "text", text: removeMarks(text) };
}

function fromWorkbook(cell: Cell | undefined, isText: boolean, isRefused: boolean): ExportCell {
  if (typeof cell !== "object") return { kind: "text", text: cell ?? "" };
  const { kind, text } = cell;
  if (kind === "number") {
    // Without its currency, an amount that was refused for it would pass.
    const currency = !isText && cell.format && findFormatCurrency(cell.format);
    if (currency && isRefused) return { kind: "text", text: `${plainNumber(text)} ${currency}` };
    const shown = isText ? cell.format?.show(Number(text)) : undefined;
    if (shown !== undefined) return { kind: "text", text: shown };
    return { kind: "number", text: plainNumber(text) };
  }
  if (kind === "moment") {
    return { kind: text.includes("T") ? "datetime" : /^\d{4}-/.test(text) ? "date" : "text", text };
  }
  // An empty cell would empty its field at the next import.
  if (kind === "error") return { kind, text: isFormulaError(text) ? text : "#VALUE!" };
  return { kind: kind === "boolean" ? kind : "text", text };
}
