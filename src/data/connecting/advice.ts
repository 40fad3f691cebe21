/** What an adapter says of a connection that failed. The MariaDB driver gives only words, inside its pool's own error. */
interface Cause {
  readonly kind?: string;
  readonly cause?: string;
  readonly reason?: string;
  readonly originalMessage?: string;
}

const remedies: readonly (readonly [RegExp, string])[] = [
  [
    /DatabaseNotReachable|ECONNREFUSED|ENOTFOUND|EAI_AGAIN|timeout/i,
    "Check the host and the port, and that the server is running.",
  ],
  [/DatabaseDoesNotExist|Unknown database/, "Check the name at the end of the URL. Regraft creates no database."],
  [/does not support SSL/, "Take sslmode out of the URL, or turn TLS on at the server."],
  [
    /TlsConnectionError|certificate/i,
    "If the server has a certificate authority of its own, name its file in NODE_EXTRA_CA_CERTS.",
  ],
  [
    /no encryption|insecure transport/,
    "The server may want TLS: add ?sslmode=verify-full for PostgreSQL, or ?ssl=true for MySQL.",
  ],
  [
    /AuthenticationFailed|DatabaseAccessDenied|Access denied|password/,
    "Check the user and the password. Special characters in a URL must be percent-encoded.",
  ],
];

/** Why a database cannot be reached, and what to do about it. */
export function adviceOn(error: unknown): string {
  const { message = String(error), cause = {} } = error as { message?: string; cause?: Cause };
  const told = cause.cause ?? cause.originalMessage ?? cause.reason ?? message;
  const reason =
    cause.kind === "DatabaseNotReachable"
      ? "nothing answers there"
      : told.replace(/^\(conn:[^)]*\) |\s*\(pool connections:.*\)/g, "").trim();
  const [, remedy] = remedies.find(([sign]) => sign.test(`${cause.kind} ${reason}`)) ?? [];
  return remedy ? `${reason.replace(/\.$/, "")}. ${remedy}` : reason;
}
