import { type ValueTarget, unwrapPart } from "../column-targets.js";
import { type Cell, type FileRow, type FileTable, isBlank, textIn } from "../files/cell.js";
import { checkColumn } from "../reading/check-column.js";
import { isCurrency } from "../reading/currencies.js";
import type { OfferKind } from "../reading/offers.js";
import { type LevelContext, listRows } from "./findings.js";
import type { ColumnMapping } from "./mapping.js";
import { findChoices } from "./settings.js";

const maxExamples = 3;

/** Checks each column that is imported, and returns the rows as they are to be read. `prefix` starts a column's id. */
export function checkTable(
  context: LevelContext,
  { rows, hiddenColumns = [] }: FileTable,
  mapping: readonly ColumnMapping[],
  prefix = "",
): readonly FileRow[] {
  const { format, choices, findings } = context;
  let hasCurrencyColumn: boolean | undefined;
  const allowsCurrencies = (): boolean =>
    (hasCurrencyColumn ??= mapping.some(({ destination }, index) => destination && holdsCurrencies(rows, index)));
  const replaced = new Map<number, (Cell | undefined)[]>();
  for (const [index, { heading, destination }] of mapping.entries()) {
    const target = unwrapPart(destination);
    if (target?.kind !== "value") continue;
    const id = prefix + heading;
    const accepted = findChoices(choices.accepted, id);
    const examples = new Map<OfferKind, Set<string>>();
    const offer = (kind: OfferKind, example: string): boolean => {
      const own = examples.get(kind) ?? examples.set(kind, new Set()).get(kind)!;
      if (own.size < maxExamples) own.add(example);
      return accepted.includes(kind);
    };
    for (const [at, cell] of checkColumn(rows, index, { heading, target, format, allowsCurrencies, offer }).entries()) {
      if (cell === rows[at]!.cells[index]) continue;
      replaced.set(at, replaced.get(at) ?? [...rows[at]!.cells]).get(at)![index] = cell;
    }
    for (const [kind, own] of examples) {
      findings.offers.push({ kind, id, examples: [...own], isAccepted: accepted.includes(kind) });
    }
    notePercent(context, rows, index, heading, target);
  }
  const hidden = hiddenColumns.flatMap((index) => (mapping[index]?.destination ? `“${mapping[index].heading}”` : []));
  if (hidden.length > 0) findings.notes.push({ code: "hiddenColumns", params: { columns: hidden.join(", ") } });
  noteRows(context, rows, mapping.length);
  return replaced.size === 0 ? rows : rows.map((row, at) => ({ ...row, cells: replaced.get(at) ?? row.cells }));
}

function holdsCurrencies(rows: readonly FileRow[], index: number): boolean {
  const texts = new Set(rows.map(({ cells }) => (isBlank(cells[index]) ? "" : textIn(cells[index]).trim())));
  texts.delete("");
  return texts.size > 1 && [...texts].every(isCurrency);
}

function notePercent(
  { findings }: LevelContext,
  rows: readonly FileRow[],
  index: number,
  column: string,
  { fields: [{ type }] }: ValueTarget,
): void {
  for (const { cells } of type.notation === "number" ? rows : []) {
    const cell = cells[index];
    if (typeof cell !== "object" || cell.kind !== "number" || !cell.format?.isPercent || cell.text === "0") continue;
    const shown = `${Number((Number(cell.text) * 100).toPrecision(15))}%`;
    return void findings.notes.push({ code: "percent", params: { column, shown, value: cell.text } });
  }
}

function noteRows({ findings, separator }: LevelContext, rows: readonly FileRow[], width: number): void {
  const hidden = rows.filter(({ isHidden }) => isHidden);
  if (hidden.length > 0) findings.notes.push({ code: "hiddenRows", params: listRows(hidden) });
  if (!separator) return;
  // Two stray quotation marks make valid CSV, in which each line that they swallow is as wide as the table.
  const spanning = rows.filter(
    ({ cells }) =>
      cells.some((cell) => /[\r\n]/.test(textIn(cell))) &&
      cells
        .map(textIn)
        .join(separator)
        .split(/\r\n?|\n/)
        .every((line) => line.split(separator).length === width),
  );
  if (spanning.length > 0) findings.notes.push({ code: "spanningValue", params: listRows(spanning) });
}
