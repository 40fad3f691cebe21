import type { Request } from "express";
import { digestCredential, needsSecondFactor } from "../http/own-sessions.js";
import type { RequestContext } from "../http/request-context.js";
import { type SessionState, sessionData, startSession } from "../http/session.js";
import type { HostLogin } from "../site/site.js";
import type { SignedInUser } from "../../schema/roles.js";
import { findFetchRequest } from "../http/fetch-adapter.js";
import { parseHostUser } from "../http/user-context.js";

/** Identifies the user, again for every request. `original` is the request object that the host application sees. */
export async function identify(ctx: RequestContext, original: Request): Promise<void> {
  const { site, request } = ctx;
  const session = sessionData(request);
  if (!site.hostLogin) return session && identifyOwnUser(ctx, session);

  const user = await authenticateHostUser(site.hostLogin, original);
  if (!user) return;
  if (session?.hostUserId !== user.id) {
    // The host's user has changed, so the CSRF token and the notices in the session belong to someone else.
    ctx.badToken ||= request.method === "POST";
    await startSession(request, { hostUserId: user.id });
  }
  ctx.admit(user);
}

async function identifyOwnUser(ctx: RequestContext, session: SessionState): Promise<void> {
  const { store, schema } = ctx.site;
  const userId = session.userId ?? session.pendingUserId;
  const account = userId ? await store.users.byId(userId) : undefined;
  if (!account || session.credential !== digestCredential(ctx, account) || Date.now() > (session.endsAt ?? Infinity)) {
    return;
  }
  // The user's sign-in method may have been turned off since the session began.
  if (!(account.isExternal ? schema.signIn.oidc : schema.signIn.takesPasswords)) return;
  if (session.pendingUserId || (needsSecondFactor(ctx, account) && !session.hasSecondFactor)) {
    ctx.pendingAccount = account;
    return;
  }
  const { id, username: name, role, attributes } = account;
  ctx.account = account;
  ctx.admit({ id, name, role, attributes });
}

/** Calls the host's `authenticate`. An incomplete user is a programming error, so it throws and signs nobody in. */
async function authenticateHostUser({ authenticate }: HostLogin, request: Request): Promise<SignedInUser | undefined> {
  let given: unknown;
  try {
    given = await authenticate(findFetchRequest(request) ?? request);
  } catch (error) {
    throw new Error("The option authenticate failed", { cause: error });
  }
  if (given === undefined || given === null || given === false) return undefined;

  return parseHostUser(
    given,
    "The option authenticate must return { id, name, role }, each of 1 to 190 characters, or nothing.",
  );
}
