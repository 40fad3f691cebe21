import { buildSetupAddress, createSecret, findStep } from "../../state/second-factors.js";
import { type User, codeAccountOf } from "../../state/users.js";
import { checkPassword } from "../helpers/check-password.js";
import { carryReturnPath, continueSignIn, readReturnPath, showSignIn } from "../helpers/sign-in.js";
import { HttpError } from "../http/http-error.js";
import type { RequestContext } from "../http/request-context.js";
import { endSession, saveSession, sessionData } from "../http/session.js";
import { needsSecondFactor, signInAs } from "../http/own-sessions.js";
import { type FactorIssue, type FactorStep, secondFactorPage } from "../view-models/pages/second-factor-page.js";

/** Asks for a code, sets a second factor up, or manages it, whichever the user needs. */
export async function showSecondFactor(ctx: RequestContext, issue?: FactorIssue): Promise<void> {
  const { secondFactors } = ctx.site.store;
  const account = ctx.account ?? ctx.pendingAccount;
  if (!account) return askForPassword(ctx);
  const session = sessionData(ctx.request)!;
  const codes = ctx.account && session.newCodes && ctx.site.signer.unlock("codes", session.newCodes);
  if (codes) {
    delete session.newCodes;
    await saveSession(ctx.request);
    return render(ctx, account, { kind: "codes", codes: codes.split(" ") });
  }
  const step: FactorStep = !(await secondFactors.has(account.id))
    ? await prepareSetUp(ctx, account)
    : ctx.account
      ? { kind: "manage", recoveryCodes: await secondFactors.countRecoveryCodes(account.id) }
      : { kind: "ask" };
  render(ctx, account, step, issue);
}

export async function answerSecondFactor(ctx: RequestContext): Promise<void> {
  const { site, formData, context } = ctx;
  const { secondFactors, throttle } = site.store;
  const account = ctx.account ?? ctx.pendingAccount;
  const verb = formData.get("_do");
  if (account && verb === "cancel" && !ctx.account) await endSession(ctx.request);
  if (verb === "cancel") return askForPassword(ctx);
  if (!account) return showSignIn(ctx, 403, "stale");
  if (!(await secondFactors.has(account.id))) return setUp(ctx, account);
  // Another tab or an earlier click has finished the sign-in. A repeated code must not turn the factor off below.
  if (ctx.account && verb !== "renew" && verb !== "turnOff") return continueSignIn(ctx, true);
  if (verb === "turnOff" && needsSecondFactor(ctx, account)) throw new HttpError(403, "factor.required");

  // Throttle by account and not by address, because whoever guesses here has the password already.
  const name = codeAccountOf(account);
  const attempt = await throttle.attempt(name, name, () =>
    secondFactors.useCode(account.id, formData.get("code") ?? ""),
  );
  if ("waitSeconds" in attempt || !attempt.result) {
    return showSecondFactor(ctx, "waitSeconds" in attempt ? attempt : "wrongCode");
  }

  if (ctx.account && verb === "renew") return showNewCodes(ctx, account);
  if (ctx.account) {
    await secondFactors.removeAllOf(account.id);
    ctx.note("A second factor was turned off");
    return ctx.redirect(context.paths.home(), [{ tone: "success", text: context.t("factor.turnedOff") }]);
  }
  await finishSignIn(ctx, account);
  if (attempt.result === "recovery") {
    const text = context.t("factor.recoveryUsed", { count: await secondFactors.countRecoveryCodes(account.id) });
    await ctx.announce([
      { tone: "warning", text, link: { text: context.t("factor.title"), href: context.paths.own("second-factor") } },
    ]);
  }
  await continueSignIn(ctx, true);
}

/** Answers a post with a stale CSRF token: the sign-in has expired, or has gone on in another tab. */
export function askForSecondFactorAgain(ctx: RequestContext): Promise<void> {
  if (ctx.pendingAccount) return showSecondFactor(ctx, "stale");
  if (ctx.account) return continueSignIn(ctx, ctx.formData.get("_do") === "confirm");
  return Promise.resolve(showSignIn(ctx, 403, "stale"));
}

async function prepareSetUp(ctx: RequestContext, account: User): Promise<FactorStep> {
  const session = sessionData(ctx.request)!;
  // The secret stays the same when the page is loaded again, since the app may have it already.
  if (!session.newSecret) {
    session.newSecret = await createSecret();
    await saveSession(ctx.request);
  }
  const address = await buildSetupAddress(session.newSecret, ctx.site.name, account.username);
  const { data } = (await import("uqr")).encode(address, { ecc: "M", border: 4 });
  return { kind: "setUp", secret: session.newSecret, modules: data, asksPassword: asksPassword(ctx, account) };
}

async function setUp(ctx: RequestContext, account: User): Promise<void> {
  const { site, formData } = ctx;
  const secret = sessionData(ctx.request)?.newSecret;
  if (!secret) return showSecondFactor(ctx);
  if (asksPassword(ctx, account)) {
    const attempt = await checkPassword(ctx, account.username, formData.get("password") ?? "");
    if ("waitSeconds" in attempt || !attempt.result) {
      return showSecondFactor(ctx, "waitSeconds" in attempt ? attempt : "wrongPassword");
    }
  }
  const step = await findStep(secret, formData.get("code") ?? "");
  if (step === undefined || !(await site.store.secondFactors.add(account.id, secret, step))) {
    return showSecondFactor(ctx, "wrongCode");
  }
  // The user's other sign-ins had no second factor.
  await site.store.users.signOut(account);
  await finishSignIn(ctx, account);
  ctx.note(`The user "${account.username}" set up a second factor`);
  await showNewCodes(ctx, account);
}

/** A signed-in user must give their password again, or someone who finds their browser open could lock them out. */
function asksPassword({ request }: RequestContext, { passwordHash }: User): boolean {
  return passwordHash !== null && !sessionData(request)?.pendingUserId;
}

function finishSignIn(ctx: RequestContext, account: User): Promise<void> {
  const { userId, endsAt } = sessionData(ctx.request)!;
  return signInAs(ctx, account, true, userId ? endsAt : undefined);
}

/** The codes wait in the session for the next page, so that reloading it posts nothing. */
async function showNewCodes(ctx: RequestContext, account: User): Promise<void> {
  const codes = await ctx.site.store.secondFactors.replaceRecoveryCodes(account.id);
  sessionData(ctx.request)!.newCodes = ctx.site.signer.lock("codes", codes.join(" "));
  await saveSession(ctx.request);
  await continueSignIn(ctx, false);
}

function askForPassword(ctx: RequestContext): Promise<void> {
  return ctx.redirect(ctx.context.paths.own("login", { next: carryReturnPath(readReturnPath(ctx)).next }));
}

function render(ctx: RequestContext, account: User, step: FactorStep, issue?: FactorIssue): void {
  const state = { ...carryReturnPath(readReturnPath(ctx)), site: ctx.site.name, isPending: !ctx.account, issue };
  const page = secondFactorPage(ctx.context, step, { ...state, isRequired: needsSecondFactor(ctx, account) });
  // The page may hold a secret or the recovery codes.
  ctx.response.set("Cache-Control", "no-store");
  if (typeof issue === "object") ctx.response.set("Retry-After", String(issue.waitSeconds));
  ctx.render("second-factor", page, typeof issue === "object" ? 429 : issue ? 422 : 200);
}
