import type { AggregateNode } from "../../schema/model.js";
import { listColumnTargets, listPartTargets } from "../column-targets.js";
import { type FileRow, type FileTable, isBlank, textIn } from "../files/cell.js";
import { hasReminder } from "../reminders.js";
import { checkTable } from "./check-table.js";
import { preloadReferences } from "./compare-all.js";
import { type LevelContext, listRows } from "./findings.js";
import { RowGrouper } from "./group-rows.js";
import { identify, identitiesIn } from "./identify.js";
import { buildLevel, hasParts, type Level, listLevels } from "./level.js";
import { type ColumnMapping, mapColumns } from "./mapping.js";
import { type SuspectRow, findSuspectRows } from "./totals.js";

export interface Records {
  readonly top: Level;
  /** For a record of several rows: the number of its first row, by that of each other one. */
  readonly firstRows: Map<number, number>;
  /** The rows that look like totals or repeated headings. */
  readonly suspects: readonly FileRow[];
}

/** Maps a table's columns, and finds the records in its rows. */
export async function readRecords(context: LevelContext, node: AggregateNode, given: FileTable): Promise<Records> {
  const { choices, format, findings } = context;
  const parts = format === "json" ? [] : listPartTargets(node);
  const mapping = mapColumns(given, listColumnTargets(node), parts, choices.columns);
  const table = withReasons(given, mapping);
  const suspects =
    format === "json" ? [] : await excludeStoredRecords(context, node, mapping, findSuspectRows(table, mapping));
  const removed = choices.totals === "keep" ? [] : suspects;
  for (const { row, code } of choices.totals ? [] : removed) {
    const text = textIn(row.cells.find((cell) => !isBlank(cell))).slice(0, 200);
    findings.errors.push({ row: row.row, text, problem: { code } });
  }
  if (choices.totals && removed.length > 0) {
    findings.notes.push({ code: "skippedTotals", params: listRows(removed.map(({ row }) => row)) });
  }
  const isRemoved = new Set(removed.map(({ row }) => row));
  const rows = checkTable(context, { ...table, rows: table.rows.filter((row) => !isRemoved.has(row)) }, mapping);
  // A total stays among the rows, because the lines below it may belong to it, and not to the record above.
  const totals = removed.flatMap(({ row, code }) => (code === "totalRow" ? { ...row, isTotal: true } : []));
  const groups = hasParts(mapping)
    ? new RowGrouper(node, mapping, findings, !choices.totals).group([...rows, ...totals].sort((a, b) => a.row - b.row))
    : undefined;
  const readable = groups?.filter(({ record }) => !record.isTotal);
  const top = buildLevel(context, node, readable?.map(({ record }) => record) ?? rows, mapping, readable);
  for (const level of groups ? listLevels(top).slice(1) : []) {
    const { relation } = level.node;
    const columns = level.mapping.flatMap(({ heading, destination }) =>
      destination && destination.kind !== "part" ? `“${heading}”` : [],
    );
    const isUnmatched = relation!.isList && identitiesIn(level).length === 0;
    findings.notes.push({
      code: isUnmatched ? "partsUnmatched" : "parts",
      params: { columns: columns.join(", "), collection: relation!.label },
    });
  }
  const firstRows = (groups ?? []).flatMap(({ record, rows: all }) =>
    all.slice(1).flatMap(({ row, isTotal }) => (isTotal && choices.totals ? [] : [[row, record.row] as const])),
  );
  return { top, firstRows: new Map(firstRows), suspects: suspects.map(({ row }) => row) };
}

/** The column of reasons is known by its content, because its heading is in the language of whoever downloaded it. */
function withReasons(table: FileTable, mapping: readonly ColumnMapping[]): FileTable {
  const index = mapping.findLastIndex(
    ({ destination }, at) => !destination && table.rows.some(({ cells }) => hasReminder(textIn(cells[at]))),
  );
  return index < 0
    ? table
    : { ...table, rows: table.rows.map((row) => ({ ...row, reasons: textIn(row.cells[index]) })) };
}

/** A row that only looks like a total is a record if the database has it, such as a customer called Total. */
async function excludeStoredRecords(
  context: LevelContext,
  node: AggregateNode,
  mapping: readonly ColumnMapping[],
  suspects: readonly SuspectRow[],
): Promise<readonly SuspectRow[]> {
  const weak = suspects.filter(({ evidence }) => evidence === "look" || (evidence === "sum" && !hasParts(mapping)));
  if (weak.length === 0) return suspects;
  const own = mapping.map((each) => (each.destination?.kind === "value" ? each : { heading: each.heading }));
  const rows = weak.map(({ row }) => row);
  const level = buildLevel(context, node, rows, own);
  await preloadReferences(level);
  const stored = await identify(context, level);
  return suspects.filter(({ row }) => !stored.has(row));
}
