import type { Exchange } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import { signInAs } from "../middleware/identity.js";
import { shortestPassword } from "../../state/passwords.js";
import type { User } from "../../state/users.js";
import { type PasswordFault, passwordPage } from "../view-models/pages/account-pages.js";
import { checkPassword } from "../helpers/check-password.js";

export function passwordForm(exchange: Exchange, fault?: PasswordFault): void {
  const { username, passwordHash } = userOf(exchange);
  exchange.render(
    "password",
    passwordPage(exchange.context, username, !!passwordHash, shortestPassword, fault),
    typeof fault === "object" ? 429 : fault ? 422 : 200,
  );
}

export async function setPassword(exchange: Exchange): Promise<void> {
  const { site, pairs, context } = exchange;
  const user = userOf(exchange);
  const password = pairs.get("password") ?? "";
  const verdict = user.passwordHash
    ? await checkPassword(exchange, user.username, pairs.get("current") ?? "")
    : { result: user };
  if ("waitSeconds" in verdict) return passwordForm(exchange, verdict);
  if (!verdict.result) return passwordForm(exchange, "wrong");
  if (password.length < shortestPassword) return passwordForm(exchange, "short");
  if (password !== pairs.get("repeat")) return passwordForm(exchange, "differ");
  // A copy of this very cookie must end too, so this browser is signed in afresh.
  await signInAs(exchange, await site.store.users.setPassword(user, password));
  await exchange.redirect(context.paths.home(), [
    { tone: "success", text: context.t("password.done", { username: user.username }) },
  ]);
}

function userOf({ account }: Exchange): User {
  if (!account) throw new HttpError(403);
  return account;
}
