import type { Digest } from "../../merge/snapshot.js";
import { maxEntryRows } from "../../history/record.js";
import type { Saver } from "../../save/saver.js";
import type { AggregateNode } from "../../schema/model.js";
import type { Progress } from "../../util/progress.js";
import { isBlank, textIn } from "../files/cell.js";
import { type FileFacts, readFile } from "../files/read-file.js";
import { createHeadingMatcher } from "../headings.js";
import type { ReadContext } from "../names.js";
import { lastShortYear } from "../reading/dates.js";
import type { AmbiguousColumn } from "../reading/field-reader.js";
import type { Convention } from "../reading/readings.js";
import { type ColumnTarget, listColumnTargets } from "../column-targets.js";
import type { ImportSettings } from "./settings.js";
import { type Unchanged, compareAll } from "./compare-all.js";
import { Comparison } from "./compare.js";
import { identitiesIn } from "./identify.js";
import { toImportError, buildSaveCommand } from "./save-command.js";
import { buildLevel, listLevels } from "./level.js";
import type { ImportError, ImportPlan } from "./plan.js";

export interface ImportContext extends ReadContext {
  readonly node: AggregateNode;
  readonly saver: Saver;
  readonly digest: Digest;
  readonly locale?: string;
  readonly progress?: Progress;
}

/** All that is known of an import before it is confirmed, as plain data. */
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
  /** The latest year that a two-digit year can mean. Present only when the file has such years. */
  readonly lastShortYear?: number;
  readonly unchanged: readonly Unchanged[];
  readonly errors: readonly ImportError[];
  readonly undoable: boolean;
  readonly plan: ImportPlan;
}

/** Reads a file, and compares it with the database. It writes nothing, and takes no lock. */
export async function buildPreview(
  context: ImportContext,
  bytes: Buffer,
  settings: ImportSettings,
): Promise<ImportPreview> {
  const { node, actor, digest, saver, progress } = context;
  await progress?.("reading", 0, 1);
  const match = createHeadingMatcher(listColumnTargets(node));
  const mappedHeadings = new Set(settings.columns?.keys());
  const { table, facts } = await readFile(
    bytes,
    node.model,
    (heading) => mappedHeadings.has(heading) || !!match(heading),
    settings,
  );
  const top = buildLevel({ ...context, choices: settings, isCsv: facts.format === "csv" }, node, table);
  const levels = listLevels(top);
  const comparison = new Comparison(top, actor, digest);
  const unmatched = top.rows.length > 0 && !top.mapping.some(({ destination }) => destination);
  const errors: ImportError[] = [
    ...(unmatched ? [{ problem: { code: "noMatchingColumn" } } as const] : []),
    ...levels.flatMap(({ mapping }) =>
      mapping.flatMap(({ heading, doubles }): ImportError[] =>
        doubles === undefined
          ? []
          : [{ column: heading, problem: { code: "doubledColumn", params: { column: doubles } } }],
      ),
    ),
  ];
  const unchanged = errors.length > 0 ? [] : await compareAll(context, top, comparison);
  const plan = comparison.finish();

  const issues = plan.drafts.length > 0 ? await saver.check(buildSaveCommand(node, plan, progress), actor) : [];
  // Drop the issues that may be caused only by an unreadable cell, which is already reported.
  const relevantIssues = issues.filter(({ draft, subject }) => {
    const unread = draft && comparison.unread.get(draft);
    return !unread || (subject !== undefined && !unread.has(subject));
  });
  const found = [...comparison.errors, ...relevantIssues.map((issue) => toImportError(node, plan, issue))];
  const values = levels.flatMap((level) => level.values);
  return {
    facts,
    columns: top.mapping.map(({ heading, destination }, index) => {
      const sample = textIn(top.rows.slice(0, 200).find(({ cells }) => !isBlank(cells[index]))?.cells[index]);
      return {
        heading,
        destination: destination?.name,
        sample: destination?.kind === "value" && destination.fields[0].secret ? "" : sample.trim().slice(0, 60),
      };
    }),
    destinations: listColumnTargets(node)
      .filter(({ kind }) => kind !== "rows" || facts.format === "json")
      .map(({ name, label, writable }) => ({ name, label, writable })),
    unknownMembers: levels
      .slice(1)
      .flatMap((level) =>
        level.mapping.flatMap(({ heading, destination }) => (destination ? [] : `${level.node.path}.${heading}`)),
      ),
    matchedBy: identitiesIn(top).map(({ columns }) => columns.map(({ heading }) => heading)),
    questions: values.flatMap(({ id, reader: { question, chosen } }) =>
      question ? [{ ...question, id, chosen }] : [],
    ),
    lastShortYear: values.some(({ reader }) => reader.shortYears) ? lastShortYear() : undefined,
    unchanged,
    errors: [...errors, ...collapseMissingColumns(found)].sort((a, b) => (a.row ?? 0) - (b.row ?? 0)),
    undoable: plan.places.size <= maxEntryRows,
    plan,
  };
}

/** Reports a missing column once, rather than once for each row. */
function collapseMissingColumns(errors: readonly ImportError[]): ImportError[] {
  const lacking = new Set(errors.filter(({ problem }) => problem.code === "noColumn").map(({ column }) => column));
  return [
    ...[...lacking].map((column): ImportError => ({ column, problem: { code: "noColumn" } })),
    ...errors.filter(({ problem }) => problem.code !== "noColumn"),
  ];
}
