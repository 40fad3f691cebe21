import { type RequestContext, maxRedirectLength } from "../http/request-context.js";
import { type SignInNote, signInPage } from "../view-models/pages/account-pages.js";

export function showSignIn(ctx: RequestContext, status: number, note?: SignInNote, next = readReturnPath(ctx)): void {
  const { site, context, formData } = ctx;
  const isLong = encodeURIComponent(next ?? "").length > maxRedirectLength - 200;
  const page = signInPage(context, site.name, isLong ? undefined : next, formData.get("username") ?? "", note);
  ctx.render("sign-in", Object.assign(page, { hidden: isLong ? [["next", next]] : [] }), status);
}

/** Where to go after signing in, if that is a path of this site. */
export function readReturnPath({ query, formData, request }: RequestContext): string | undefined {
  const next = query.get("next") ?? formData.get("next") ?? "";
  // Browsers read a backslash as a slash, drop tabs and line breaks, and climb out of a folder by dots.
  return next.startsWith(`${request.baseUrl}/`) &&
    /^\/(?!\/)[!-[\]-~]*$/.test(next) &&
    !/\/(\.|%2e){1,2}([/?#]|$)/i.test(next)
    ? next
    : undefined;
}
