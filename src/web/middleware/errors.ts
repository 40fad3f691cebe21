import { ForbiddenError, findObstacle, may } from "../../access/actor.js";
import { type Limit, LimitError } from "../../options/limits.js";
import { readOnlyNotices } from "../view-models/shared/drift.js";
import { type ErrorPage, errorPage, limitPage, impossiblePage, obstacleText } from "../view-models/pages/error-page.js";
import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import type { Site } from "../site/site.js";

/** Renders an error page without technical detail. The cause is logged under the request's id, which the page shows. */
export async function showError(ctx: RequestContext, error: unknown): Promise<void> {
  const { site, response, context } = ctx;
  const page = pageFor(site, error);
  if (page === 500 || page === 503) ctx.report(error);
  if (response.headersSent) return;
  if (page === 500) await site.drift.refresh();

  const view =
    typeof page === "object"
      ? limitPage(context, page.limit)
      : (explainRefusal(ctx, error) ?? errorPage(context, page, ctx.id));
  const section = page === 500 ? ctx.modelName : undefined;
  const notices = page === 403 && ctx.user ? readOnlyNotices(context.t, site.readOnlyReason) : [];
  ctx.render("error", { ...view, section, notices }, view.status);
}

/** The page for an action that is impossible whatever the user's rights. */
function explainRefusal(ctx: RequestContext, error: unknown): ErrorPage | undefined {
  if (error instanceof HttpError) return error.help && impossiblePage(ctx.context, ctx.context.t(error.help));
  // Someone who may not see the model learns nothing about it.
  if (!(error instanceof ForbiddenError) || !may(ctx.actor, "view", error.model)) return undefined;
  const obstacle = findObstacle(ctx.actor, error.action, error.model);
  return obstacle && impossiblePage(ctx.context, obstacleText(ctx.context.t, obstacle, error.model));
}

export function pageFor(site: Site, error: unknown): HttpError["page"] | 500 | { readonly limit: Limit } {
  if (error instanceof HttpError) return error.page;
  if (error instanceof LimitError) return error;
  if (error instanceof ForbiddenError) return 403;
  if (site.isUnavailable(error)) return 503;
  // Express and its body parser mark the errors that the request itself caused.
  const status = (error as { status?: unknown } | undefined)?.status;
  if (status === 413) return { limit: "body" };
  if (status === 404) return status;
  return typeof status === "number" && status >= 400 && status < 500 ? 400 : 500;
}
