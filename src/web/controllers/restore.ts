import { randomUUID } from "node:crypto";
import { assertMay } from "../../access/actor.js";
import { buildRestoreCommand } from "../../bulk/restore.js";
import { isDone } from "../../save/outcome.js";
import { tokenFor } from "../forms/token.js";
import { readSelectedKeys } from "../helpers/bulk-request.js";
import { save } from "../helpers/outcomes.js";
import { requireAllowedNode } from "../helpers/records.js";
import { HttpError } from "../http/http-error.js";
import type { RequestContext } from "../http/request-context.js";
import { capitalized, problemText } from "../i18n/translate.js";
import { describeFailure, describeRefusal, maxListedIssues } from "../view-models/bulk/notices.js";
import type { Notice } from "../view-models/shared/context.js";
import { rowName } from "../view-models/shared/display.js";
import { describeManySaved } from "../view-models/shared/saved.js";

/** Brings the selected soft-deleted records back, all or none. */
export async function restore(ctx: RequestContext): Promise<void> {
  const { site, actor, context, formData } = ctx;
  const { t, paths } = context;
  const node = requireAllowedNode(ctx, "update");
  const { model } = node;
  if (!model.softDelete) throw new HttpError(404);
  assertMay(actor, "create", model);
  const goBack = (notice: Notice): Promise<void> => ctx.redirect(paths.list(model), [notice]);
  const keys = await readSelectedKeys(ctx, node, formData);
  if (keys.length === 0) return goBack({ tone: "warning", text: t("bulk.noRows") });

  const { digest } = site.signer;
  // A second post finds nothing left to restore, so it needs no shared token.
  const outcome = await save(ctx, {
    command: buildRestoreCommand(node, keys, digest),
    token: tokenFor(randomUUID(), "", digest),
  });
  if (isDone(outcome)) return goBack(describeManySaved(context, model, outcome, "bulk.restored"));
  if (outcome.kind !== "invalid") return goBack(describeFailure(t, outcome));
  const reasons = outcome.issues.slice(0, maxListedIssues).map(({ draft, problem }) => {
    const [row, what] = [draft?.base && capitalized(rowName(t, node, draft.base, new Map())), problemText(t, problem)];
    return row ? t("difference.inRow", { row, what }) : what;
  });
  await goBack(describeRefusal(t, reasons));
}
