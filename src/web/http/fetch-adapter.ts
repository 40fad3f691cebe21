// Answers Fetch requests with a Node request handler. Node's own HTTP client and server talk over a pair of streams in
// memory, so bodies stream both ways and the handler needs no imitation of a request or a response.
import {
  type ClientRequest,
  type IncomingMessage,
  type RequestListener,
  createServer,
  request as sendRequest,
} from "node:http";
import { Readable, duplexPair } from "node:stream";
import { ReadableStream } from "node:stream/web";
import { limits } from "../../options/limits.js";

const maxHeaderSize = 128 * 1024;
const hopByHopHeaders = /^(connection|keep-alive|transfer-encoding|upgrade|expect|te|trailer)$/i;

const fetchRequests = new WeakMap<object, Request>();

/** The Fetch request that a Node request stands for, if any. */
export function findFetchRequest({ socket }: IncomingMessage): Request | undefined {
  return fetchRequests.get(socket);
}

export function createFetchHandler(listener: RequestListener): (request: Request) => Promise<Response> {
  const server = createServer({ maxHeaderSize }, listener);
  return (request) =>
    new Promise((resolve, reject) => {
      const url = new URL(request.url);
      const [near, far] = duplexPair();
      // The halves do not close each other, and an export that nobody reads any more must stop.
      near.on("close", () => far.destroy());
      far.on("close", () => far.writableFinished || near.destroy());
      fetchRequests.set(
        Object.assign(far, { remoteAddress: "127.0.0.1", encrypted: url.protocol === "https:" }),
        request,
      );
      server.emit("connection", far);

      const { method, body, signal } = request;
      const given = [...request.headers].filter(([name]) => !hopByHopHeaders.test(name));
      const headers = { host: url.host, ...Object.fromEntries(given) };
      const options = { method, path: url.pathname + url.search, headers, signal, maxHeaderSize };
      const outgoing = sendRequest({ ...options, createConnection: () => near }, (incoming) =>
        resolve(toResponse(incoming, method)),
      );
      outgoing.on("error", reject);
      if (body) sendBody(Readable.fromWeb(body), outgoing);
      else outgoing.end();
    });
}

/**
 * The rest of a body that was answered early is discarded, not cancelled. Cancelling the body of a Next.js request
 * throws where nothing can catch it.
 */
function sendBody(body: Readable, outgoing: ClientRequest): void {
  let discarded = 0;
  const discard = (chunk: Buffer): void => void ((discarded += chunk.length) > limits.importFile && body.pause());
  const stopSending = (): void => {
    body.unpipe().off("data", discard).on("data", discard).resume();
    outgoing.destroy();
  };
  outgoing.once("error", stopSending).once("response", (incoming) => incoming.once("close", stopSending));
  body.on("error", (error) => outgoing.destroy(error)).pipe(outgoing);
}

function toResponse(incoming: IncomingMessage, method: string): Response {
  const { statusCode: status = 500, headersDistinct } = incoming;
  const headers = Object.entries(headersDistinct).flatMap(([name, values = []]) =>
    hopByHopHeaders.test(name) ? [] : values.map((value): [string, string] => [name, value]),
  );
  const isEmpty = method === "HEAD" || [204, 205, 304].includes(status);
  if (isEmpty) incoming.resume();
  return new Response(isEmpty ? null : ReadableStream.from(incoming), { status, headers });
}
