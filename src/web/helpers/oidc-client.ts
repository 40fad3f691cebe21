// Talks to the OpenID Connect provider: the code flow, with PKCE.
import type { Configuration } from "openid-client";
import type { OidcSettings } from "../../schema/sign-in.js";

/** What must be kept between sending a user to the provider and their return. */
export interface OidcAttempt {
  readonly state: string;
  readonly nonce: string;
  readonly verifier: string;
  readonly redirectUri: string;
}

export type Claims = Record<string, unknown> & { readonly iss: string; readonly sub: string };

const timeoutSeconds = 10;
/** A provider's endpoints can move. */
const discoveryLifetimeMs = 60 * 60 * 1000;

const discoveries = new WeakMap<OidcSettings, { readonly until: number; readonly config: Configuration }>();

export async function beginAttempt(
  settings: OidcSettings,
  redirectUri: string,
): Promise<{ url: URL; attempt: OidcAttempt }> {
  const client = await import("openid-client");
  const [state, nonce, verifier] = [client.randomState(), client.randomNonce(), client.randomPKCECodeVerifier()];
  const url = client.buildAuthorizationUrl(await discover(settings), {
    redirect_uri: redirectUri,
    scope: settings.scope,
    state,
    nonce,
    code_challenge: await client.calculatePKCECodeChallenge(verifier),
    code_challenge_method: "S256",
  });
  return { url, attempt: { state, nonce, verifier, redirectUri } };
}

/** Redeems the code in `query`. Throws if the provider refuses, or its answer does not belong to the attempt. */
export async function readClaims(
  settings: OidcSettings,
  attempt: OidcAttempt,
  query: URLSearchParams,
): Promise<Claims> {
  const [client, config] = [await import("openid-client"), await discover(settings)];
  const tokens = await client.authorizationCodeGrant(config, new URL(`${attempt.redirectUri}?${query.toString()}`), {
    expectedState: attempt.state,
    expectedNonce: attempt.nonce,
    pkceCodeVerifier: attempt.verifier,
    idTokenExpected: true,
  });
  const claims = tokens.claims()!;
  // Many providers put the email address and the groups only into the user info.
  const hasInfo = config.serverMetadata().userinfo_endpoint !== undefined;
  return { ...(hasInfo && (await client.fetchUserInfo(config, tokens.access_token, claims.sub))), ...claims };
}

/** Asks the provider only when someone signs in, so that Regraft starts while it is down. */
async function discover(settings: OidcSettings): Promise<Configuration> {
  const known = discoveries.get(settings);
  if (known && Date.now() < known.until) return known.config;
  const client = await import("openid-client");
  const { issuer, clientId, clientSecret } = settings;
  const authenticate: Parameters<typeof client.discovery>[3] = (server, ...rest) => {
    const takesPost = server.token_endpoint_auth_methods_supported?.includes("client_secret_post");
    const method = takesPost ? client.ClientSecretPost : client.ClientSecretBasic;
    return (clientSecret ? method(clientSecret) : client.None())(server, ...rest);
  };
  const config = await client.discovery(new URL(issuer), clientId, undefined, authenticate, {
    timeout: timeoutSeconds,
    // The options allow http only on this machine.
    execute: issuer.startsWith("http:") ? [client.allowInsecureRequests] : [],
  });
  discoveries.set(settings, { until: Date.now() + discoveryLifetimeMs, config });
  return config;
}
