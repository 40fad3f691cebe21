// All that relies on undocumented behaviour of Express and its middleware. test/web/express-internals.test.ts pins it.
import type { Request } from "express";

/**
 * A view of the request for Regraft alone. What its session and CSRF middleware put there never reaches the host's
 * own, and the host's session is not mistaken for ours. Its paths are those that the browser sees.
 */
export function isolateRequest(request: Request): Request {
  const given = forwarded(request, "x-forwarded-prefix")?.replace(/\/+$/, "") ?? "";
  const prefix = /^(\/[\w~%@.-]+)*$/.test(given) ? given : "";
  const own = {
    ...Object.fromEntries(
      ["session", "sessionID", "sessionStore", "csrfToken", "secret", "cookies", "signedCookies"].map((name) => [
        name,
        undefined,
      ]),
    ),
    baseUrl: prefix + request.baseUrl,
    originalUrl: prefix + request.originalUrl,
  };
  const properties = Object.entries(own).map(
    ([name, value]) => [name, { value, writable: true, configurable: true }] as const,
  );
  return Object.create(request, Object.fromEntries(properties)) as Request;
}

/** A proxy's header, if the application's `trust proxy` setting covers whoever sent it. */
export function forwarded(request: Request, header: string): string | undefined {
  const trusts = request.app.get("trust proxy fn") as
    ((address: string | undefined, hop: number) => boolean) | undefined;
  return trusts?.(request.socket.remoteAddress, 0) ? request.get(header)?.split(",")[0]?.trim() : undefined;
}
