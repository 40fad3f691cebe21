import type { Digest } from "../../merge/snapshot.js";
import { maxEntryRows } from "../../history/record.js";
import type { Saver } from "../../save/saver.js";
import type { AggregateNode } from "../../schema/model.js";
import { groupBy } from "../../util/group-by.js";
import type { Progress } from "../../util/progress.js";
import { type FileTable, isBlank, textIn } from "../files/cell.js";
import { type FileFacts, readFile } from "../files/read-file.js";
import { createHeadingMatcher } from "../headings.js";
import type { ReadContext } from "../names.js";
import { lastShortYear } from "../reading/dates.js";
import type { AmbiguousColumn } from "../reading/field-reader.js";
import type { Offer } from "../reading/offers.js";
import type { Convention } from "../reading/readings.js";
import { type ColumnTarget, listColumnTargets, listPartTargets, unwrapPart } from "../column-targets.js";
import type { ImportSettings } from "./settings.js";
import { type Unchanged, compareAll } from "./compare-all.js";
import { Comparison } from "./compare.js";
import { type Findings, type ReadingNote, listRows } from "./findings.js";
import { identitiesIn } from "./identify.js";
import { toImportError, buildSaveCommand } from "./save-command.js";
import { type Level, listLevels } from "./level.js";
import type { ImportError, ImportPlan } from "./plan.js";
import { readRecords } from "./read-records.js";
import { isCycle } from "../../save/validation/cycles.js";

export interface ImportContext extends ReadContext {
  readonly node: AggregateNode;
  readonly saver: Saver;
  readonly digest: Digest;
  readonly locale?: string;
  readonly progress?: Progress;
}

/** An import before it is confirmed, as plain data. A preview stored by an earlier release may lack the optional parts. */
export interface ImportPreview {
  readonly facts: FileFacts;
  /** `destination` is the name of the column's target, and is absent for a column that is not imported. */
  readonly columns: readonly { readonly heading: string; readonly sample: string; readonly destination?: string }[];
  /** The targets that a column can be mapped to. */
  readonly destinations: readonly Pick<ColumnTarget, "name" | "label" | "writable">[];
  /** The members of owned rows that are not imported. */
  readonly unknownMembers: readonly string[];
  /** The headings of each set of columns by which rows are matched to records. */
  readonly matchedBy: readonly (readonly string[])[];
  readonly questions: readonly (AmbiguousColumn & { readonly id: string; readonly chosen?: Convention })[];
  readonly offers?: readonly Offer[];
  readonly notes?: readonly ReadingNote[];
  /** The rows that look like totals or repeated headings, if there are any. */
  readonly suspects?: ReturnType<typeof listRows>;
  /** For a record of several rows: the number of its first row, by that of each other one. */
  readonly firstRows?: ReadonlyMap<number, number>;
  /** The latest year that a two-digit year can mean. Present only when the file has such years. */
  readonly lastShortYear?: number;
  readonly unchanged: readonly Unchanged[];
  readonly errors: readonly ImportError[];
  /** The errors of the records that the user chose to leave out. */
  readonly skipped?: readonly ImportError[];
  readonly undoable: boolean;
  readonly plan: ImportPlan;
}

export function readImportFile(
  node: AggregateNode,
  bytes: Buffer,
  settings: ImportSettings,
): ReturnType<typeof readFile> {
  const matchers = [createHeadingMatcher(listColumnTargets(node)), createHeadingMatcher(listPartTargets(node))];
  const mappedHeadings = new Set(settings.columns?.keys());
  const isKnown = (heading: string): boolean => mappedHeadings.has(heading) || matchers.some((match) => match(heading));
  return readFile(bytes, node.model, isKnown, settings);
}

