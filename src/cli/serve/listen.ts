import { once } from "node:events";
import type { IncomingMessage, Server, ServerResponse } from "node:http";
import type { AddressInfo, Socket } from "node:net";
import express from "express";
import { createRouter } from "../../web/router.js";
import type { Site } from "../../web/site/site.js";
import { SetupError } from "../../util/setup-error.js";
import type { ServeOptions } from "../arguments/arguments.js";
import type { SqlLog } from "./sql-log.js";

export interface Listening {
  readonly port: number;
  /** Takes no more requests, and ends when every post under way has been answered. */
  stop(): Promise<void>;
}

/** How long a page or a download may go on after the server was told to stop. */
const patienceWithReads = 5000;
/** Longer than proxies keep a spare connection, so that none sends a post down one that is just closing. */
const keepAlive = 65_000;

export async function listen(
  site: Site,
  { port, host }: Pick<ServeOptions, "port" | "host">,
  sqlLog?: SqlLog,
): Promise<Listening> {
  const app = express().disable("x-powered-by").disable("etag").set("trust proxy", "loopback");
  if (sqlLog) app.use(sqlLog.middleware);
  const server = app.use(createRouter(site)).listen(port, host);
  server.keepAliveTimeout = keepAlive;
  const stop = stopperOf(server);
  try {
    await once(server, "listening");
    return { port: (server.address() as AddressInfo).port, stop };
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const reason =
      code === "EADDRINUSE"
        ? `Port ${port} is in use. Choose another with --port.`
        : `Cannot listen on ${host}:${port} (${message}). Choose another ${code === "EACCES" ? "--port, above 1023" : "--host"}.`;
    throw new SetupError(reason, { cause: error });
  }
}

function stopperOf(server: Server): () => Promise<void> {
  const latest = new Map<Socket, ServerResponse | undefined>();
  server.on("connection", (socket: Socket) => {
    latest.set(socket, undefined);
    socket.once("close", () => latest.delete(socket));
  });
  server.on("request", ({ socket }: IncomingMessage, response: ServerResponse) => {
    latest.set(socket, response);
    response.once("finish", () => latest.has(socket) && latest.set(socket, undefined));
  });
  return async () => {
    const closed = once(server.close(), "close");
    const deadline = Date.now() + patienceWithReads;
    const sweep = setInterval(() => {
      server.closeIdleConnections();
      for (const [socket, response] of latest) {
        // A browser opens spare connections that never carry a request, and so never count as idle.
        if (socket.bytesRead === 0 || (Date.now() > deadline && response?.req.method !== "POST")) socket.destroy();
      }
    }, 50);
    await closed;
    clearInterval(sweep);
  };
}
