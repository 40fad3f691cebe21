import { bindRemoval } from "../forms/bind.js";
import type { RequestContext } from "../http/request-context.js";
import { isDone } from "../../save/outcome.js";
import { buildSaveRequest, type SaveRequest } from "../../save/saver.js";
import { reservedControls } from "../forms/control-names.js";
import { notDeletedNotices } from "../view-models/pages/delete-page.js";
import { collectConflictLabels } from "../view-models/form/conflicts.js";
import { LabelBatch } from "../view-models/shared/labels.js";
import { labelsFor } from "../helpers/labels.js";
import { redirectAfter, save } from "../helpers/outcomes.js";
import { requireAllowedNode, requireOwnEnvelope } from "../helpers/records.js";
import { sendDeletedRows } from "../helpers/deleted-rows.js";
import { showConfirmation, lacksFinalConsent, statusAfterConfirmation } from "../helpers/show-delete-page.js";

export function confirmRemoval(ctx: RequestContext): Promise<void> {
  return showConfirmation(ctx, requireAllowedNode(ctx, "delete"), [], 200);
}

export async function remove(ctx: RequestContext): Promise<void> {
  const { site, formData, context } = ctx;
  const node = requireAllowedNode(ctx, "delete");
  const bind = (): SaveRequest =>
    buildSaveRequest(bindRemoval(node, requireOwnEnvelope(ctx, formData), formData, site.signer.digest));
  if (formData.has(reservedControls.download)) return sendDeletedRows(ctx, bind().command);
  if (lacksFinalConsent(ctx)) {
    return showConfirmation(ctx, node, [{ tone: "warning", text: context.t("delete.needsConsent") }], 422);
  }
  const outcome = await save(ctx, bind());
  if (isDone(outcome)) return redirectAfter(ctx, node, outcome);
  const labels = await labelsFor(ctx, collectConflictLabels(new LabelBatch(), outcome.conflicts));
  await showConfirmation(ctx, node, notDeletedNotices(context, outcome, labels), statusAfterConfirmation(outcome));
}
