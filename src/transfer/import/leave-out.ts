// Leaves the records that have errors out of an import. A record is left out whole, with all its rows.
import { type Draft, walk } from "../../merge/draft.js";
import type { AggregateNode } from "../../schema/model.js";
import type { ImportError, ImportPlan } from "./plan.js";
import { type ImportContext, type ImportPreview, isUndoable, sortErrors } from "./preview.js";
import { buildSaveCommand, toImportError } from "./save-command.js";

/** Whether each error concerns certain rows, and not the whole file. */
export function canLeaveOut(errors: readonly ImportError[]): boolean {
  return errors.every((error) => listErrorRows(error).length > 0);
}

export function listErrorRows({ row, rows }: ImportError): readonly number[] {
  return row === undefined ? (rows ?? []) : [row];
}

/** The number of the first row of each record that has one of these errors. */
export function findFailingRecords({ firstRows }: ImportPreview, errors: readonly ImportError[]): Set<number> {
  return new Set(errors.flatMap(listErrorRows).map((row) => firstRows?.get(row) ?? row));
}

/** Checks the rest again each time, because a record may have needed one that is now left out. */
export async function leaveOutErrors(context: ImportContext, given: ImportPreview): Promise<ImportPreview> {
  const { node, saver, actor, progress } = context;
  let preview = given;
  while (preview.errors.length > 0 && canLeaveOut(preview.errors)) {
    const { plan, orphans } = removeRecords(node, preview.plan, findFailingRecords(preview, preview.errors));
    const needsCheck =
      orphans.length === 0 && plan.drafts.length > 0 && plan.drafts.length < preview.plan.drafts.length;
    const issues = needsCheck ? await saver.check(buildSaveCommand(node, plan, progress), actor) : [];
    preview = {
      ...preview,
      plan,
      undoable: isUndoable(plan),
      errors: sortErrors([...orphans, ...issues.map((issue) => toImportError(node, plan, issue))]),
      skipped: sortErrors([...(preview.skipped ?? []), ...preview.errors]),
    };
  }
  return preview;
}

/** `orphans` are the errors of the remaining rows that refer to a removed one. */
export function removeRecords(
  node: AggregateNode,
  plan: ImportPlan,
  failing: ReadonlySet<number>,
): { plan: ImportPlan; orphans: ImportError[] } {
  const removed = new Set<Draft>();
  for (const top of plan.drafts.filter((draft) => failing.has(plan.places.get(draft)!.row))) {
    walk(node, top, (_node, draft) => removed.add(draft));
  }
  const joins = plan.joins.filter(({ from }) => !removed.has(from));
  const orphans = joins
    .filter(({ to }) => removed.has(to))
    .map(({ from, input, to }) =>
      toImportError(node, plan, {
        draft: from,
        subject: input,
        problem: { code: "refersToFailed", params: { row: String(plan.places.get(to)!.row) } },
      }),
    );
  return {
    plan: {
      headings: plan.headings,
      drafts: plan.drafts.filter((draft) => !removed.has(draft)),
      places: new Map([...plan.places].filter(([draft]) => !removed.has(draft))),
      joins: joins.filter(({ to }) => !removed.has(to)),
    },
    orphans,
  };
}

export interface ErrorCounts {
  /** How many records have errors, and how many are left out because of theirs. */
  readonly failing: number;
  readonly skipped: number;
  /** True when leaving out the failing records leaves something to import. */
  readonly hasRest: boolean;
}

export function countErrors(preview: ImportPreview): ErrorCounts {
  const { errors, skipped = [], plan } = preview;
  const failing = findFailingRecords(preview, errors);
  return {
    failing: failing.size,
    skipped: findFailingRecords(preview, skipped).size,
    hasRest: canLeaveOut(errors) && plan.drafts.some((draft) => !failing.has(plan.places.get(draft)!.row)),
  };
}
