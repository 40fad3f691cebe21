import { FileError, assertFileWithin } from "../file-error.js";
import { type Cell, type FileRow, type FileTable, isBlank, textIn } from "./cell.js";

/** How far down the headings may be. */
const mostRowsAbove = 30;

/** Whether a text is the heading of something that the model has. */
export type HeadingPredicate = (heading: string) => boolean;

/** Gathers the rows of a sheet that are not blank, and stops as soon as there are too many. */
export class Grid {
  readonly rows: FileRow[] = [];
  private cells = 0;

  add(row: number, cells: readonly (Cell | undefined)[]): void {
    const width = widthOf(cells);
    if (width === 0) return;
    assertFileWithin("importColumns", width);
    assertFileWithin("importCells", (this.cells += width));
    assertFileWithin("importRows", this.rows.length - mostRowsAbove);
    this.rows.push({ row, cells });
  }
}

export function widthOf(cells: FileRow["cells"]): number {
  return cells.findLastIndex((cell) => !isBlank(cell)) + 1;
}

export function countKnownHeadings({ cells }: FileRow, knows: HeadingPredicate): number {
  return new Set(cells.map(textIn).filter(knows)).size;
}

/**
 * The first row that is as wide as the table, unless a row near the top names more fields. One name alone could be a
 * value, or a word in a title, so it counts only in a row that is no narrower than those above it.
 */
export function findHeader(rows: readonly FileRow[], knows: HeadingPredicate): FileRow | undefined {
  const top = rows.slice(0, mostRowsAbove);
  const filled = top.map(({ cells }) => cells.filter((cell) => !isBlank(cell)).length);
  const known = top.map((row) => countKnownHeadings(row, knows));
  const most = Math.max(...known);
  if (most > 1) return top[known.indexOf(most)];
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
  knows: HeadingPredicate,
  chosen: number | undefined,
): FileTable & { headerRow: number } {
  const header = chosen === undefined ? findHeader(rows, knows) : rows.find(({ row }) => row >= chosen);
  if (!header) throw new FileError("emptyFile");
  const body = rows.filter(({ row }) => row > header.row);
  assertFileWithin("importRows", body.length);
  const headings = Array.from({ length: widthOf(header.cells) }, (_, index) => textIn(header.cells[index]).trim());
  return { headings, rows: body, headerRow: header.row };
}
