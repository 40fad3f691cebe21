// Turns a sheet with one row for each owned row into records. A record's own cells may be repeated, or given once.
import type { AggregateNode } from "../../schema/model.js";
import { mask } from "../../util/redact.js";
import { identitiesOf } from "../column-targets.js";
import { type Cell, type FileRow, isBlank, textIn } from "../files/cell.js";
import { normalizeHeading } from "../headings.js";
import { findReminder } from "../reminders.js";
import { type Findings, listRows } from "./findings.js";
import type { ColumnMapping } from "./mapping.js";

/** One record, and the rows of the sheet that are about it. */
export interface RowGroup {
  readonly record: FileRow & { readonly cells: (Cell | undefined)[] };
  readonly rows: FileRow[];
}

/** What follows a model's name in the heading of its number, as in "Order No". */
const numberWords = /(?:no|nr|num|number|nummer|numero|id|ref|reference|code|key)$/;

export class RowGrouper {
  private readonly columns: number[];
  /** The columns of each unique set of fields that the sheet has, the key first. */
  private readonly identities: number[][];
  private readonly hasKey: boolean;
  /** The columns that are not imported, but are about the record, such as an order's number in another system. */
  private markers: number[] = [];
  /** True when the sheet repeats a record's key on its rows, so that a row without one is another record. */
  private repeatsKeys = false;

  /** With `totalsAreErrors`, the user may still call a total a record, so it is grouped like one and its rows fail with it. */
  constructor(
    private readonly node: AggregateNode,
    private readonly mapping: readonly ColumnMapping[],
    private readonly findings: Findings,
    private readonly totalsAreErrors = false,
  ) {
    const kindAt = (index: number): string | undefined => mapping[index]!.destination?.kind;
    this.columns = [...mapping.keys()].filter((index) => kindAt(index) === "value" || kindAt(index) === "links");
    const all = identitiesOf(node).map((fields) =>
      fields.map((field) =>
        mapping.findIndex(({ destination }) => destination?.kind === "value" && destination.fields.includes(field)),
      ),
    );
    this.identities = all.filter((columns) => !columns.includes(-1));
    this.hasKey =
      this.identities[0] === all[0] && !!identitiesOf(node)[0]?.every((field) => node.model.key.includes(field));
  }

  group(rows: readonly FileRow[]): RowGroup[] {
    const groups: RowGroup[] = [];
    const byIdentity = new Map<string, RowGroup>();
    if (!this.node.parent) this.markers = this.findMarkers(rows);
    const named = rows.flatMap((row) => (row.isTotal ? [] : this.listKeys(row).slice(0, 1)));
    this.repeatsKeys = new Set(named).size < named.length;
    let last: RowGroup | undefined;
    let isBelowTotal = false;
    for (const row of rows) {
      const mayLackCells = !!this.node.parent && !isBelowTotal;
      const keys = this.listKeys(row);
      const lookups = this.hasKey && keys[0]?.startsWith("0") ? keys.slice(0, 1) : keys;
      const found = lookups.map((key) => byIdentity.get(key)).find(Boolean);
      const group = found ?? (last && this.continues(last, row, keys) ? last : undefined);
      if (row.isTotal && !this.totalsAreErrors) {
        group?.rows.push(row);
        [last, isBelowTotal] = [group, !group];
        continue;
      }
      if (group) this.join(group, row);
      else if (mayLackCells || row.isTotal || this.listFilled(row).length > 0) {
        groups.push({ record: { ...row, cells: [...row.cells] }, rows: [row] });
      } else {
        this.findings.errors.push({ row: row.row, problem: { code: "noRecordAbove" } });
        continue;
      }
      [last, isBelowTotal] = [group ?? groups.at(-1)!, false];
      for (const key of keys) if (!byIdentity.has(key)) byIdentity.set(key, last);
    }
    if (!this.node.parent) {
      this.noteGuesses(groups);
      this.noteTwins(groups);
    }
    return groups;
  }

  private listFilled({ cells }: FileRow): number[] {
    return this.columns.filter((index) => !isBlank(cells[index]));
  }

  private listKeys({ cells }: FileRow): string[] {
    return this.identities.flatMap((columns, at) =>
      columns.some((index) => isBlank(cells[index]))
        ? []
        : at + JSON.stringify(columns.map((index) => tidy(cells[index]))),
    );
  }

  private findMarkers(rows: readonly FileRow[]): number[] {
    const firstPart = this.mapping.findIndex(({ destination }) => destination?.kind === "part");
    const lastOwn = this.columns.findLast((index) => index < firstPart) ?? -1;
    const { label, name } = this.node.model;
    const names = [label, name].map(normalizeHeading);
    return [...this.mapping.keys()].filter((index) => {
      const { heading, destination } = this.mapping[index]!;
      if (destination) return false;
      const isNumber = names.includes(normalizeHeading(heading).replace(numberWords, ""));
      return isNumber || (index < lastOwn && !countsRows(rows, index));
    });
  }

