import { CsvError, type Options, parse } from "csv-parse/sync";
import { fileLimits } from "../../options/limits.js";
import { maxSheetRows } from "../excel.js";
import { FileError, assertFileWithin } from "../file-error.js";
import type { FileRow, FileTable } from "./cell.js";
import { Grid, type HeadingPredicate, findHeader, countKnownHeadings, tableIn, widthOf } from "./grid.js";

const separators = [",", ";", "\t", "|"];
/** For a file of one column, whose values may hold commas. */
const noSeparator = "\x1f";

export function readCsv(
  whole: string,
  knows: HeadingPredicate,
  chosenHeader: number | undefined,
): FileTable & { headerRow: number; separator: string } {
  // Excel reads this line and does not show it, so it has no number.
  const [line = "", stated] = /^"?sep=(.)"?[,;\t ]*(?:\r\n?|\n)/i.exec(whole) ?? [];
  const text = whole.slice(line.length);
  const separator = stated ?? separatorOf(text.slice(0, 100_000), knows);
  const table = tableIn(rowsIn(text, separator, false), knows, chosenHeader);
  // An unquoted separator in a value has pushed the rest of the row along.
  const rows = table.rows.map((row): FileRow =>
    widthOf(row.cells) > table.headings.length ? { ...row, problem: { code: "overfull" } } : row,
  );
  return { ...table, rows, separator: separator === noSeparator ? "" : separator };
}

/** The one under which the headings name the most fields, and after that the most rows are as wide as the headings. */
function separatorOf(sample: string, knows: HeadingPredicate): string {
  const scored = separators.flatMap((separator) => {
    const rows = rowsIn(sample, separator, true);
    const header = findHeader(rows, knows);
    if (!header) return [];
    const alike = rows.filter(({ cells }) => cells.length === header.cells.length).length;
    return [
      {
        separator,
        known: countKnownHeadings(header, knows),
        split: Number(header.cells.length > 1),
        alike,
        width: header.cells.length,
      },
    ];
  });
  const [best] = scored.sort(
    (a, b) => b.known - a.known || b.split - a.split || b.alike - a.alike || b.width - a.width,
  );
  return best?.split ? best.separator : noSeparator;
}

/** A sample may end in the middle of a quoted text. */
function rowsIn(text: string, separator: string, isSample: boolean): FileRow[] {
  const grid = new Grid();
  let row = 0;
  const options: Options = {
    delimiter: separator,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    relax_quotes: true,
    // Only so is a quote after ", " seen as one. Otherwise the spaces stay, since a key may begin with one.
    ltrim: separator !== "\t" && /^[^\r\n]*/.exec(text)![0].includes(`${separator} `),
    max_record_size: 16_000_000,
    on_record(cells: string[]) {
      if (++row > 2 * maxSheetRows) assertFileWithin("importRows", row);
      if (isSample && row > 100) throw new RangeError();
      grid.add(row, isSample ? cells.slice(0, fileLimits.importColumns) : cells);
      return null;
    },
  };
  try {
    // The parser would fill memory with one endless row before it told of it.
    if (!isSample && text.includes(separator.repeat(20_000))) assertFileWithin("importColumns", 20_000);
    parse(text.replace(/\x1a$/, ""), options); // eslint-disable-line no-control-regex -- DOS ends a file so.
  } catch (error) {
    if (isSample) return grid.rows;
    throw error instanceof CsvError ? new FileError("badQuotes", { row: row + 1 }) : error;
  }
  return grid.rows;
}
