import { reservedControls } from "../forms/control-names.js";
import { tokenFor } from "../forms/token.js";
import type { RequestContext } from "../http/request-context.js";
import { ActionRefusedError, type Bulk, BulkAbortError } from "../../bulk/bulk.js";
import { type Done, isDone } from "../../save/outcome.js";
import { describeDone, describeRecord, describeRefusal, describeStopped } from "../view-models/bulk/notices.js";
import { returnPath, showBulkPage } from "../helpers/show-bulk-page.js";
import {
  type BulkRequest,
  buildBulkCommand,
  bulkControls,
  digestForm,
  loadBulkRequest,
} from "../helpers/bulk-request.js";
import { save } from "../helpers/outcomes.js";
import { requireAllowedNode } from "../helpers/records.js";
import { sendDeletedRows } from "../helpers/deleted-rows.js";
import { lacksFinalConsent, statusAfterConfirmation } from "../helpers/show-delete-page.js";

/** Shows the form and the preview of a bulk change, and applies the change once that exact preview is confirmed. */
export async function bulk(ctx: RequestContext): Promise<void> {
  const { context, formData } = ctx;
  const request = await loadBulkRequest(ctx);
  if (!request || request.keys.length === 0) {
    const text = context.t(request ? "bulk.noRows" : "bulk.noDeed");
    return ctx.redirect(context.paths.list(requireAllowedNode(ctx, "view").model), [{ tone: "warning", text }]);
  }
  const { envelope, form, issues } = request;
  if (formData.has(reservedControls.download)) return sendDeletedRows(ctx, buildBulkCommand(ctx, request));
  const confirmed = formData.has(bulkControls.apply) && form.wantsSave && issues.length === 0;
  if (!confirmed || !envelope?.base) {
    return showBulkPage(ctx, request, [], envelope && form.wantsSave && issues.length > 0 ? 422 : 200);
  }
  if (envelope.base.digest !== digestForm(ctx, request)) {
    return showBulkPage(ctx, request, [{ tone: "info", text: context.t("bulk.again") }], 200);
  }

  if (lacksFinalConsent(ctx)) {
    return showBulkPage(ctx, request, [{ tone: "warning", text: context.t("delete.needsConsent") }], 422);
  }
  await apply(ctx, request, envelope.formId, envelope.base.texts);
}

/** `states` are the hashes of the records as they were previewed. */
async function apply(
  ctx: RequestContext,
  request: BulkRequest,
  formId: string,
  states: ReadonlyMap<string, string>,
): Promise<void> {
  const { site, formData, context } = ctx;
  const { t } = context;
  const confirmationHash = formData.get(reservedControls.confirm) ?? undefined;
  const command = buildBulkCommand(ctx, request, { states, confirmationHash });
  try {
    const outcome = await save(ctx, { command, token: tokenFor(formId, request.bulkAction.name, site.signer.digest) });
    if (isDone(outcome)) return await finish(ctx, request, command, outcome);
    await showBulkPage(
      ctx,
      request,
      describeStopped(t, request.node, command, outcome),
      statusAfterConfirmation(outcome),
    );
  } catch (error) {
    if (error instanceof ActionRefusedError) {
      return showBulkPage(ctx, request, [describeRefusal(t, [error.message])], 422);
    }
    if (!(error instanceof BulkAbortError)) throw error;
    const text = t("bulk.stale", { record: describeRecord(t, request.node, error.record) });
    await showBulkPage(ctx, request, [{ tone: "warning", text }], 409);
  }
}

async function finish(ctx: RequestContext, request: BulkRequest, command: Bulk, outcome: Done): Promise<void> {
  const { context, actor } = ctx;
  const { node, bulkAction, input } = request;
  const notices = describeDone(context, node, bulkAction, outcome);
  if (
    bulkAction.kind === "action" &&
    command.records.size > 0 &&
    (outcome.kind === "saved" || outcome.kind === "unchanged")
  ) {
    try {
      await bulkAction.action.afterCommit?.({ records: [...command.records.values()], input, user: actor.user });
    } catch (error) {
      ctx.report(error, `models.${node.model.name}.actions.${bulkAction.action.name}.afterCommit failed`);
      if (outcome.kind === "unchanged") notices.length = 0;
      notices.push({
        tone: "danger",
        text: context.t("bulk.unfinished", { action: bulkAction.action.label, id: ctx.id }),
      });
    }
  }
  await ctx.redirect(bulkAction.kind === "delete" ? context.paths.list(node.model) : returnPath(ctx, request), notices);
}
