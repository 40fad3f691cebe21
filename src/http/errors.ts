import { randomBytes } from "node:crypto";
import { ForbiddenError } from "../access/actor.js";
import { hazardNotices } from "../view-models/drift.js";
import { errorPage } from "../view-models/error-page.js";
import { bodyLimit } from "./body.js";
import type { Exchange } from "./exchange.js";
import { HttpError } from "./http-error.js";
import type { Site } from "./site.js";

/** The browser gets a page in plain words. The cause goes to the log, under a code that the page shows. */
export async function showError(exchange: Exchange, error: unknown): Promise<void> {
  const { site, response, context } = exchange;
  const page = pageFor(site, error);
  const id = page === 500 || page === 503 ? report(exchange, error) : "";
  if (response.headersSent) return;
  if (page === 500) await site.drift.refresh();
  const section = page === 500 ? exchange.modelName : undefined;
  const notices = page === 403 && exchange.user ? hazardNotices(context.t, site.hazard) : [];
  exchange.render(
    "error",
    { ...errorPage(context, page, { id, limit: bodyLimit }), section, notices },
    page === "forgery" ? 403 : page,
  );
}

/** Logs an error, and returns the code to find it by. */
export function report({ site, request }: Exchange, error: unknown): string {
  const id = randomBytes(4).toString("hex");
  site.log.error({ err: error, id, method: request.method, path: request.path }, "A request failed");
  return id;
}

export function pageFor(site: Site, error: unknown): HttpError["page"] | 500 {
  if (error instanceof HttpError) return error.page;
  if (error instanceof ForbiddenError) return 403;
  if (site.isUnavailable(error)) return 503;
  // Express and its body parser mark the errors that the request itself caused.
  const status = (error as { status?: unknown } | undefined)?.status;
  if (status === 413 || status === 404) return status;
  return typeof status === "number" && status >= 400 && status < 500 ? 400 : 500;
}
