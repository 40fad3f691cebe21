interface Claims {
  readonly iss: string;
  readonly sub: string;
  readonly email?: string;
  readonly email_verified?: boolean;
  readonly name?: string;
  readonly [claim: string]: unknown;
}

interface OidcUser {
  /** `admin`, `editor`, `viewer`, or one of `roles`. */
  readonly role: string;
  /** For the history and the Users screen. The default is the email address. */
  readonly name?: string;
  /** Values for the role's scopes, which receive each one as a string. */
  readonly attributes?: Readonly<Record<string, string | number | bigint | null | undefined>>;
}

type Admission = OidcUser | false | null | undefined;

export interface OidcOptions {
  /** The provider's address, under which it has `/.well-known/openid-configuration`. */
  readonly issuer: string;
  readonly clientId: string;
  /** Absent for a public client. */
  readonly clientSecret?: string;
  /** Called at each sign-in, with the claims of the ID token and of the user info. Return nothing to keep the person out. */
  readonly user: (claims: Claims) => Admission | Promise<Admission>;
  /** What to ask for besides `openid`. The default is `"email profile"`. */
  readonly scope?: string;
  /** The address that is registered with the provider. The default is `/-/oidc/callback` under the request's own. */
  readonly redirectUri?: string;
  /** The provider's name on the sign-in button. */
  readonly label?: string;
  /** `false` turns sign-in by password off. */
  readonly passwords?: boolean;
}