/** Reads a file, and compares it with the database. It writes nothing, and takes no lock. */
export async function buildPreview(
  context: ImportContext,
  bytes: Buffer,
  settings: ImportSettings,
): Promise<ImportPreview> {
  const { node, actor, digest, saver, progress } = context;
  await progress?.("reading", 0, 1);
  const { table, facts } = await readImportFile(node, bytes, settings);
  const findings: Findings = { errors: [], notes: [], offers: [] };
  const { format, separator } = facts;
  const { top, firstRows, suspects } = await readRecords(
    { ...context, choices: settings, format, separator, findings },
    node,
    table,
  );
  const comparison = new Comparison(top, actor, digest);
  const mappingErrors = findMappingErrors(table, top);
  const unchanged = mappingErrors.length > 0 ? [] : await compareAll(context, top, comparison);
  const plan = comparison.finish();

  const command = { ...buildSaveCommand(node, plan, progress), onCycle: "refuse" } as const;
  const issues = plan.drafts.length > 0 ? await saver.check(command, actor) : [];
  // A circle of references may be meant, so the preview only warns of it.
  const circular = issues.filter(isCycle).map((issue) => ({ row: toImportError(node, plan, issue).row ?? 0 }));
  if (circular.length > 0) findings.notes.push({ code: "cycle", params: listRows(circular) });
  // Drop the issues that may be caused only by an unreadable cell, which is already reported.
  const relevantIssues = issues.filter((issue) => {
    const unread = issue.draft && comparison.unread.get(issue.draft);
    return !isCycle(issue) && (!unread || (issue.subject !== undefined && !unread.has(issue.subject)));
  });
  const found = [
    ...findings.errors,
    ...comparison.errors,
    ...relevantIssues.map((issue) => toImportError(node, plan, issue)),
  ];
  const failing = new Set(findings.errors.map(({ row = 0 }) => firstRows.get(row) ?? row));
  const values = listLevels(top).flatMap((level) => level.values);
  return {
    facts,
    ...describeColumns(table, top, format),
    matchedBy: identitiesIn(top).map(({ columns }) => columns.map(({ heading }) => heading)),
    questions: values.flatMap(({ id, reader: { question, chosen } }) =>
      question ? [{ ...question, id, chosen }] : [],
    ),
    offers: findings.offers,
    notes: findings.notes,
    suspects: suspects.length > 0 ? listRows(suspects) : undefined,
    firstRows,
    lastShortYear: values.some(({ reader }) => reader.shortYears) ? lastShortYear() : undefined,
    unchanged: unchanged.filter(({ row }) => !failing.has(row)),
    errors: sortErrors([...mappingErrors, ...found]),
    undoable: isUndoable(plan),
    plan,
  };
}

export function isUndoable({ places }: ImportPlan): boolean {
  return places.size <= maxEntryRows;
}

/** Sorts errors by row. A missing column is reported once, rather than once for each row. */
export function sortErrors(errors: readonly ImportError[]): ImportError[] {
  const lacking = groupBy(
    errors.filter(({ problem }) => problem.code === "noColumn"),
    ({ column }) => column,
  );
  return [
    ...[...lacking].map(([column, all]): ImportError => ({
      column,
      rows: all.flatMap(({ row, rows }) => rows ?? row ?? []),
      problem: { code: "noColumn" },
    })),
    ...errors.filter(({ problem }) => problem.code !== "noColumn"),
  ].sort((a, b) => (a.row ?? 0) - (b.row ?? 0));
}

function findMappingErrors({ rows }: FileTable, top: Level): ImportError[] {
  const unmatched = rows.length > 0 && !top.mapping.some(({ destination }) => destination);
  const doubled = listLevels(top).flatMap(({ mapping }) =>
    mapping.flatMap(({ heading, doubles }): ImportError[] =>
      doubles === undefined
        ? []
        : [{ column: heading, problem: { code: "doubledColumn", params: { column: doubles } } }],
    ),
  );
  return unmatched ? [{ problem: { code: "noMatchingColumn" } }, ...doubled] : doubled;
}

function describeColumns(
  { rows }: FileTable,
  top: Level,
  format: FileFacts["format"],
): Pick<ImportPreview, "columns" | "destinations" | "unknownMembers"> {
  const own = listColumnTargets(top.node);
  const isJson = format === "json";
  // The key of an owned row cannot be changed, but it is not passed over: it finds its row, or goes into a new one.
  const partKeys = new Set(
    listLevels(top)
      .slice(1)
      .flatMap((level) => identitiesIn(level).flatMap(({ columns }) => columns))
      .map(({ index }) => (isJson ? undefined : top.mapping[index]?.destination?.name)),
  );
  return {
    columns: top.mapping.map(({ heading, destination }, index) => {
      const sample = textIn(rows.find(({ cells }) => !isBlank(cells[index]))?.cells[index]);
      const target = unwrapPart(destination);
      const isSecret = target?.kind === "value" && target.fields[0].secret;
      return { heading, destination: destination?.name, sample: isSecret ? "" : sample.trim().slice(0, 60) };
    }),
    destinations: (isJson ? own : [...own.filter(({ kind }) => kind !== "rows"), ...listPartTargets(top.node)]).map(
      ({ name, label, writable }) => ({ name, label, writable: writable || partKeys.has(name) }),
    ),
    unknownMembers: (isJson ? listLevels(top).slice(1) : []).flatMap(({ mapping, node }) =>
      mapping.flatMap(({ heading, destination }) => (destination ? [] : `${node.path}.${heading}`)),
    ),
  };
}
