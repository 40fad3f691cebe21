import { format, isDateFormat } from "numfmt";
import { serialToClock, unescapeCell } from "../excel.js";
import { FileError, assertFileWithin } from "../file-error.js";
import type { Cell, FileRow } from "./cell.js";
import { Grid } from "./grid.js";
import type { Package } from "./package.js";

interface Format {
  readonly isDate: boolean;
  /** A pattern such as `00000`, which shows zeros that the number does not have. */
  readonly padding?: string;
}

export type Formats = (style: number) => Format;

interface Shared {
  readonly strings: readonly string[];
  readonly formats: Formats;
  readonly from1904: boolean;
}

/** Excel stores a date as a number with a date format. Built-in formats have no code, and are recognised by id. */
export function resolveCellFormat(id: number, code: string | undefined): Format {
  if (code === undefined || code.length > 255) {
    const ranges = [
      [14, 22],
      [27, 36],
      [45, 47],
      [50, 58],
      [71, 81],
    ] as const;
    return { isDate: ranges.some(([first, last]) => id >= first && id <= last) };
  }
  return { isDate: isDateFormat(code), padding: /^[^#.,%;]*00[^#.,%;]*$/.test(code) ? code : undefined };
}

export async function readWorksheet(parts: Package, path: string | undefined, shared: Shared): Promise<FileRow[]> {
  const grid = new Grid();
  let cells: Cell[] = [];
  let [row, column, type, style, hasFormula, phonetic] = [0, -1, "n", 0, false, false];
  let value: string | undefined;
  await parts.read(path, {
    open(name, { r: address, t = "n", s = "0" }) {
      if (name === "row") [row, column, cells] = [Number(address) || row + 1, -1, []];
      else if (name === "c") {
        [column, type, style, hasFormula, value] = [
          parseColumnIndex(address) ?? column + 1,
          t,
          Number(s),
          false,
          undefined,
        ];
      } else if (name === "f") hasFormula = true;
      else if (name === "rPh") phonetic = true;
    },
    close(name, text) {
      if (name === "v" || (name === "t" && !phonetic)) value = (value ?? "") + text;
      else if (name === "rPh") phonetic = false;
      else if (name === "row") {
        grid.add(
          row,
          Array.from(cells, (cell: Cell | undefined) => cell ?? ""),
        );
      } else if (name === "c" && (value || hasFormula)) {
        assertFileWithin("importColumns", column + 1);
        const uncalculated = !value && (value === undefined || type !== "str");
        cells[column] = uncalculated
          ? { kind: "error", text: "", problem: { code: "noResult" } }
          : parseCell(type, value ?? "", style, shared);
      }
    },
  });
  return grid.rows;
}

function parseColumnIndex(address: string | undefined): number | undefined {
  const letters = /^[A-Z]+/.exec(address ?? "")?.[0];
  return letters ? [...letters].reduce((sum, letter) => sum * 26 + letter.charCodeAt(0) - 64, 0) - 1 : undefined;
}

function parseCell(type: string, value: string, style: number, { strings, formats, from1904 }: Shared): Cell {
  if (type === "s") {
    const text = strings[Number(value)];
    if (text === undefined) throw new FileError("notAWorkbook");
    return text;
  }
  if (type === "b") return { kind: "boolean", text: String(/^(1|true)$/.test(value)) };
  if (type === "e") return { kind: "error", text: value, problem: { code: "cellError" } };
  if (type === "d") return { kind: "moment", text: value.replace(/Z$/, "") };
  const number = Number(value);
  if (type !== "n" || !Number.isFinite(number)) return unescapeCell(value);
  const { isDate, padding } = formats(style);
  const clock = isDate ? serialToClock(number, from1904) : undefined;
  if (clock !== undefined) return { kind: "moment", text: clock };
  if (isDate) return { kind: "error", text: value, problem: { code: "notDate" } };
  // Excel is precise to 15 digits, and any digits that it writes beyond those are floating-point noise.
  const text = String(Number(number.toPrecision(15)));
  return {
    kind: "number",
    text,
    from1904,
    shown: padding && Number.isInteger(number) ? format(padding, number, { nbsp: false }).trim() : undefined,
  };
}
