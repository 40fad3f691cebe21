import { stringify } from "csv-stringify/sync";
import type { DecimalMark } from "../../column-types/local-numbers.js";
import { markAsText, markAsExact, escapeFormula } from "../csv-marks.js";
import type { ExportCell, Table } from "./table.js";

/**
 * Writes CSV for Excel, which uses its user's locale and needs a byte-order mark for UTF-8. `plain` is for programs.
 */
export async function* writeCsv(
  { headings, batches }: Table,
  mark: DecimalMark,
  plain: boolean,
): AsyncGenerator<string> {
  const options = {
    delimiter: mark === "," && !plain ? ";" : ",",
    record_delimiter: "\r\n",
    // Unquoted, a row of one empty cell would be read as a blank line.
    quoted_empty: headings.length === 1,
    quoted_match: /^\s|\s$|[\r\n\t;]/,
  };
  const formatCell = ({ kind, text }: ExportCell): string => {
    if (kind === "number") return plain ? text.replace(",", ".") : markAsExact(text);
    if (kind === "text") return plain ? text : markAsText(text);
    return kind === "datetime" ? text.replace("T", " ") : text;
  };
  let start = (plain ? "" : "\uFEFF") + stringify([plain ? headings : headings.map(escapeFormula)], options);
  for await (const rows of batches) {
    yield (
      start +
      stringify(
        rows.map((row) => row.map(formatCell)),
        options,
      )
    );
    start = "";
  }
  if (start) yield start;
}
