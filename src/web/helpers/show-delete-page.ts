import { buildSaveRequest } from "../../save/saver.js";
import type { AggregateNode } from "../../schema/model.js";
import { bindRemoval } from "../forms/bind.js";
import type { RequestContext } from "../http/request-context.js";
import { checkUndoAvailability } from "../view-models/history/undo-availability.js";
import { deletePage } from "../view-models/pages/delete-page.js";
import type { Notice } from "../view-models/shared/context.js";
import { loadSnapshot, signFormBase } from "./records.js";

/**
 * Shows the delete confirmation. It always reloads the record, so that a second confirmation applies to current data.
 */
export async function showConfirmation(
  ctx: RequestContext,
  node: AggregateNode,
  notices: readonly Notice[],
  status: number,
): Promise<void> {
  const { site, actor, context } = ctx;
  const base = await loadSnapshot(ctx, node);
  const submission = bindRemoval(node, { formId: "", base }, new URLSearchParams(), site.signer.digest);
  const { impact, changes } = await site.saver.preview(buildSaveRequest(submission).command, actor);
  const entry = impact.blocked ? undefined : await site.saver.previewEntry(changes, true);
  const undo = entry && checkUndoAvailability(context, ctx.schema, entry);
  ctx.render(
    "delete",
    deletePage(context, node, base, signFormBase(ctx, node, base), { impact, undo }, notices),
    status,
  );
}
