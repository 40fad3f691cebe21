import { CsvError, type Options, parse } from "csv-parse/sync";
import { fileLimits } from "../../options/limits.js";
import { maxSheetRows } from "../excel.js";
import { FileError, assertFileWithin } from "../file-error.js";
import { type FileRow, type FileTable, textIn } from "./cell.js";
import { Grid, type HeadingPredicate, findHeader, countKnownHeadings, tableIn, widthOf } from "./grid.js";

const separators = [",", ";", "\t", "|"];
/** A separator that should never occur, for a file of one column whose values may contain commas. */
const noSeparator = "\x1f";

export function readCsv(
  whole: string,
  isKnownHeading: HeadingPredicate,
  chosenHeader: number | undefined,
): FileTable & { headerRow: number; separator: string } {
  // Excel hides a leading `sep=` line, so it does not count in row numbers.
  const [line = "", stated] = /^"?sep=(.)"?[,;\t ]*(?:\r\n?|\n)/i.exec(whole) ?? [];
  const text = whole.slice(line.length);
  const separator = stated ?? detectSeparator(text.slice(0, 100_000), isKnownHeading);
  const table = tableIn(parseRows(text, separator, false), isKnownHeading, chosenHeader);
  const hasStrayQuote = (cell: string): boolean => cell.startsWith('"') && cell.includes(separator);
  // A row wider than the headings means that an unquoted separator in a value shifted the cells after it.
  const rows = table.rows.map((row): FileRow =>
    widthOf(row.cells) > table.headings.length
      ? { ...row, problem: { code: "overfull" } }
      : row.cells.length < table.headings.length && row.cells.some((cell) => hasStrayQuote(textIn(cell)))
        ? { ...row, problem: { code: "swallowedCells" } }
        : row,
  );
  return { ...table, rows, separator: separator === noSeparator ? "" : separator };
}

/**
 * Picks the separator whose headings match the most fields, and then the one with the most rows of the header's width.
 */
function detectSeparator(sample: string, isKnownHeading: HeadingPredicate): string {
  const scored = separators.flatMap((separator) => {
    const rows = parseRows(sample, separator, true);
    const header = findHeader(rows, isKnownHeading);
    if (!header) return [];
    const alike = rows.filter(({ cells }) => cells.length === header.cells.length).length;
    return [
      {
        separator,
        known: countKnownHeadings(header, isKnownHeading),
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

/** Parses the rows. Errors in a sample are ignored, because it may end in the middle of a quoted text. */
function parseRows(text: string, separator: string, isSample: boolean): FileRow[] {
  const grid = new Grid();
  let [row, offset] = [0, 0];
  // The parser keeps the opening quotation mark of a value whose closing one is followed by more text.
  const assertQuoted = (cell: string): void => {
    const found = text.indexOf(`"${cell.replaceAll('"', '""')}"`, offset);
    if (found >= 0) offset = found;
    else {
      const start = text.indexOf(/^[^\r\n]*/.exec(cell)![0], offset);
      throw new FileError("strayQuote", { line: text.slice(0, start).split(/\r\n?|\n/).length });
    }
  };
  const options: Options = {
    delimiter: separator,
    record_delimiter: ["\r\n", "\n", "\r"],
    relax_column_count: true,
    relax_quotes: true,
    // A quote after ", " is recognised only with `ltrim`. Other files keep their spaces, as a key may start with one.
    ltrim: separator !== "\t" && /^[^\r\n]*/.exec(text)![0].includes(`${separator} `),
    max_record_size: 16_000_000,
    on_record(cells: string[]) {
      if (++row > 2 * maxSheetRows) assertFileWithin("importRows", row);
      if (isSample && row > 100) throw new RangeError();
      for (const cell of cells) if (!isSample && cell.startsWith('"') && /[\r\n]/.test(cell)) assertQuoted(cell);
      grid.add({ row, cells: isSample ? cells.slice(0, fileLimits.importColumns) : cells });
      return null;
    },
  };
  try {
    // Reject a huge row up front, because the parser would fill memory with it before reporting it.
    if (!isSample && text.includes(separator.repeat(20_000))) assertFileWithin("importColumns", 20_000);
    parse(text.replace(/\x1a$/, ""), options); // eslint-disable-line no-control-regex -- DOS ends a file so.
  } catch (error) {
    if (isSample) return grid.rows;
    throw error instanceof CsvError ? new FileError("badQuotes", { row: row + 1 }) : error;
  }
  return grid.rows;
}
