/** The properties that a driver, or Prisma's adapter around it, puts on a connection error. */
interface Cause {
  readonly kind?: string;
  readonly cause?: string;
  readonly reason?: string;
  readonly originalMessage?: string;
}

const unreachable = /DatabaseNotReachable|ECONNREFUSED|ENOTFOUND|ENOENT|EAI_AGAIN/;

const remedies: readonly (readonly [RegExp, string])[] = [
  [new RegExp(`${unreachable.source}|timeout`, "i"), "Check the host and the port, and that the server is running."],
  [/DatabaseDoesNotExist|3D000|Unknown database/, "Check the name at the end of the URL. Regraft creates no database."],
  [/does not support SSL|ssl not enabled/, "Turn TLS on at the server, or take what asks for it out of the URL."],
  [
    /RSA public key/,
    "This account's password needs TLS or the server's key. Add ?ssl-mode=REQUIRED, or ?server-public-key-path=FILE, " +
      "or on a network that you trust ?get-server-public-key=true.",
  ],
  [
    /altnames|identify/i,
    "Connect by the name that the certificate holds, or check only its authority with sslmode=verify-ca.",
  ],
  [/requires a valid client certificate|certificate required/, "Name yours with ?sslcert=FILE&sslkey=FILE."],
  [
    /TlsConnectionError|certificate/i,
    "If the server has a certificate authority of its own, add ?sslrootcert=FILE. Connect by the name that the certificate holds.",
  ],
  [/no encryption|insecure transport/, "The server may want TLS: add ?sslmode=require."],
  [/unsupported startup parameter/, "The pooler does not pass that on. Take it out of the URL."],
  [
    /AuthenticationFailed|DatabaseAccessDenied|Access denied|password|28000/,
    "Check the user and the password. Special characters in a URL must be percent-encoded.",
  ],
];

/** Explains why a database cannot be reached, and what to do about it. */
export function explainConnectionError(error: unknown): string {
  const { message = String(error), code, cause = {} } = error as { message?: string; code?: string; cause?: Cause };
  const told = cause.cause ?? cause.originalMessage ?? cause.reason ?? message;
  const signs = `${code} ${cause.kind} ${told}`;
  const reason = unreachable.test(`${code} ${cause.kind}`)
    ? "nothing answers there"
    : told.replace(/^\(conn:[^)]*\) |\s*\(pool connections:.*\)|\. Either set .*/g, "").trim();
  const [, remedy] = remedies.find(([sign]) => sign.test(signs)) ?? [];
  return remedy ? `${reason.replace(/\.$/, "")}. ${remedy}` : reason;
}
