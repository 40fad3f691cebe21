import { fileLimits } from "../../options/limits.js";
import { assertFileWithin } from "../file-error.js";
import type { Cell, FileRow } from "./cell.js";

/** `row` counts from 1, and `column` from 0. */
interface Address {
  readonly row: number;
  readonly column: number;
}

export type CellRange = readonly [first: Address, last: Address];

const covered: Cell = { kind: "covered", text: "" };

export function parseAddress(address: string | undefined): Address | undefined {
  const [, letters, digits] = /^([A-Z]{1,7})(\d*)$/i.exec(address ?? "") ?? [];
  if (!letters) return undefined;
  const column = [...letters.toUpperCase()].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1;
  return { row: Number(digits), column };
}

/** Empty unless the text is a range such as `B2:C3`. */
export function parseRange(text: string | undefined): CellRange[] {
  const [first, last] = (text ?? "").split(":").map(parseAddress);
  return first && last ? [[first, last]] : [];
}

/** Gives the value of a merged cell to each of its rows. It belongs to the first of its columns alone. */
export function fillMergedCells(rows: readonly FileRow[], ranges: readonly CellRange[]): readonly FileRow[] {
  if (ranges.length === 0) return rows;
  const filled = rows.map((row) => ({ ...row, cells: [...row.cells] })).sort((a, b) => a.row - b.row);
  const width = Math.min(
    fileLimits.importColumns,
    filled.reduce((most, { cells }) => Math.max(most, cells.length), 0),
  );
  let count = 0;
  for (const [first, last] of ranges) {
    const start = findRow(filled, first.row);
    const value = (filled[start]?.row === first.row && filled[start].cells[first.column]) || "";
    for (let at = start; at < filled.length && filled[at]!.row <= last.row; at++) {
      assertFileWithin("importCells", ++count);
      for (let column = first.column; column <= last.column && column < width; column++, count++) {
        filled[at]!.cells[column] = column === first.column || value === "" ? value : covered;
      }
    }
  }
  return filled.map((row) => ({ ...row, cells: Array.from(row.cells, (cell) => cell ?? "") }));
}

/** The index of the first row whose number is at least `number`. */
function findRow(rows: readonly FileRow[], number: number): number {
  let [low, high] = [0, rows.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (rows[middle]!.row < number) low = middle + 1;
    else high = middle;
  }
  return low;
}
