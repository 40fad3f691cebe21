import { FileError, assertFileWithin } from "../file-error.js";
import { type FileRow, type FileTable, isBlank, textIn } from "./cell.js";

/** How many rows at the top of a sheet are searched for the header. */
export const maxRowsAboveHeader = 30;

/** Whether a heading matches something in the model. */
export type HeadingPredicate = (heading: string) => boolean;

/** Gathers the rows of a sheet that are not blank, and stops as soon as there are too many. */
export class Grid {
  readonly rows: FileRow[] = [];
  private cells = 0;

  add(row: FileRow): void {
    const width = widthOf(row.cells);
    if (width === 0) return;
    assertFileWithin("importColumns", width);
    assertFileWithin("importCells", (this.cells += width));
    assertFileWithin("importRows", this.rows.length - maxRowsAboveHeader);
    this.rows.push(row);
  }
}

export function widthOf(cells: FileRow["cells"]): number {
  return cells.findLastIndex((cell) => !isBlank(cell)) + 1;
}

export function countKnownHeadings({ cells }: FileRow, isKnownHeading: HeadingPredicate): number {
  return new Set(cells.map(textIn).filter(isKnownHeading)).size;
}

/**
 * Finds the header: the first row as wide as the table, unless a row near the top names more fields. A single match
 * could be a value or a word in a title, so it counts only in a row that is no narrower than those above it.
 */
export function findHeader(rows: readonly FileRow[], isKnownHeading: HeadingPredicate): FileRow | undefined {
  const top = rows.slice(0, maxRowsAboveHeader);
  const filled = top.map(({ cells }) => cells.filter((cell) => !isBlank(cell)).length);
  const known = top.map((row) => countKnownHeadings(row, isKnownHeading));
  const maxKnown = Math.max(...known);
  if (maxKnown > 1) return top[known.indexOf(maxKnown)];
  const wide = filled.findIndex((count) => count >= Math.min(Math.max(...filled), 3));
  const named = known.indexOf(1);
  return top[
    named >= 0 && (named < wide ? filled[named] === 1 && filled[wide]! <= 2 && known[wide] === 0 : filled[wide] === 1)
      ? named
      : wide
  ];
}

export function tableIn(
  rows: readonly FileRow[],
  isKnownHeading: HeadingPredicate,
  chosen: number | undefined,
): FileTable & { headerRow: number } {
  const header = chosen === undefined ? findHeader(rows, isKnownHeading) : rows.find(({ row }) => row >= chosen);
  if (!header) throw new FileError("emptyFile");
  const body = rows.filter(({ row }) => row > header.row);
  assertFileWithin("importRows", body.length);
  const headings = Array.from({ length: widthOf(header.cells) }, (_, index) => textIn(header.cells[index]).trim());
  return { headings, rows: body, headerRow: header.row };
}
