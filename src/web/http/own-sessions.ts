// Starts the sessions of Regraft's own users.
import type { User } from "../../state/users.js";
import type { RequestContext } from "./request-context.js";
import { startSession } from "./session.js";

/** The time between the password and the code, which may include installing an app. */
const pendingLifetimeMs = 15 * 60 * 1000;
/** The provider is asked again after this long, so that someone whom it has shut out does not stay in. */
const externalLifetimeMs = 12 * 60 * 60 * 1000;

export function needsSecondFactor({ site }: RequestContext, { role }: User): boolean {
  return site.schema.signIn.secondFactorRoles.includes(role);
}

/** Signs in a user whom a password or OIDC has authenticated. Returns false if a second factor is still due. */
export async function beginSignIn(ctx: RequestContext, account: User): Promise<boolean> {
  const isDue = needsSecondFactor(ctx, account) || (await ctx.site.store.secondFactors.has(account.id));
  const credential = digestCredential(ctx, account);
  if (isDue) {
    await startSession(ctx.request, { pendingUserId: account.id, credential, endsAt: Date.now() + pendingLifetimeMs });
  } else await signInAs(ctx, account, false);
  return !isDue;
}

/** `keptEnd` is when the sign-in that this one continues would have ended. */
export function signInAs(
  ctx: RequestContext,
  account: User,
  hasSecondFactor: boolean,
  keptEnd?: number,
): Promise<void> {
  const endsAt = account.isExternal ? (keptEnd ?? Date.now() + externalLifetimeMs) : undefined;
  return startSession(ctx.request, {
    userId: account.id,
    credential: digestCredential(ctx, account),
    hasSecondFactor,
    endsAt,
  });
}

export function digestCredential({ site }: RequestContext, { passwordHash }: User): string {
  return site.signer.digest("credential", passwordHash ?? "");
}
