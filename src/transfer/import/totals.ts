// Finds the rows of a sheet that are no records: totals, subtotals and repeated headings.
import { type Cell, type FileRow, type FileTable, isBlank, textIn } from "../files/cell.js";
import { normalizeHeading } from "../headings.js";
import { numberReadings } from "../reading/numbers.js";
import type { ColumnMapping } from "./mapping.js";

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

export function findSuspectRows({ headings, rows }: FileTable, mapping: readonly ColumnMapping[]): SuspectRow[] {
  const found: SuspectRow[] = [];
  const sums = new RunningSums(rows, new Set([...mapping.keys()].filter((index) => !mayHoldAmounts(mapping[index]!))));
  for (const [at, row] of rows.entries()) {
    const evidence = row.hasSum ? "formula" : at > 0 ? findEvidence(rows, at, sums) : undefined;
    if (evidence) found.push({ row, code: "totalRow", evidence });
    else if (repeatsHeadings(row, headings)) found.push({ row, code: "headingRow", evidence: "look" });
    else continue;
    sums.leaveOut(at);
  }
  return found;
}

/** Keys count 1, 2, 3, which would look like a sum. */
function mayHoldAmounts({ destination }: ColumnMapping): boolean {
  const target = destination?.kind === "part" ? destination.target : destination;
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

function findEvidence(rows: readonly FileRow[], at: number, sums: RunningSums): SuspectRow["evidence"] | undefined {
  const { cells } = rows[at]!;
  const isLast = at === rows.length - 1;
  const hasLabel = cells.some((cell) => typeof cell === "string" && cell.length < 80 && hasTotalWord.test(cell));
  if (!hasLabel && !isLast) return undefined;
  const summed = sums.findMatches(at);
  if (hasLabel && summed.length > 0) return "sum";
  const [first = "", ...rest] = cells.filter((cell) => !isBlank(cell)).map((cell) => textIn(cell).trim());
  if (isTotalLabel.test(first)) {
    const isBare = rest.length > 0 && rest.every((text) => !/\p{L}/u.test(text) || readNumbers(text).length > 0);
    return isLast && isBare ? "look" : undefined;
  }
  // In any language, a last row that adds up the others is a total, unless that could well be chance.
  const labels = [first, ...rest].filter((text) => readNumbers(text).length === 0).length;
  const addsUp = isLast && labels <= 1 && new Set(summed.map(({ index }) => index)).size === rest.length + 1 - labels;
  const lacksCell = (): boolean =>
    rows[0]!.cells.some(
      (_cell, index) =>
        isBlank(cells[index]) &&
        rows.every((row, each) => each === at || !isBlank(row.cells[index]) || sums.isLeftOut(each)),
    );
  const isUnlikely = ({ sum, count }: Sum): boolean =>
    labels === 0 && lacksCell()
      ? count >= 2 && (Math.abs(sum) >= 10 || sum % 1 !== 0)
      : count >= 3 && (Math.abs(sum) >= 100 || sum % 1 !== 0);
  return addsUp && summed.some(isUnlikely) ? "look" : undefined;
}

interface Sum {
  readonly index: number;
  sum: number;
  /** How many numbers other than zero it has. */
  count: number;
}

/** Sums each column over all records so far, and over those since the last total. Only on demand, since few rows need it. */
class RunningSums {
  private readonly skipped = new Set<number>();
  private readonly totals: Sum[][] = [];
  private next = 0;

  constructor(
    private readonly rows: readonly FileRow[],
    private readonly ignoredColumns: ReadonlySet<number>,
  ) {}

  leaveOut(at: number): void {
    this.skipped.add(at);
  }

  isLeftOut(at: number): boolean {
    return this.skipped.has(at);
  }

  /** The sums that a cell of the row equals. */
  findMatches(at: number): Sum[] {
    for (; this.next < at; this.next++) this.add(this.next);
    return this.rows[at]!.cells.flatMap((cell, index) => {
      const own = readNumbers(cell);
      return (this.totals[index] ?? []).filter(({ sum }, way) => sum !== 0 && Math.abs(sum - own[way % 2]!) < 0.0051);
    });
  }

  /** A column has four sums: all rows and the latest run, each with a decimal point and with a decimal comma. */
  private add(at: number): void {
    if (this.skipped.has(at)) {
      for (const total of this.totals.flatMap((sums) => sums.slice(2))) [total.sum, total.count] = [0, 0];
      return;
    }
    for (const [index, cell] of this.rows[at]!.cells.entries()) {
      const own = this.ignoredColumns.has(index) ? [] : readNumbers(cell);
      if (own.length === 0 || own.every((each) => each === 0)) continue;
      for (const [way, total] of (this.totals[index] ??= [0, 1, 2, 3].map(() => ({
        index,
        sum: 0,
        count: 0,
      }))).entries()) {
        total.sum += own[way % 2]!;
        total.count++;
      }
    }
  }
}

/** A cell's number with a decimal point, and with a decimal comma. Empty if it is none. */
function readNumbers(cell: Cell | undefined): number[] {
  const text = textIn(cell).trim();
  if (typeof cell === "object") return cell.kind === "number" ? [Number(text), Number(text)] : [];
  if (text.length > 30 || !/\d/.test(text)) return [];
  const { point, comma } = numberReadings(text);
  return (point ?? comma) === undefined ? [] : [Number(point), Number(comma)];
}
