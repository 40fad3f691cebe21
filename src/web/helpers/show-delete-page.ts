import { buildSaveRequest } from "../../save/saver.js";
import type { AggregateNode } from "../../schema/model.js";
import { bindRemoval } from "../forms/bind.js";
import type { RequestContext } from "../http/request-context.js";
import { type UndoAvailability, checkUndoAvailability } from "../view-models/shared/undo-availability.js";
import { deletePage } from "../view-models/pages/delete-page.js";
import type { Notice } from "../view-models/shared/context.js";
import { loadSnapshot, signFormBase } from "./records.js";
import type { RowChange } from "../../merge/change.js";
import type { DeleteImpact, Stopped } from "../../save/outcome.js";
import { mayReach } from "../../save/reach.js";
import { reservedControls } from "../forms/control-names.js";
import { listDownloads } from "./deleted-rows.js";
import { statusOf } from "./outcomes.js";
import { isFromBrowser } from "../http/browser.js";

/** What can be promised about undoing a delete. Undefined for one that is blocked. */
export async function previewUndoAvailability(
  ctx: RequestContext,
  changes: readonly RowChange[],
  impact: DeleteImpact,
): Promise<UndoAvailability | undefined> {
  const { site, actor, context, schema } = ctx;
  if (impact.blocked) return undefined;
  const entry = await site.saver.previewEntry(changes, impact.reach);
  const undo = checkUndoAvailability(context, schema, entry, impact, (model) => mayReach(actor, "create", model));
  if (!undo.isFinal) return undo;
  const downloads = await listDownloads(ctx, changes, impact);
  const names = downloads.flatMap(({ label, isExact }) => (isExact ? [] : label)).join(", ");
  return {
    ...undo,
    downloads: downloads.map(({ label }) => label),
    omitted: names && context.t("delete.notInDownloads", { names }),
  };
}

/** The status for a change whose page showed its impact. If that has changed since, someone else changed it. */
export function statusAfterConfirmation(outcome: Stopped): number {
  return outcome.kind === "unconfirmed" ? 409 : statusOf(outcome);
}

/** Whether the page asked a person for a deliberate confirmation, and did not get it. */
export function lacksFinalConsent({ formData, request }: RequestContext): boolean {
  const ticks = formData.getAll(reservedControls.final);
  return ticks.length > 0 && !ticks.includes("on") && isFromBrowser(request.headers);
}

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
  const undo = await previewUndoAvailability(ctx, changes, impact);
  ctx.render(
    "delete",
    deletePage(context, node, base, signFormBase(ctx, node, base), { impact, undo }, notices),
    status,
  );
}
