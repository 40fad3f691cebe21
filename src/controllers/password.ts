import type { Exchange } from "../http/exchange.js";
import { HttpError } from "../http/http-error.js";
import { shortestPassword, verifyPassword } from "../store/passwords.js";
import type { User } from "../store/users.js";
import { type PasswordFault, passwordPage } from "../view-models/account-pages.js";

export function passwordForm(exchange: Exchange, fault?: PasswordFault): void {
  const { username, passwordHash } = userOf(exchange);
  exchange.render(
    "password",
    passwordPage(exchange.context, username, !!passwordHash, shortestPassword, fault),
    fault ? 422 : 200,
  );
}

export async function setPassword(exchange: Exchange): Promise<void> {
  const { site, request, pairs, context } = exchange;
  const user = userOf(exchange);
  const password = pairs.get("password") ?? "";
  if (user.passwordHash && !(await verifyPassword(pairs.get("current") ?? "", user.passwordHash))) {
    return passwordForm(exchange, "wrong");
  }
  if (password.length < shortestPassword) return passwordForm(exchange, "short");
  if (password !== pairs.get("repeat")) return passwordForm(exchange, "differ");
  await site.store.users.setPassword(user, password);
  await site.store.sessions.removeOthers(user.id, request.sessionID);
  await exchange.redirect(context.paths.home(), [
    { tone: "success", text: context.t("password.done", { username: user.username }) },
  ]);
}

function userOf({ user }: Exchange): User {
  if (!user) throw new HttpError(403);
  return user;
}
