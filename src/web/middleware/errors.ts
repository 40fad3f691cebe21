import { ForbiddenError } from "../../access/actor.js";
import { type Limit, LimitError } from "../../options/limits.js";
import { hazardNotices } from "../view-models/shared/drift.js";
import { errorPage, limitPage } from "../view-models/pages/error-page.js";
import type { Exchange } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import type { Site } from "../site/site.js";

/** The browser gets a page in plain words. The cause goes to the log, under the request's id, which the page shows. */
export async function showError(exchange: Exchange, error: unknown): Promise<void> {
  const { site, response, context } = exchange;
  const page = pageFor(site, error);
  if (page === 500 || page === 503) exchange.report(error);
  if (response.headersSent) return;
  if (page === 500) await site.drift.refresh();

  const view = typeof page === "object" ? limitPage(context, page.limit) : errorPage(context, page, exchange.id);
  const section = page === 500 ? exchange.modelName : undefined;
  const notices = page === 403 && exchange.user ? hazardNotices(context.t, site.hazard) : [];
  exchange.render("error", { ...view, section, notices }, view.status);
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
