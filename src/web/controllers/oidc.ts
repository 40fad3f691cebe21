import { lackingAttributes } from "../../schema/roles.js";
import type { OidcSettings } from "../../schema/sign-in.js";
import { type User, externalIdOf } from "../../state/users.js";
import { type Claims, type OidcAttempt, beginAttempt, readClaims } from "../helpers/oidc-client.js";
import { admit, readReturnPath, showSignIn } from "../helpers/sign-in.js";
import { forwarded } from "../http/express-internals.js";
import { HttpError } from "../http/http-error.js";
import type { RequestContext } from "../http/request-context.js";
import { cookieOptionsFor } from "../http/session.js";
import { parseHostUser } from "../http/user-context.js";

type Remembered = OidcAttempt & { readonly next?: string; readonly endsAt: number };

const attemptLifetimeMs = 15 * 60 * 1000;
/** Keeps the redirect's headers small, since they hold both the cookie and the provider's address. */
const maxReturnPathLength = 1000;

/** Sends the visitor to the provider. The attempt is kept in a cookie, so nothing is stored for a stranger. */
export async function startOidc(ctx: RequestContext): Promise<void> {
  const { site, request, response, context } = ctx;
  const settings = requireOidc(ctx);
  const host = forwarded(request, "x-forwarded-host") ?? request.get("host");
  const redirectUri = settings.redirectUri ?? `${request.protocol}://${host}${context.paths.own("oidc/callback")}`;
  const begun = await beginAttempt(settings, redirectUri).catch((error: unknown) => reportFailure(ctx, error));
  if (!begun) return showSignIn(ctx, 502, "providerFailed");
  const next = readReturnPath(ctx);
  const remembered: Remembered = {
    ...begun.attempt,
    next: next && next.length <= maxReturnPathLength ? next : undefined,
    endsAt: Date.now() + attemptLifetimeMs,
  };
  const options = { ...cookieOptions(ctx), maxAge: attemptLifetimeMs };
  response.cookie(cookieNameOf(ctx, remembered.state), site.signer.lock("oidc", JSON.stringify(remembered)), options);
  response.redirect(303, begun.url.href);
}

export async function finishOidc(ctx: RequestContext): Promise<void> {
  const { query } = ctx;
  const settings = requireOidc(ctx);
  const attempt = takeAttempt(ctx);
  if (!attempt) return ctx.user ? ctx.redirect(ctx.context.paths.home()) : showSignIn(ctx, 400, "providerStale");
  if (query.get("error") === "access_denied") return showSignIn(ctx, 403, "refused", attempt.next);
  const claims = await readClaims(settings, attempt, query).catch((error: unknown) => reportFailure(ctx, error));
  if (!claims) return showSignIn(ctx, 502, "providerFailed", attempt.next);
  const user = await updateUser(ctx, settings, claims);
  return user ? admit(ctx, user, attempt.next) : showSignIn(ctx, 403, "refused", attempt.next);
}

/** Asks the developer's function about the person, and stores its answer. Undefined if they may not come in. */
async function updateUser(ctx: RequestContext, settings: OidcSettings, claims: Claims): Promise<User | undefined> {
  const { store, schema, log } = ctx.site;
  const id = externalIdOf(claims.iss, claims.sub);
  const given: unknown = await settings.user(claims);
  const name = [claims.email, claims.preferred_username, claims.name, claims.sub].find(
    (each) => each && typeof each === "string",
  );
  const complaint = "The option oidc.user must return { role }, perhaps with name and attributes, or nothing.";
  const wanted = given
    ? parseHostUser({ ...given, name: (given as { name?: unknown }).name || String(name).slice(0, 190), id }, complaint)
    : undefined;
  const role = wanted && schema.roles.get(wanted.role);
  const lacking = role ? lackingAttributes(role, wanted.attributes) : [];
  if (wanted && role && lacking.length === 0) return store.users.putExternal(id, wanted.name, wanted);

  const reason = !wanted
    ? "returned nothing"
    : role
      ? `gave no ${lacking.join(", ")}`
      : `gave the unknown role "${wanted.role}"`;
  log.warn({ requestId: ctx.id, subject: claims.sub }, `A sign-in was refused, because oidc.user ${reason}`);
  await store.users.signOut({ id });
  return undefined;
}

function takeAttempt(ctx: RequestContext): Remembered | undefined {
  const { site, request, response, query } = ctx;
  const name = cookieNameOf(ctx, query.get("state") ?? "");
  const pair = (request.get("cookie") ?? "").split(/;\s*/).find((each) => each.startsWith(`${name}=`));
  const text = pair && site.signer.unlock("oidc", pair.slice(name.length + 1));
  if (!text) return undefined;
  response.clearCookie(name, cookieOptions(ctx));
  const attempt = JSON.parse(text) as Remembered;
  return Date.now() < attempt.endsAt ? attempt : undefined;
}

/** Each attempt has its own cookie, so that several tabs can sign in at once. */
function cookieNameOf({ site }: RequestContext, state: string): string {
  return `regraft.oidc.${site.signer.digest("oidc", state).slice(0, 12)}`;
}

function cookieOptions({ request }: RequestContext): ReturnType<typeof cookieOptionsFor> {
  const options = cookieOptionsFor(request);
  return options.path === (request.baseUrl || "/")
    ? { ...options, path: `${request.baseUrl}/-/oidc/callback` }
    : options;
}

function requireOidc({ site }: RequestContext): OidcSettings {
  if (!site.schema.signIn.oidc) throw new HttpError(404);
  return site.schema.signIn.oidc;
}

/** The library's errors carry whole responses, tokens included, so only their messages are logged. */
function reportFailure({ site, id }: RequestContext, error: unknown): undefined {
  const { message, cause, error: code, error_description: description } = error as Error & Record<string, unknown>;
  const words = [message, cause instanceof Error && cause.message, code, description].filter(
    (each) => typeof each === "string",
  );
  site.log.error({ requestId: id }, `A sign-in through the identity provider failed: ${words.join(": ")}`);
}
