import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { signInAs } from "../middleware/identity.js";
import { minPasswordLength } from "../../state/passwords.js";
import type { User } from "../../state/users.js";
import { type PasswordIssue, passwordPage } from "../view-models/pages/account-pages.js";
import { checkPassword } from "../helpers/check-password.js";

export function passwordForm(ctx: RequestContext, issue?: PasswordIssue): void {
  const { username, passwordHash } = userOf(ctx);
  ctx.render(
    "password",
    passwordPage(ctx.context, username, !!passwordHash, minPasswordLength, issue),
    typeof issue === "object" ? 429 : issue ? 422 : 200,
  );
}

export async function setPassword(ctx: RequestContext): Promise<void> {
  const { site, formData: pairs, context } = ctx;
  const user = userOf(ctx);
  const password = pairs.get("password") ?? "";
  const verdict = user.passwordHash
    ? await checkPassword(ctx, user.username, pairs.get("current") ?? "")
    : { result: user };
  if ("waitSeconds" in verdict) return passwordForm(ctx, verdict);
  if (!verdict.result) return passwordForm(ctx, "wrong");
  if (password.length < minPasswordLength) return passwordForm(ctx, "short");
  if (password !== pairs.get("repeat")) return passwordForm(ctx, "differ");
  // A copy of this very cookie must end too, so this browser is signed in afresh.
  await signInAs(ctx, await site.store.users.setPassword(user, password));
  await ctx.redirect(context.paths.home(), [
    { tone: "success", text: context.t("password.done", { username: user.username }) },
  ]);
}

function userOf({ account }: RequestContext): User {
  if (!account) throw new HttpError(403);
  return account;
}
