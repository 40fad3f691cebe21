import { once } from "node:events";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import express from "express";
import { startPruning } from "../../api/setup/pruning.js";
import { createRouter } from "../../web/router.js";
import type { Site } from "../../web/site/site.js";
import { SetupError } from "../../util/setup-error.js";
import type { ServeOptions } from "../arguments/arguments.js";
import { createRequestLog } from "./request-log.js";
import type { SqlLog } from "./sql-log.js";

export interface Listening {
  readonly port: number;
  /** Stops accepting requests, and resolves when every POST in progress has been answered. */
  stop(): Promise<void>;
}

/** How long a page or a download may go on after the server was told to stop. */
const shutdownTimeoutMs = 5000;
/** Longer than proxies keep an idle connection, so that a proxy never sends a POST on a connection that is closing. */
const keepAliveTimeoutMs = 65_000;

export async function listen(
  site: Site,
  {
    port,
    host,
    trustProxy = "loopback",
    logRequests,
  }: Pick<ServeOptions, "port" | "host" | "trustProxy" | "logRequests">,
  sqlLog?: SqlLog,
): Promise<Listening> {
  const app = express().disable("x-powered-by").disable("etag");
  try {
    app.set("trust proxy", trustProxy);
  } catch (error) {
    const advice = "Give addresses or subnets with commas between them, a number of hops, true or false.";
    throw new SetupError(`--trust-proxy cannot take "${trustProxy}" (${(error as Error).message}). ${advice}`, {
      cause: error,
    });
  }
  if (logRequests) app.use(createRequestLog(site));
  if (sqlLog) app.use(sqlLog.middleware);
  const server = app.use(createRouter(site)).listen(port, host);
  server.keepAliveTimeout = keepAliveTimeoutMs;
  const stop = prepareShutdown(server);
  try {
    await once(server, "listening");
    const stopPruning = startPruning(site);
    return { port: (server.address() as AddressInfo).port, stop: () => stopPruning().then(stop) };
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const reason =
      code === "EADDRINUSE"
        ? `Port ${port} is in use. Choose another with --port.`
        : `Cannot listen on ${host}:${port} (${message}). Choose another ${code === "EACCES" ? "--port, above 1023" : "--host"}.`;
    throw new SetupError(reason, { cause: error });
  }
}

function prepareShutdown(server: Server): () => Promise<void> {
  const activeResponses = new Map<Socket, ServerResponse | undefined>();
  server.on("connection", (socket: Socket) => {
    activeResponses.set(socket, undefined);
    socket.once("close", () => activeResponses.delete(socket));
  });
  server.on("request", ({ socket }: IncomingMessage, response: ServerResponse) => {
    activeResponses.set(socket, response);
    response.once("finish", () => activeResponses.has(socket) && activeResponses.set(socket, undefined));
  });
  return async () => {
    const closed = once(server.close(), "close");
    const deadline = Date.now() + shutdownTimeoutMs;
    const timer = setInterval(() => {
      server.closeIdleConnections();
      for (const [socket, response] of activeResponses) {
        // A browser opens spare connections that never carry a request, and so never count as idle.
        if (socket.bytesRead === 0 || (Date.now() > deadline && response?.req.method !== "POST")) socket.destroy();
      }
    }, 50);
    await closed;
    clearInterval(timer);
  };
}
