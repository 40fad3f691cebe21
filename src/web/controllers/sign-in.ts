import type { Exchange } from "../http/request-context.js";
import { signInAs } from "../middleware/identity.js";
import { endSession, saveSession } from "../http/session.js";
import { type SignInNote, signInPage } from "../view-models/pages/account-pages.js";
import { resumeParameter, askHostLogin } from "../helpers/form-recovery.js";
import { checkPassword } from "../helpers/check-password.js";

export async function signInForm(exchange: Exchange): Promise<void> {
  const { site, request, query } = exchange;
  if (site.hostLogin && !exchange.user) {
    return askHostLogin(exchange, nextOf(exchange) ?? exchange.context.paths.home());
  }
  const token = site.hostLogin ? null : query.get("token");
  // A HEAD request is a link checker, and must not use the link up.
  const link = token !== null && request.method === "GET" ? await site.store.signInLinks.take(token) : undefined;
  const linked = link?.userId ? await site.store.users.byId(link.userId) : null;
  const welcome = linked && !linked.passwordHash;
  if (welcome) await signInAs(exchange, linked);
  if (welcome || exchange.user) return exchange.redirect(nextOf(exchange) ?? exchange.context.paths.home());
  const waiting = nextOf(exchange)?.includes(`?${resumeParameter}=`);
  await show(exchange, 200, token !== null ? "linkUsed" : waiting ? "editWaiting" : undefined);
}

export async function signIn(exchange: Exchange): Promise<void> {
  const { pairs, context } = exchange;
  const verdict = await checkPassword(exchange, pairs.get("username") ?? "", pairs.get("password") ?? "");
  if ("waitSeconds" in verdict) return show(exchange, 429, verdict);
  if (!verdict.result) return show(exchange, 401, "failed");
  await signInAs(exchange, verdict.result);
  await exchange.redirect(nextOf(exchange) ?? context.paths.home());
}

/** The token is stale when the page was left open for long, or when another tab has signed in since. */
export function signInAgain(exchange: Exchange): Promise<void> {
  return exchange.user
    ? exchange.redirect(nextOf(exchange) ?? exchange.context.paths.home())
    : show(exchange, 403, "stale");
}

export async function signOut(exchange: Exchange): Promise<void> {
  await endSession(exchange.request);
  // The pages that the Back button could still show hold the user's data.
  exchange.response.set("Clear-Site-Data", '"cache"');
  await exchange.redirect(exchange.context.paths.own("login"));
}

async function show(exchange: Exchange, status: number, note?: SignInNote): Promise<void> {
  const { site, request, context, pairs } = exchange;
  // The token is good only once its secret is stored, and a password manager may post at once.
  request.csrfToken();
  await saveSession(request);
  exchange.render(
    "sign-in",
    signInPage(context, site.name, nextOf(exchange), pairs.get("username") ?? "", note),
    status,
  );
}

/** Where to go after signing in, if that is a path of this site. */
function nextOf({ query, request }: Exchange): string | undefined {
  const next = query.get("next") ?? "";
  // Browsers read a backslash as a slash, drop tabs and line breaks, and climb out of a folder by dots.
  return next.startsWith(`${request.baseUrl}/`) &&
    /^\/(?!\/)[!-[\]-~]*$/.test(next) &&
    !/\/(\.|%2e){1,2}([/?#]|$)/i.test(next)
    ? next
    : undefined;
}
