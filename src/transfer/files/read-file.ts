import type { Model } from "../../schema/model.js";
import { FileError, assertFileWithin } from "../file-error.js";
import type { Cell, FileTable } from "./cell.js";
import { readCsv } from "./csv.js";
import { decode } from "./decode.js";
import { type HeadingPredicate, tableIn, widthOf } from "./grid.js";
import { readJson } from "./json.js";
import { readWorkbook } from "./workbook.js";

/** The user's choices for reading a file, which override detection. */
export interface FileChoices {
  readonly encoding?: string;
  readonly sheet?: string;
  readonly headerRow?: number;
}

/** How a file was read. */
export interface FileFacts extends FileChoices {
  readonly format: "csv" | "xlsx" | "json";
  readonly separator?: string;
  /** Some of the file's words, when its encoding was guessed from them. */
  readonly guessedFrom?: string;
  readonly sheets?: readonly string[];
}

/** Detects the format from the content, because file extensions are often wrong. */
export async function readFile(
  bytes: Buffer,
  model: Model,
  isKnownHeading: HeadingPredicate,
  choices: FileChoices,
): Promise<{ table: FileTable; facts: FileFacts }> {
  assertFileWithin("importFile", bytes.length);
  const start = bytes.subarray(0, 4).toString("hex");
  // The OLE signature, used by Excel 97 files and by every password-protected workbook.
  if (start === "d0cf11e0") throw new FileError("oldWorkbook");
  if (start === "504b0304") {
    const { rows, hiddenColumns, ...place } = await readWorkbook(bytes, {
      chosen: choices.sheet,
      likelyNames: [model.name, model.table, model.label, model.pluralLabel],
      isKnownHeading,
    });
    const { headerRow, ...table } = tableIn(rows, isKnownHeading, choices.headerRow);
    // Pad the rows to one width, because a sheet omits empty cells and may have columns without a heading.
    const width = table.rows.reduce((max, { cells }) => Math.max(max, widthOf(cells)), table.headings.length);
    const padded = <Item extends Cell | undefined>(items: readonly Item[]): (NonNullable<Item> | "")[] =>
      Array.from({ length: width }, (_, at) => items[at] ?? "");
    return {
      table: {
        headings: padded(table.headings),
        rows: table.rows.map((row) => ({ ...row, cells: padded(row.cells) })),
        hiddenColumns,
      },
      facts: { format: "xlsx", headerRow, ...place },
    };
  }
  const { text: decoded, encoding, guessedFrom } = await decode(bytes, choices.encoding);
  const text = decoded.startsWith("```") ? decoded.replace(/^.*(\r\n?|\n)/, "").replace(/```\s*$/, "") : decoded;
  const beginning = text.slice(0, 1000).trimStart();
  if (/^(%PDF|<(\?xml|!doctype|html|table))/i.test(beginning)) throw new FileError("notATable");
  if (/^(\[\s*[{\]]|\{\s*["}]|\/[/*].*\s*[[{])/.test(beginning)) {
    return { table: readJson(text, isKnownHeading), facts: { format: "json", encoding, guessedFrom } };
  }
  const { headings, rows, ...found } = readCsv(text, isKnownHeading, choices.headerRow);
  return { table: { headings, rows }, facts: { format: "csv", encoding, guessedFrom, ...found } };
}
