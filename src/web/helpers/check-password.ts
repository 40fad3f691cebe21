import { isIPv6 } from "node:net";
import type { RequestContext } from "../http/request-context.js";
import type { Throttled } from "../../state/throttle.js";
import { type User, usernameOf } from "../../state/users.js";

/** Checks a password, unless too many wrong ones have been tried for this name or from this address. */
export async function checkPassword(
  { site, request, response }: RequestContext,
  username: string,
  password: string,
): Promise<Throttled<User>> {
  const { throttle, users } = site.store;
  const attempt = await throttle.attempt(usernameOf(username), toNetwork(request.ip ?? ""), () =>
    users.authenticate(username, password),
  );
  if ("waitSeconds" in attempt) response.set("Retry-After", String(attempt.waitSeconds));
  return attempt;
}

/** Reduces an IPv6 address to its /64 for throttling, because one client controls that whole range. */
function toNetwork(address: string): string {
  if (!isIPv6(address) || address.includes(".")) return address.replace(/^::ffff:/i, "");
  const [head = [], tail = []] = address.split("::").map((half) => half.split(":").filter(Boolean));
  const groups = [...head, ...Array<string>(8 - head.length - tail.length).fill("0"), ...tail];
  return groups
    .slice(0, 4)
    .map((group) => parseInt(group, 16))
    .join(":");
}
