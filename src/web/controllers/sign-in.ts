import type { RequestContext } from "../http/request-context.js";
import { endSession } from "../http/session.js";
import { HttpError } from "../http/http-error.js";
import { admit, continueSignIn, readReturnPath, showSignIn } from "../helpers/sign-in.js";
import { resumeParameter, askHostLogin } from "../helpers/form-recovery.js";
import { checkPassword } from "../helpers/check-password.js";

export async function signInForm(ctx: RequestContext): Promise<void> {
  const { site, request, query } = ctx;
  if (site.hostLogin && !ctx.user) {
    return askHostLogin(ctx, readReturnPath(ctx) ?? ctx.context.paths.home());
  }
  const token = site.hostLogin || !site.schema.signIn.takesPasswords ? null : query.get("token");
  // A HEAD request comes from a link checker, and must not consume the single-use link.
  const link = token !== null && request.method === "GET" ? await site.store.signInLinks.take(token) : undefined;
  const linked = link?.userId ? await site.store.users.byId(link.userId) : null;
  if (linked && !linked.passwordHash) return admit(ctx, linked);
  if (ctx.user || ctx.pendingAccount) return continueSignIn(ctx, !!ctx.user);
  const hasPendingEdits = readReturnPath(ctx)?.includes(`?${resumeParameter}=`);
  showSignIn(ctx, 200, token !== null ? "linkUsed" : hasPendingEdits ? "editWaiting" : undefined);
}

export async function signIn(ctx: RequestContext): Promise<void> {
  const { site, formData } = ctx;
  if (!site.schema.signIn.takesPasswords) throw new HttpError(403, "login.noPasswords");
  const attempt = await checkPassword(ctx, formData.get("username") ?? "", formData.get("password") ?? "");
  if ("waitSeconds" in attempt) return showSignIn(ctx, 429, attempt);
  if (!attempt.result) return showSignIn(ctx, 401, "failed");
  await admit(ctx, attempt.result);
}

/** Handles a sign-in with a stale CSRF token: the page was left open for long, or another tab has signed in since. */
export async function signInAgain(ctx: RequestContext): Promise<void> {
  return ctx.user || ctx.pendingAccount ? continueSignIn(ctx, !!ctx.user) : showSignIn(ctx, 403, "stale");
}

export async function signOut(ctx: RequestContext): Promise<void> {
  await endSession(ctx.request);
  // Clear the browser's cache, because the Back button could otherwise still show pages with the user's data.
  ctx.response.set("Clear-Site-Data", '"cache"');
  await ctx.redirect(ctx.context.paths.own("login"));
}
