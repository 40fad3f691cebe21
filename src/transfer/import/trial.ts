import { isDone } from "../../save/outcome.js";
import { canLeaveOut, findFailingRecords, removeRecords } from "./leave-out.js";
import type { ImportError } from "./plan.js";
import { type ImportContext, type ImportPreview, sortErrors } from "./preview.js";
import { buildSaveCommand, toImportErrors } from "./save-command.js";

export interface TrialResult {
  readonly errors: ImportError[];
  /** `cut` means that there may be more errors, and `unavailable` that the database failed. */
  readonly status: "complete" | "cut" | "unavailable";
}

/** A database stops at its first refusal, so the trial runs again without that record, within these limits. */
const maxRounds = 100;
const maxWrittenRows = 500_000;

/** Saves a preview's plan in a transaction that is rolled back, and lists what hooks, scopes and the database refuse. */
export async function runTrial(context: ImportContext, preview: ImportPreview): Promise<TrialResult> {
  const { node, saver, actor, progress } = context;
  const errors: ImportError[] = [];
  const finish = (status: TrialResult["status"]): TrialResult => ({ errors: sortErrors(errors), status });
  let [{ plan }, written] = [preview, 0];
  for (let round = 0; plan.drafts.length > 0; round++) {
    if (round === maxRounds || written > maxWrittenRows) return finish("cut");
    written += plan.places.size;
    const outcome = await saver.runTrial(buildSaveCommand(node, plan, progress), actor);
    if (isDone(outcome)) break;
    let found = toImportErrors(node, plan, outcome);
    if (found.length === 0) return finish("unavailable");
    errors.push(...found);
    if (!canLeaveOut(found)) break;
    // Records that refer to a refused one cannot be tried, and are not refused themselves.
    while (found.length > 0) ({ plan, orphans: found } = removeRecords(node, plan, findFailingRecords(preview, found)));
  }
  return finish("complete");
}
