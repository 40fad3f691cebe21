import { type ServerTarget, isSocket } from "./server-target.js";
import type { Host } from "./url.js";

/** A host to connect to, and whether to use TLS. */
export interface Endpoint extends Required<Host> {
  readonly encrypted: boolean;
}

/** The server has no TLS, cannot agree on it, or lets this account in only without it. */
const againstTls = /does not support SSL|ssl not enabled|^(28000|EPROTO|ERR_SSL_\w+) /;

/** Tries each host in turn, with TLS and then, where that is only preferred, without. The result is that of the first `attempt` to succeed. */
export async function negotiate<Result>(
  target: ServerTarget,
  attempt: (route: Endpoint) => Promise<Result>,
): Promise<Result> {
  const { provider, hosts, tls } = target;
  let failure: unknown;
  for (const host of hosts) {
    // PostgreSQL has no TLS on a socket. MySQL has, and without it the driver cannot send a caching_sha2_password there.
    const isPlain = tls.mode === "disable" || (isSocket(host) && provider === "postgresql");
    try {
      return await attempt({ ...host, encrypted: !isPlain }).catch((error: Error & { code?: string }) => {
        if (isPlain || tls.mode !== "prefer" || !againstTls.test(`${error.code} ${error.message}`)) throw error;
        return attempt({ ...host, encrypted: false });
      });
    } catch (error) {
      failure = error;
    }
  }
  throw failure;
}
