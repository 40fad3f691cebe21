/** The `oidc` option, checked. */
export interface OidcSettings {
  readonly issuer: string;
  readonly clientId: string;
  readonly clientSecret?: string;
  readonly scope: string;
  readonly redirectUri?: string;
  readonly label?: string;
  readonly user: (claims: object) => unknown;
}

/** How people get in, unless the host application signs them in. */
export interface SignInSettings {
  readonly oidc?: OidcSettings;
  readonly takesPasswords: boolean;
  /** The names of the roles that must have a second factor. */
  readonly secondFactorRoles: readonly string[];
}
