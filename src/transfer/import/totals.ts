// Finds the rows of a sheet that are not records: totals, subtotals and repeated headings.
import { type Cell, type FileRow, type FileTable, isBlank, textIn } from "../files/cell.js";
import { normalizeHeading } from "../headings.js";
import { numberReadings } from "../reading/numbers.js";
import { findReminder } from "../reminders.js";
import type { ColumnMapping } from "./mapping.js";
import { unwrapPart } from "../column-targets.js";

export interface SuspectRow {
  readonly row: FileRow;
  readonly code: "totalRow" | "headingRow";
  /** `formula` and `sum` hold even where the row matches a record, since a subtotal may repeat its record's key. */
  readonly evidence: "formula" | "sum" | "look";
}

const totalWords = [
  /(?:grand |sub-? ?|sous[- ])?(?:totals?|totaux|totales|totale|totali|totaal|totalt|totais)(?: (?:general|général|geral|generale|complessivo))?/,
  /sums?|summe|(?:gesamt|zwischen|end|teil)(?:summe|ergebnis|betrag)|gesamt|insgesamt|ergebnis|somme|suma|soma|somma|eindtotaal|subtotaal/,
  /(?:total|del)?summa|sum total|i alt|yhteensä|samtals|kokku|kopā|iš viso|razem|ogółem|suma końcowa|celkem|celkový součet|součet|spolu/,
  /összesen|végösszeg|ukupno|skupaj|(?:genel |ara )?toplam|jumlah|tổng(?: cộng)?|σύνολο|γενικό άθροισμα|(?:общий )?итого?|всего|разом|всього|общо/,
  /[合総小总總][计計]|[합총소]계|총합계|(?:المجموع|الإجمالي)(?: الكلي)?|סה["״]כ|סך הכל|कुल|योग|รวม(?:ทั้งหมด)?/,
]
  .map(({ source }) => source)
  .join("|");
const isTotalLabel = new RegExp(`^(?:${totalWords})[^\\p{L}\\p{N}]*$`, "iu");
const hasTotalWord = new RegExp(`(?<!\\p{L})(?:${totalWords})(?!\\p{L})`, "iu");

/** How far a total may lie from its sum, as a share of it, because its parts were rounded. */
const roundingError = 0.01;
const maxFooterRows = 5;

export function findSuspectRows({ headings, rows }: FileTable, mapping: readonly ColumnMapping[]): SuspectRow[] {
  const certain = new Map<FileRow, SuspectRow>();
  for (const row of rows) {
    if (row.hasSum) certain.set(row, { row, code: "totalRow", evidence: "formula" });
    else if (findReminder(row, "totalRow")) certain.set(row, { row, code: "totalRow", evidence: "sum" });
    else if (repeatsHeadings(row, headings)) certain.set(row, { row, code: "headingRow", evidence: "look" });
  }
  const found = findTotals(rows, mapping, certain);
  // Totals may also stand above their rows. Then the sheet starts with one.
  const upwards = rows[0] && hasLabel(rows[0]) ? findTotals(rows.toReversed(), mapping, found) : undefined;
  const all = upwards?.get(rows[0]!)?.evidence === "sum" ? upwards : found;
  const last = rows.findLastIndex((row) => all.get(row)?.code === "totalRow");
  const footer = last < 0 ? [] : rows.slice(last + 1);
  if (footer.length <= maxFooterRows && headings.length > 1 && footer.every(isRemark)) {
    for (const row of footer) all.set(row, { row, code: "totalRow", evidence: "look" });
  }
  return rows.flatMap((row) => all.get(row) ?? []);
}

/** `echo` is a row that repeats the one amount above it. It may be the subtotal of a group of one, or a record. */
type Evidence = SuspectRow["evidence"] | "echo";

/** Adds to `known` the rows that sum those before them. Echoes count only in a sheet that has other totals. */
function findTotals(
  rows: readonly FileRow[],
  mapping: readonly ColumnMapping[],
  known: ReadonlyMap<FileRow, SuspectRow>,
  takesEchoes = true,
): Map<FileRow, SuspectRow> {
  const found = new Map(known);
  const sums = new RunningSums(rows, mapping);
  let [echoes, isConfirmed] = [0, false];
  for (const [at, row] of rows.entries()) {
    const evidence = known.has(row) || at === 0 ? undefined : findEvidence(row, at === rows.length - 1, sums);
    if (evidence && (takesEchoes || evidence !== "echo")) {
      found.set(row, { row, code: "totalRow", evidence: evidence === "echo" ? "sum" : evidence });
      isConfirmed ||= evidence === "sum" || (evidence === "echo" && echoes++ > 0 && at === rows.length - 1);
    }
    sums.pass(found.get(row)?.code);
  }
  return echoes > 0 && !isConfirmed ? findTotals(rows, mapping, known, false) : found;
}

function hasLabel({ cells }: FileRow): boolean {
  return cells.some((cell) => typeof cell === "string" && cell.length < 80 && hasTotalWord.test(cell));
}

/** A single text, such as "Page 1 of 1". */
function isRemark({ cells }: FileRow): boolean {
  const [first, second] = cells.filter((cell) => !isBlank(cell));
  return second === undefined && readNumbers(first).length === 0;
}

/** Keys count 1, 2, 3, which would look like a sum. */
function mayHoldAmounts({ destination }: ColumnMapping): boolean {
  const target = unwrapPart(destination);
  return !target || (target.kind === "value" && !target.picker && target.fields[0].default?.kind !== "identity");
}

function repeatsHeadings({ cells }: FileRow, headings: readonly string[]): boolean {
  const isSame = (heading: string, index: number): boolean => {
    const text = textIn(cells[index]).trim();
    return (
      text === heading ||
      (headings.length > 1 &&
        text.length < heading.length + 5 &&
        text !== "" &&
        normalizeHeading(text) === normalizeHeading(heading))
    );
  };
  return headings.every(isSame);
}

function findEvidence(row: FileRow, isLast: boolean, sums: RunningSums): Evidence | undefined {
  const [isLabelled, lacksCell] = [hasLabel(row), sums.lacksUsualCell(row)];
  if (!isLabelled && !isLast && !lacksCell) return undefined;
  const texts = row.cells.filter((cell) => !isBlank(cell)).map((cell) => textIn(cell).trim());
  const labels = texts.filter((text) => readNumbers(text).length === 0).length;
  if (!isLabelled && labels > (isLast ? 1 : 0)) return undefined;
  const summed = sums.findMatches(row);
  if (isLabelled && summed.some(({ count }) => count > 1 || lacksCell)) return "sum";
  const [first = "", ...rest] = texts;
  if (isTotalLabel.test(first)) {
    const isBare = rest.length > 0 && rest.every((text) => !/\p{L}/u.test(text) || readNumbers(text).length > 0);
    if (isBare && (isLast || sums.findMatches(row, roundingError).some(({ count }) => count > 1))) return "look";
  }
  if (isLabelled) return summed.length > 0 ? "echo" : undefined;

  // In any language, a row that adds up the others is a total, unless that could well be chance.
  const columns = new Set(summed.map(({ index }) => index)).size;
  if (columns === 0 || columns !== texts.length - labels) return undefined;
  if (labels > 0 || !lacksCell) return summed.some((each) => isBeyondChance(each, columns)) ? "look" : undefined;
  return summed.some(({ sum, count }) => count > 1 && (Math.abs(sum) >= 10 || sum % 1 !== 0)) ? "sum" : "echo";
}

/** A few round numbers often add up to the next one, as 50, 25 and 25 do to 100. */
function isBeyondChance({ sum, count, step }: Sum, columns: number): boolean {
  const cents = Math.round(Math.abs(sum) * 100);
  const isRound = String(cents).replace(/0+$/, "").length < 3 || cents <= step * 20;
  return count >= 3 && (Math.abs(sum) >= 100 || cents % 100 !== 0) && (!isRound || count > 5 || columns > 1);
}

interface Sum {
  readonly index: number;
  sum: number;
  /** How many numbers other than zero it has. */
  count: number;
  /** The greatest common divisor of those numbers, in hundredths. */
  step: number;
}

/** Sums each column over all records so far, and over those since the last total. Only on demand, since few rows need it. */
class RunningSums {
  /** For each row that was passed, why it is no record. */
  private readonly passed: (SuspectRow["code"] | undefined)[] = [];
  private readonly totals: Sum[][] = [];
  private readonly ignoredColumns: ReadonlySet<number>;
  /** How many records fill each column. With owned rows, a record's own cells may be given once, and do not count. */
  private readonly filled: { readonly index: number; count: number }[];
  private records = 0;
  private next = 0;

  constructor(
    private readonly rows: readonly FileRow[],
    mapping: readonly ColumnMapping[],
  ) {
    const columns = [...mapping.keys()];
    const parts = columns.filter((index) => mapping[index]!.destination?.kind === "part");
    this.ignoredColumns = new Set(columns.filter((index) => !mayHoldAmounts(mapping[index]!)));
    this.filled = (parts.length > 0 ? parts : columns).map((index) => ({ index, count: 0 }));
  }

  /** Moves on to the next row. */
  pass(code: SuspectRow["code"] | undefined): void {
    const { cells } = this.rows[this.passed.push(code) - 1]!;
    if (code) return;
    this.records++;
    for (const column of this.filled) if (!isBlank(cells[column.index])) column.count++;
  }

  /** Whether the row lacks a cell that nearly all records so far have. */
  lacksUsualCell({ cells }: FileRow): boolean {
    return this.filled.some(({ index, count }) => count > this.records * 0.9 && isBlank(cells[index]));
  }

  /** The sums that a cell of the row equals, or misses by no more than the share `tolerance`. */
  findMatches({ cells }: FileRow, tolerance = 0): Sum[] {
    for (; this.next < this.passed.length; this.next++) this.add(this.next);
    return cells.flatMap((cell, index) => {
      const own = readNumbers(cell);
      return (this.totals[index] ?? []).filter(
        ({ sum }, way) => sum !== 0 && Math.abs(sum - own[way % 2]!) < 0.0051 + Math.abs(sum) * tolerance,
      );
    });
  }

  /** A column has four sums: all rows and the latest run, each with a decimal point and with a decimal comma. */
  private add(at: number): void {
    if (this.passed[at]) {
      for (const total of this.totals.flatMap((sums) => sums.slice(2))) {
        [total.sum, total.count, total.step] = [0, 0, 0];
      }
      return;
    }
    for (const [index, cell] of this.rows[at]!.cells.entries()) {
      const own = this.ignoredColumns.has(index) ? [] : readNumbers(cell);
      if (own.length === 0 || own.every((each) => each === 0)) continue;
      this.totals[index] ??= [0, 1, 2, 3].map(() => ({ index, sum: 0, count: 0, step: 0 }));
      for (const [way, total] of this.totals[index].entries()) {
        total.sum += own[way % 2]!;
        total.count++;
        total.step = findCommonDivisor(total.step, Math.round(Math.abs(own[way % 2]!) * 100));
      }
    }
  }
}

function findCommonDivisor(a: number, b: number): number {
  return b > 0 ? findCommonDivisor(b, a % b) : a;
}

/** A cell's number with a decimal point, and with a decimal comma. Empty if it is none. */
function readNumbers(cell: Cell | undefined): number[] {
  const text = textIn(cell).trim();
  if (typeof cell === "object") return cell.kind === "number" ? [Number(text), Number(text)] : [];
  if (text.length > 30 || !/\d/.test(text)) return [];
  const { point, comma } = numberReadings(text);
  return (point ?? comma) === undefined ? [] : [Number(point), Number(comma)];
}
