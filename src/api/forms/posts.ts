// Reads a form's post from the request object of any server.
import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import { Readable } from "node:stream";
import { HttpError } from "../../web/http/http-error.js";
import { type BodySource, readFormData, toBodySource } from "../../web/middleware/body.js";
import { isSameOrigin } from "../../web/middleware/guards.js";

/** Throws for a post from another site. */
export async function readPost(given: object): Promise<{ formData: URLSearchParams; headers: IncomingHttpHeaders }> {
  // Fastify and Hono wrap the request, and Fastify keeps the parsed body on its wrapper.
  const request = ("raw" in given ? given.raw : given) as IncomingMessage | Request;
  if (request.method !== "POST") throw new TypeError("submit() takes the request of a POST.");
  const source = "bodyUsed" in request ? fromFetch(request) : toBodySource(request, given);
  // A page of another site cannot set this header, so it needs no trusted proxy.
  const forwardedHost = String(source.headers["x-forwarded-host"] ?? "")
    .split(",")[0]!
    .trim();
  if (!isSameOrigin(source.headers, forwardedHost || undefined)) throw new HttpError("forgery");
  return { formData: await readFormData(source, "record"), headers: source.headers };
}

function fromFetch(request: Request): BodySource {
  if (request.bodyUsed) throw new TypeError("The body of this request has been read. Read a clone of it instead.");
  const headers = { host: new URL(request.url).host, ...Object.fromEntries(request.headers) };
  // Cancelling the body of a Next.js request throws where nothing can catch it.
  return { stream: Readable.from(request.body?.values({ preventCancel: true }) ?? []), headers };
}
