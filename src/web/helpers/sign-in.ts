import type { User } from "../../state/users.js";
import { type RequestContext, maxRedirectLength } from "../http/request-context.js";
import { beginSignIn } from "../http/own-sessions.js";
import { type ReturnPath, type SignInNote, signInPage } from "../view-models/pages/account-pages.js";

export function showSignIn(ctx: RequestContext, status: number, note?: SignInNote, next = readReturnPath(ctx)): void {
  const { site, context, formData } = ctx;
  const username = formData.get("username") ?? "";
  ctx.render(
    "sign-in",
    signInPage(context, site.name, site.schema.signIn, carryReturnPath(next), username, note),
    status,
  );
}

/** Signs in a user whose password was right, or whom the identity provider has confirmed. */
export async function admit(ctx: RequestContext, account: User, next = readReturnPath(ctx)): Promise<void> {
  await continueSignIn(ctx, await beginSignIn(ctx, account), next);
}

/** Sends the user to where they were going, or first to their second factor. */
export function continueSignIn(ctx: RequestContext, isSignedIn: boolean, next = readReturnPath(ctx)): Promise<void> {
  const { paths } = ctx.context;
  // Escape only what a query requires, or a long path would outgrow the limit on headers.
  const query = next ? `?next=${next.replace(/[%&+#]/g, encodeURIComponent)}` : "";
  return ctx.redirect(isSignedIn ? (next ?? paths.home()) : paths.own("second-factor") + query);
}

/** A short path travels in the addresses of a page, and a long one in its form. */
export function carryReturnPath(next: string | undefined): ReturnPath {
  const isLong = !!next && encodeURIComponent(next).length > maxRedirectLength - 200;
  return isLong ? { hidden: [["next", next]] } : { next, hidden: [] };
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
