import { columnName, serialToClock, serialToDuration, unescapeCell } from "../excel.js";
import { assertFileWithin, FileError } from "../file-error.js";
import { fileLimits } from "../../options/limits.js";
import type { Cell, FileRow } from "./cell.js";
import { Grid } from "./grid.js";
import { type CellRange, fillMergedCells, parseAddress, parseRange } from "./merged-cells.js";
import type { NumberFormat } from "./number-format.js";
import type { Package } from "./package.js";

export type Formats = (style: number) => NumberFormat;

/** What all the sheets of a workbook have in common. */
export interface Shared {
  readonly strings: readonly string[];
  readonly formats: Formats;
  readonly from1904: boolean;
  /** True when the program that wrote the file left its formulas for Excel to calculate. */
  readonly isUncalculated: boolean;
}

export interface Worksheet {
  readonly rows: readonly FileRow[];
  readonly hiddenColumns: readonly number[];
}

/** A `<c>` element. */
interface RawCell {
  readonly type: string;
  readonly style: number;
  value?: string;
  inline?: string;
  formula?: string;
}

const sumFormula =
  /^\+?(?:SUM|AVERAGE|SUBTOTAL|(?:_xlfn\.)?AGGREGATE)\((?:\d+,)*(?:\$?([A-Z]+)\$?\d+:\$?\1\$?\d+|([^,()@]*\[[^@:]*\]))\)$/;

/** Reads the rows that are not blank, or only the first `maxRows` of them. */
export async function readWorksheet(
  parts: Package,
  path: string | undefined,
  shared: Shared,
  maxRows = Infinity,
): Promise<Worksheet> {
  const [grid, merged, hiddenColumns] = [new Grid(), [] as CellRange[], new Set<number>()];
  let cells: Cell[] = [];
  let cell: RawCell = { type: "n", style: 0 };
  let [row, column, isHidden, hasSum] = [0, -1, false, false];
  await parts.read(path, {
    open(name, { r: address, t: type = "n", s: style = "0", hidden, ref, min, max }) {
      if (name === "c") {
        column = parseAddress(address)?.column ?? column + 1;
        cell = { type, style: Number(style) };
      } else if (name === "row") {
        [row, column, cells, isHidden, hasSum] = [Number(address) || row + 1, -1, [], isTrue(hidden), false];
      } else if (name === "mergeCell") {
        assertFileWithin("importCells", merged.push(...parseRange(ref)));
      } else if (name === "col" && isTrue(hidden)) {
        for (let at = Math.max(1, Number(min)); at <= Math.min(Number(max), fileLimits.importColumns); at++) {
          hiddenColumns.add(at - 1);
        }
      }
    },
    close(name, text) {
      if (name === "v") cell.value = text;
      else if (name === "t") cell.inline = (cell.inline ?? "") + text;
      else if (name === "f") cell.formula = text;
      else if (name === "row") {
        const filled = Array.from(cells, (each: Cell | undefined) => each ?? "");
        grid.add({ row, cells: filled, ...(isHidden && { isHidden }), ...(hasSum && { hasSum }) });
      } else if (name === "c" && (cell.value || cell.inline || cell.formula !== undefined)) {
        if (column >= fileLimits.importColumns) {
          throw new FileError("cellBeyondColumns", { cell: columnName(column) + row, count: fileLimits.importColumns });
        }
        cells[column] = parseCell(cell, shared);
        hasSum ||= !!cell.formula && sumsColumn(cell.formula, column);
      }
    },
    isDone: () => grid.rows.length >= maxRows,
  });
  return { rows: fillMergedCells(grid.rows, merged), hiddenColumns: [...hiddenColumns] };
}

export function isTrue(attribute: string | undefined): boolean {
  return attribute === "1" || attribute === "true";
}

/** Whether a formula sums a range in its own column, or a column of an Excel table. */
function sumsColumn(formula: string, column: number): boolean {
  const [, letters, tableColumn] = sumFormula.exec(formula.slice(0, 500)) ?? [];
  return (
    (!!tableColumn && !/#This Row/i.test(tableColumn)) || parseAddress(letters && `${letters}1`)?.column === column
  );
}

function parseCell({ type, style, value, inline, formula }: RawCell, shared: Shared): Cell {
  // Some programs write a string both inline and as the value.
  if (inline !== undefined && (type === "inlineStr" || !value)) return unescapeCell(inline);
  if (type === "str" && value !== undefined) return unescapeCell(value);
  const text = value?.trim() ?? "";
  // A program that cannot calculate writes no result, or a 0.
  if (formula !== undefined && (text === "" || (text === "0" && shared.isUncalculated))) {
    return { kind: "error", text: "", problem: { code: "noResult" } };
  }
  if (text === "" || type === "inlineStr") return unescapeCell(text);
  if (type === "s") {
    return shared.strings[Number(text)] ?? { kind: "error", text: "", problem: { code: "damagedCell" } };
  }
  if (type === "b") return { kind: "boolean", text: String(isTrue(text.toLowerCase())) };
  if (type === "e") return { kind: "error", text, problem: { code: "cellError" } };
  if (type === "d") return { kind: "moment", text: text.replace(/^T|Z$/g, "") };
  const number = Number(text);
  return type === "n" && Number.isFinite(number)
    ? parseNumber(number, shared.formats(style), shared)
    : unescapeCell(text);
}

function parseNumber(number: number, format: NumberFormat, { from1904 }: Shared): Cell {
  // Excel is precise to 15 digits, and any digits that it writes beyond those are floating-point noise.
  const text = String(Number(number.toPrecision(15)));
  if (format.kind === "number") return { kind: "number", text, format, from1904 };
  const clock = format.kind === "duration" ? serialToDuration(number) : serialToClock(number, from1904);
  return clock === undefined ? { kind: "error", text, problem: { code: "notDate" } } : { kind: "moment", text: clock };
}
