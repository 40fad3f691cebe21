import { bindRemoval } from "../forms/bind.js";
import type { Exchange } from "../http/exchange.js";
import { isDone } from "../saving/outcome.js";
import { jobOf } from "../saving/saver.js";
import type { AggregateNode } from "../schema/model.js";
import type { Notice } from "../view-models/context.js";
import { deletePage, notDeletedNotices } from "../view-models/delete-page.js";
import { wantConflictLabels } from "../view-models/form/conflicts.js";
import { undoOutlook } from "../view-models/history/outlook.js";
import { Wanted } from "../view-models/labels.js";
import { labelsFor } from "./look-ups.js";
import { redirectAfter, statusOf, save } from "./outcomes.js";
import { allowedNode, loadSnapshot, ownEnvelope, seal } from "./records.js";

export function confirmRemoval(exchange: Exchange): Promise<void> {
  return showConfirmation(exchange, allowedNode(exchange, "delete"), [], 200);
}

export async function remove(exchange: Exchange): Promise<void> {
  const { site, pairs, context } = exchange;
  const node = allowedNode(exchange, "delete");
  const outcome = await save(
    exchange,
    jobOf(bindRemoval(node, ownEnvelope(exchange, pairs), pairs, site.signer.digest)),
  );
  if (isDone(outcome)) return redirectAfter(exchange, node, outcome);
  const labels = await labelsFor(exchange, wantConflictLabels(new Wanted(), outcome.conflicts));
  // Counts that moved since the page was shown are someone else's doing, like any other conflict.
  const status = outcome.kind === "unconfirmed" ? 409 : statusOf(outcome);
  await showConfirmation(exchange, node, notDeletedNotices(context, outcome, labels), status);
}

/** Always shows the record as it is now, so that confirming again agrees to what the page says. */
export async function showConfirmation(
  exchange: Exchange,
  node: AggregateNode,
  notices: readonly Notice[],
  status: number,
): Promise<void> {
  const { site, actor, context } = exchange;
  const base = await loadSnapshot(exchange, node);
  const submission = bindRemoval(node, { formId: "", base }, new URLSearchParams(), site.signer.digest);
  const { reach, changes } = await site.saver.preview(jobOf(submission).intent, actor);
  const entry = reach.blocked ? undefined : await site.saver.foresee(changes, true);
  const undo = entry && undoOutlook(context, exchange.schema, entry);
  exchange.render(
    "delete",
    deletePage(context, node, base, seal(exchange, node, base), { reach, undo }, notices),
    status,
  );
}
