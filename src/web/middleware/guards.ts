import type { IncomingHttpHeaders } from "node:http";
import csurf from "csurf";
import type { RequestHandler } from "express";
import helmet from "helmet";
import { reservedControls } from "../forms/control-names.js";
import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { forwarded } from "../http/express-internals.js";
import { runMiddleware } from "../http/run-middleware.js";
import type { Site } from "../site/site.js";
import type { Field } from "../../schema/model.js";
import type { Schema } from "../../schema/schema.js";

const strictPolicy: Readonly<Record<string, readonly string[]>> = {
  "default-src": ["'none'"],
  "script-src": ["'self'"],
  "style-src": ["'self'"],
  "font-src": ["'self'"],
  // An upload that is not saved yet is previewed from the page itself.
  "img-src": ["'self'", "data:"],
  "connect-src": ["'self'"],
  "form-action": ["'self'"],
  "base-uri": ["'none'"],
  // A picker opens the form of a missing record in a frame.
  "frame-src": ["'self'"],
  "frame-ancestors": ["'self'"],
};

/** Adds the options' sources to the policy. A site that shows pictures by URL gets `img-src https:` by default. */
export function securityHeaders({ appearance, aggregates }: Schema): RequestHandler {
  const showsPictures = ({ upload, widget }: Field): boolean =>
    upload ? "url" in upload : widget === "image" || widget === "markdown" || widget === "html";
  const needsPictures = [...aggregates.values()].some(({ model }) => model.fields.some(showsPictures));
  const added = { ...(needsPictures && { "img-src": ["https:"] }), ...appearance.contentSecurityPolicy };
  const directives = { ...strictPolicy };
  for (const [name, sources] of Object.entries(added)) {
    directives[name] = [...new Set([...(strictPolicy[name] ?? []).filter((each) => each !== "'none'"), ...sources])];
  }
  return helmet({
    contentSecurityPolicy: { useDefaults: false, directives },
    // Under Helmet's own `no-referrer`, browsers send `Origin: null` with every form.
    referrerPolicy: { policy: "same-origin" },
    // HSTS would apply to the whole host for a year, so it is left to whoever terminates TLS.
    strictTransportSecurity: false,
    xFrameOptions: { action: "sameorigin" },
  });
}

/**
 * Rejects a post that the browser marks as cross-site. A request with no origin headers is not from a browser, and
 * passes.
 */
export const sameOriginOnly: RequestHandler = (request, _response, next) => {
  if (request.method === "GET" || request.method === "HEAD") return next();
  next(isSameOrigin(request.headers, forwarded(request, "x-forwarded-host")) ? undefined : new HttpError("forgery"));
};

export function isSameOrigin(headers: IncomingHttpHeaders, forwardedHost: string | undefined): boolean {
  const { "sec-fetch-site": site, origin, host } = headers;
  // Prefer Sec-Fetch-Site, because behind a proxy the Host header may differ from the one that the browser sent.
  if (site !== undefined) return site === "same-origin" || site === "none";
  return origin === undefined || URL.parse(origin)?.host === (forwardedHost ?? host);
}

/**
 * Checks the CSRF token of every post, against a secret in the session. A bad one is only noted here, because a form
 * is then given back with its edits; `routes.ts` lets no such post reach a controller.
 */
export async function checkToken(ctx: RequestContext): Promise<void> {
  const check = csurf({
    value: (request) => ctx.formData.get(reservedControls.csrf) ?? request.get("x-csrf-token") ?? "",
  });
  await runMiddleware(check, ctx.request, ctx.response).catch((error: unknown) => {
    if ((error as { code?: string }).code !== "EBADCSRFTOKEN") throw error;
    ctx.badToken = true;
  });
}

/** Says once that a proxy's headers are ignored, which would otherwise show only in its effects. */
export function warnOfUntrustedProxy({ log, mounted }: Site): RequestHandler {
  let hasWarned = false;
  return (request, _response, next) => {
    const header = ["x-forwarded-for", "x-forwarded-proto"].find((name) => request.get(name));
    if (!hasWarned && header && !forwarded(request, header)) {
      hasWarned = true;
      const remedy = mounted ? `set Express's "trust proxy"` : "start Regraft with --trust-proxy";
      log.warn(
        { address: request.socket.remoteAddress },
        `A request came through a proxy that is not trusted, so the cookie is not Secure, and all users share one limit on wrong passwords. If the proxy is yours, ${remedy}.`,
      );
    }
    next();
  };
}