  private continues({ record, rows }: RowGroup, row: FileRow, keys: readonly string[]): boolean {
    if (this.node.relation?.isList === false) return true;
    const filled = this.listFilled(row);
    const isNamed = this.listKeys(record).length > 0;
    if (filled.length === 0 && findReminder(row, "noRecordAbove")) return false;
    if (filled.length === 0) return isNamed || !this.markers.some((index) => differs(record, row, index));
    if (keys.length > 0 || (isNamed && this.repeatsKeys)) return false;
    // A cell that only a later row has, such as the freight on the last line, ends its record.
    const [first, latest] = [rows[0]!, rows.at(-1)!];
    const isEnded = this.listFilled(latest).some((index) => isBlank(first.cells[index]) && isBlank(row.cells[index]));
    return !isEnded && ![...filled, ...this.markers].some((index) => differs(record, row, index));
  }

  private join({ record, rows }: RowGroup, row: FileRow): void {
    rows.push(row);
    if (row.isTotal || record.isTotal) return;
    if (row.problem) return void this.findings.errors.push({ row: row.row, problem: row.problem });
    for (const index of this.markers) if (isBlank(record.cells[index])) record.cells[index] = row.cells[index];
    for (const index of this.listFilled(row)) {
      const [mine, first] = [row.cells[index], record.cells[index]];
      const { heading, destination } = this.mapping[index]!;
      if (isBlank(first)) record.cells[index] = mine;
      // A column that is not written, such as a total, may differ between a record's rows.
      else if (tidy(mine) !== tidy(first) && (destination!.writable || this.identities.flat().includes(index))) {
        const show = (cell: Cell | undefined): string =>
          destination?.kind === "value" && destination.fields[0].secret ? mask : tidy(cell).slice(0, 200);
        const problem = { code: "differsInRecord", params: { row: String(record.row), value: show(first) } } as const;
        this.findings.errors.push({ row: row.row, column: heading, text: show(mine), problem });
      }
    }
  }

  /** Says where rows were joined, or kept apart, with no key to go by. */
  private noteGuesses(groups: readonly RowGroup[]): void {
    const { notes } = this.findings;
    const isUnnamed = (row: FileRow): boolean =>
      !row.isTotal && this.listKeys(row).length === 0 && this.listFilled(row).length > 0;
    const joined = groups.flatMap(({ rows }) => rows.slice(1).filter(isUnnamed));
    if (joined.length > 0) notes.push({ code: "joinedRows", params: listRows(joined) });
    const apart = groups
      .map(({ rows }) => rows[0]!)
      .filter(
        (row, at) =>
          at > 0 && isUnnamed(row) && !this.columns.some((index) => differs(groups[at - 1]!.record, row, index)),
      );
    if (apart.length > 0) notes.push({ code: "separateRows", params: listRows(apart) });
  }

  /** Without a unique value, equal rows that lie apart may or may not be one record. */
  private noteTwins(groups: readonly RowGroup[]): void {
    const seen = new Map<string, number>();
    const columns = [...this.columns, ...this.markers];
    for (const { record } of groups) {
      if (this.listKeys(record).length > 0) continue;
      const text = JSON.stringify(columns.map((index) => tidy(record.cells[index])));
      if (seen.has(text)) {
        return void this.findings.notes.push({
          code: "twins",
          params: { first: String(seen.get(text)), row: String(record.row) },
        });
      }
      seen.set(text, record.row);
    }
  }
}

/** Whether both rows fill a column, and differently. */
function differs(a: FileRow, b: FileRow, index: number): boolean {
  return !isBlank(a.cells[index]) && !isBlank(b.cells[index]) && tidy(a.cells[index]) !== tidy(b.cells[index]);
}

/** Whether a column numbers the rows or the lines: 1, 2, 3 or 10, 20, 30, perhaps starting over. */
function countsRows(rows: readonly FileRow[], index: number): boolean {
  const numbers = rows.flatMap(({ cells, isTotal }) => (isTotal ? [] : Number(tidy(cells[index]))));
  const [step = 0] = numbers;
  return (
    [1, 10].includes(step) &&
    numbers.every((each, at) => each === step || each === numbers[at - 1]! + step) &&
    numbers.includes(2 * step)
  );
}

function tidy(cell: Cell | undefined): string {
  return textIn(cell).trim().replace(/\s+/g, " ").normalize("NFC");
}
