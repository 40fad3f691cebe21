import type { Request } from "express";
import type { User } from "../../state/users.js";
import type { RequestContext } from "../http/request-context.js";
import { sessionData, startSession } from "../http/session.js";
import type { HostLogin } from "../site/site.js";
import type { SignedInUser } from "../../schema/roles.js";

/** Finds out who is asking, afresh for each request. `original` is the request as the host application knows it. */
export async function identify(ctx: RequestContext, original: Request): Promise<void> {
  const { site, request } = ctx;
  const kept = sessionData(request);
  if (!site.hostLogin) {
    const account = kept?.userId ? await site.store.users.byId(kept.userId) : undefined;
    if (!account || kept?.credential !== credentialOf(ctx, account)) return;
    const { id, username: name, role, attributes } = account;
    ctx.account = account;
    return ctx.admit({ id, name, role, attributes });
  }

  const user = await hostUserOf(site.hostLogin, original);
  if (!user) return;
  if (kept?.hostUserId !== user.id) {
    // The token and the messages in the session were somebody else's.
    ctx.badToken ||= request.method === "POST";
    await startSession(request, { hostUserId: user.id });
  }
  ctx.admit(user);
}

export function signInAs(ctx: RequestContext, account: User): Promise<void> {
  return startSession(ctx.request, { userId: account.id, credential: credentialOf(ctx, account) });
}

function credentialOf({ site }: RequestContext, { passwordHash }: User): string {
  return site.signer.digest("credential", passwordHash ?? "");
}

/** Anything short of a whole user is a mistake, and lets nobody in. */
async function hostUserOf({ authenticate }: HostLogin, request: Request): Promise<SignedInUser | undefined> {
  let given: unknown;
  try {
    given = await authenticate(request);
  } catch (error) {
    throw new Error("The option authenticate failed", { cause: error });
  }
  if (given === undefined || given === null || given === false) return undefined;

  const { id, name, role, attributes } = Object(given) as Record<string, unknown>;
  const isText = (value: unknown): value is string => typeof value === "string" && /^[^\0]{1,190}$/.test(value);
  const text = Number.isFinite(id) || typeof id === "bigint" ? String(id) : id;
  if (!isText(text) || !isText(name) || !isText(role)) {
    throw new TypeError(
      "The option authenticate must return { id, name, role }, each of 1 to 190 characters, or nothing.",
    );
  }
  // Prisma takes null for a value to match, which would be all the rows that belong to nobody.
  const present = Object.entries(Object(attributes) as object).filter(
    ([, value]) => value !== null && value !== undefined,
  );
  return { id: text, name, role, attributes: Object.fromEntries(present.map(([key, value]) => [key, String(value)])) };
}
