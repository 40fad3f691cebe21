// Turns a sheet with one row for each owned row into records. A record's own cells may be repeated, or given once.
import type { AggregateNode } from "../../schema/model.js";
import { mask } from "../../util/redact.js";
import { identitiesOf } from "../column-targets.js";
import { type Cell, type FileRow, isBlank, textIn } from "../files/cell.js";
import type { Findings } from "./findings.js";
import type { ColumnMapping } from "./mapping.js";

/** One record, and the rows of the sheet that are about it. */
export interface RowGroup {
  readonly record: FileRow & { readonly cells: (Cell | undefined)[] };
  readonly rows: FileRow[];
}

export class RowGrouper {
  private readonly columns: number[];
  /** The columns of each unique set of fields that the sheet has, the key first. */
  private readonly identities: number[][];
  private readonly hasKey: boolean;

  /** With `totalsAreErrors`, a total may yet prove to be a record, so it keeps its rows, and they fail with it. */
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
    if (!this.node.parent) this.noteTwins(groups);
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

  private continues({ record }: RowGroup, row: FileRow, keys: readonly string[]): boolean {
    const filled = this.listFilled(row);
    if (filled.length === 0 || this.node.relation?.isList === false) return true;
    const isUnnamed = keys.length === 0 && this.listKeys(record).length === 0;
    return isUnnamed && filled.every((index) => tidy(row.cells[index]) === tidy(record.cells[index]));
  }

  private join({ record, rows }: RowGroup, row: FileRow): void {
    rows.push(row);
    if (row.isTotal || record.isTotal) return;
    if (row.problem) return void this.findings.errors.push({ row: row.row, problem: row.problem });
    for (const index of this.listFilled(row)) {
      const [mine, first] = [row.cells[index], record.cells[index]];
      const { heading, destination } = this.mapping[index]!;
      if (isBlank(first)) record.cells[index] = mine;
      // What an import passes over, such as a total, may differ.
      else if (tidy(mine) !== tidy(first) && (destination!.writable || this.identities.flat().includes(index))) {
        const show = (cell: Cell | undefined): string =>
          destination?.kind === "value" && destination.fields[0].secret ? mask : tidy(cell).slice(0, 200);
        const problem = { code: "differsInRecord", params: { row: String(record.row), value: show(first) } } as const;
        this.findings.errors.push({ row: row.row, column: heading, text: show(mine), problem });
      }
    }
  }

  /** Without a unique value, equal rows that lie apart may or may not be one record. */
  private noteTwins(groups: readonly RowGroup[]): void {
    const seen = new Map<string, number>();
    for (const { record } of groups.filter((each) => this.listKeys(each.record).length === 0)) {
      const text = JSON.stringify(this.columns.map((index) => tidy(record.cells[index])));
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

function tidy(cell: Cell | undefined): string {
  return textIn(cell).trim().replace(/\s+/g, " ").normalize("NFC");
}
