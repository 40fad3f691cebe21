import { erase } from "../../history/erasure.js";
import { type ErasurePlan, planErasure } from "../../history/erasure-plan.js";
import { valuesOfKey } from "../../schema/row-key.js";
import { mayEraseHistory } from "../helpers/history.js";
import { requireAllowedNode } from "../helpers/records.js";
import { HttpError } from "../http/http-error.js";
import type { RequestContext } from "../http/request-context.js";
import { erasurePage } from "../view-models/history/erasure-page.js";

export async function confirmErasure(ctx: RequestContext): Promise<void> {
  const plan = await loadPlan(ctx);
  const [record] = await ctx.site.repository.find(ctx.actor, plan.model, plan.model.key, [
    valuesOfKey(plan.model.key, plan.key)!,
  ]);
  ctx.render("history-erasure", erasurePage(ctx.context, plan, record));
}

export async function eraseHistory(ctx: RequestContext): Promise<void> {
  const { t, paths } = ctx.context;
  const plan = await loadPlan(ctx);
  if (plan.entries.length === 0) {
    return ctx.redirect(paths.own("history"), [{ tone: "info", text: t("erase.nothing") }]);
  }
  // The history may have changed since it was confirmed, and a second post must not reach an earlier record.
  if (ctx.formData.get("newest") !== plan.entries[0]?.id) {
    return ctx.redirect(paths.erasure(plan.model, plan.key), [{ tone: "warning", text: t("erase.changed") }]);
  }
  const entryId = await erase(ctx.site.store.history, ctx.actor, plan);
  ctx.note(`The history of a record of ${plan.model.name} was erased, in entry ${entryId}`);
  await ctx.redirect(paths.timeline(plan.model, plan.key), [{ tone: "success", text: t("erase.done") }]);
}

function loadPlan(ctx: RequestContext): Promise<ErasurePlan> {
  if (!mayEraseHistory(ctx)) throw new HttpError(403, ctx.site.readOnly ? "obstacle.readOnlySite" : undefined);
  const { model } = requireAllowedNode(ctx, "view");
  const key = ctx.param("key") ?? "";
  if (!valuesOfKey(model.key, key)) throw new HttpError(404);
  return planErasure(ctx.site.store.history, model, key);
}
