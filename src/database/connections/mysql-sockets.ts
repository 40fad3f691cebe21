import type { Socket } from "node:net";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";

interface DriverConnection {
  readonly socket?: Socket;
  fatalError: (this: DriverConnection, ...given: unknown[]) => void;
}

let patched: Promise<void> | undefined;

/**
 * The driver removes all listeners from a socket that has failed. If the server hangs up during the TLS handshake, as
 * in a restart, the socket then emits an error that ends the process. The driver exports no way to reach that socket.
 */
export function catchLateSocketErrors(): Promise<void> {
  return (patched ??= patchDriver());
}

async function patchDriver(): Promise<void> {
  const entry = pathToFileURL(createRequire(import.meta.url).resolve("mariadb"));
  const loaded = (await import(new URL("../lib/connection.js", entry).href)) as {
    default: { prototype: DriverConnection };
  };
  const { prototype } = loaded.default;
  const { fatalError } = prototype;
  prototype.fatalError = function (...given) {
    const { socket } = this;
    try {
      fatalError.apply(this, given);
    } finally {
      socket?.on("error", () => undefined);
    }
  };
}
