import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { sessionData } from "../http/session.js";
import { signInAs } from "../http/own-sessions.js";
import { minPasswordLength } from "../../state/passwords.js";
import { type User } from "../../state/users.js";
import { type PasswordIssue, passwordPage } from "../view-models/pages/account-pages.js";
import { checkPassword } from "../helpers/check-password.js";

export function passwordForm(ctx: RequestContext, issue?: PasswordIssue): void {
  const { username, passwordHash } = requireAccount(ctx);
  ctx.render(
    "password",
    passwordPage(ctx.context, username, !!passwordHash, minPasswordLength, issue),
    typeof issue === "object" ? 429 : issue ? 422 : 200,
  );
}

export async function setPassword(ctx: RequestContext): Promise<void> {
  const { site, formData, context } = ctx;
  const user = requireAccount(ctx);
  const password = formData.get("password") ?? "";
  const attempt = user.passwordHash
    ? await checkPassword(ctx, user.username, formData.get("current") ?? "")
    : { result: user };
  if ("waitSeconds" in attempt) return passwordForm(ctx, attempt);
  if (!attempt.result) return passwordForm(ctx, "wrong");
  if (password.length < minPasswordLength) return passwordForm(ctx, "short");
  if (password !== formData.get("repeat")) return passwordForm(ctx, "differ");
  // Start a new session for this browser, because a stolen copy of its current cookie must stop working too.
  await signInAs(ctx, await site.store.users.setPassword(user, password), !!sessionData(ctx.request)?.hasSecondFactor);
  await ctx.redirect(context.paths.home(), [
    { tone: "success", text: context.t("password.done", { username: user.username }) },
  ]);
}

function requireAccount({ account }: RequestContext): User {
  if (!account) throw new HttpError(403);
  if (account.isExternal) throw new HttpError(403, "users.external");
  return account;
}
