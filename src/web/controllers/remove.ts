import { bindRemoval } from "../forms/bind.js";
import type { Exchange } from "../http/request-context.js";
import { isDone } from "../../save/outcome.js";
import { jobOf } from "../../save/saver.js";
import { notDeletedNotices } from "../view-models/pages/delete-page.js";
import { wantConflictLabels } from "../view-models/form/conflicts.js";
import { Wanted } from "../view-models/shared/labels.js";
import { labelsFor } from "../helpers/labels.js";
import { redirectAfter, statusOf, save } from "../helpers/outcomes.js";
import { allowedNode, ownEnvelope } from "../helpers/records.js";
import { showConfirmation } from "../helpers/show-delete-page.js";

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
