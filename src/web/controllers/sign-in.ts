import type { RequestContext } from "../http/request-context.js";
import { signInAs } from "../middleware/identity.js";
import { endSession, saveSession } from "../http/session.js";
import { type SignInNote, signInPage } from "../view-models/pages/account-pages.js";
import { resumeParameter, askHostLogin } from "../helpers/form-recovery.js";
import { checkPassword } from "../helpers/check-password.js";

export async function signInForm(ctx: RequestContext): Promise<void> {
  const { site, request, query } = ctx;
  if (site.hostLogin && !ctx.user) {
    return askHostLogin(ctx, nextOf(ctx) ?? ctx.context.paths.home());
  }
  const token = site.hostLogin ? null : query.get("token");
  // A HEAD request is a link checker, and must not use the link up.
  const link = token !== null && request.method === "GET" ? await site.store.signInLinks.take(token) : undefined;
  const linked = link?.userId ? await site.store.users.byId(link.userId) : null;
  const welcome = linked && !linked.passwordHash;
  if (welcome) await signInAs(ctx, linked);
  if (welcome || ctx.user) return ctx.redirect(nextOf(ctx) ?? ctx.context.paths.home());
  const waiting = nextOf(ctx)?.includes(`?${resumeParameter}=`);
  await show(ctx, 200, token !== null ? "linkUsed" : waiting ? "editWaiting" : undefined);
}

export async function signIn(ctx: RequestContext): Promise<void> {
  const { formData: pairs, context } = ctx;
  const verdict = await checkPassword(ctx, pairs.get("username") ?? "", pairs.get("password") ?? "");
  if ("waitSeconds" in verdict) return show(ctx, 429, verdict);
  if (!verdict.result) return show(ctx, 401, "failed");
  await signInAs(ctx, verdict.result);
  await ctx.redirect(nextOf(ctx) ?? context.paths.home());
}

/** The token is stale when the page was left open for long, or when another tab has signed in since. */
export function signInAgain(ctx: RequestContext): Promise<void> {
  return ctx.user ? ctx.redirect(nextOf(ctx) ?? ctx.context.paths.home()) : show(ctx, 403, "stale");
}

export async function signOut(ctx: RequestContext): Promise<void> {
  await endSession(ctx.request);
  // The pages that the Back button could still show hold the user's data.
  ctx.response.set("Clear-Site-Data", '"cache"');
  await ctx.redirect(ctx.context.paths.own("login"));
}

async function show(ctx: RequestContext, status: number, note?: SignInNote): Promise<void> {
  const { site, request, context, formData: pairs } = ctx;
  // The token is good only once its secret is stored, and a password manager may post at once.
  request.csrfToken();
  await saveSession(request);
  ctx.render("sign-in", signInPage(context, site.name, nextOf(ctx), pairs.get("username") ?? "", note), status);
}

/** Where to go after signing in, if that is a path of this site. */
function nextOf({ query, request }: RequestContext): string | undefined {
  const next = query.get("next") ?? "";
  // Browsers read a backslash as a slash, drop tabs and line breaks, and climb out of a folder by dots.
  return next.startsWith(`${request.baseUrl}/`) &&
    /^\/(?!\/)[!-[\]-~]*$/.test(next) &&
    !/\/(\.|%2e){1,2}([/?#]|$)/i.test(next)
    ? next
    : undefined;
}
