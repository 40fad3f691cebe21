import { jobOf } from "../../save/saver.js";
import type { AggregateNode } from "../../schema/model.js";
import { bindRemoval } from "../forms/bind.js";
import type { Exchange } from "../http/request-context.js";
import { undoOutlook } from "../view-models/history/undo-availability.js";
import { deletePage } from "../view-models/pages/delete-page.js";
import type { Notice } from "../view-models/shared/context.js";
import { loadSnapshot, seal } from "./records.js";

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
