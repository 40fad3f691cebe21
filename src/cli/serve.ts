import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import express from "express";
import { createRouter } from "../http/router.js";
import type { Site } from "../http/site.js";
import { SetupError } from "../schema/setup-error.js";
import { prepareSignIn } from "../wiring/first-sign-in.js";
import { createLog } from "../wiring/log.js";
import type { ServeOptions } from "./arguments.js";
import { type SiteOptions, openSite } from "./open-site.js";
import { SqlLog } from "./sql-log.js";

export async function serve(options: ServeOptions & SiteOptions, adminPassword: string | undefined): Promise<void> {
  const sqlLog = options.logSql ? new SqlLog(console.log) : undefined;
  const opened = await openSite(options, createLog(), sqlLog?.onSql);
  try {
    for (const note of opened.notes) console.log(note);
    const welcome = await prepareSignIn(opened.site.store, adminPassword);
    const server = await listen(opened.site, options, sqlLog);
    const host = options.host.includes(":") ? `[${options.host}]` : options.host;
    const address = `http://${host}:${(server.address() as AddressInfo).port}`;
    console.log(`Listening on ${address}\n${welcome?.(address) ?? "Sign in with your user name and password."}`);
    await Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
    await stop(server);
  } finally {
    await opened.close();
  }
}

export async function listen(
  site: Site,
  { port, host }: Pick<ServeOptions, "port" | "host">,
  sqlLog?: SqlLog,
): Promise<Server> {
  const app = express().disable("x-powered-by").disable("etag").set("trust proxy", "loopback");
  if (sqlLog) app.use(sqlLog.middleware);
  const server = app.use(createRouter(site)).listen(port, host);
  try {
    await once(server, "listening");
    return server;
  } catch (error) {
    const { code, message } = error as NodeJS.ErrnoException;
    const reason =
      code === "EADDRINUSE"
        ? `Port ${port} is in use. Choose another with --port.`
        : `Cannot listen on ${host}:${port}: ${message}`;
    throw new SetupError(reason, { cause: error });
  }
}

/** Lets the requests under way finish. */
export async function stop(server: Server): Promise<void> {
  const closed = once(server.close(), "close");
  const sweep = setInterval(() => server.closeIdleConnections(), 50);
  // A browser opens spare connections that never carry a request, and so never count as idle.
  const deadline = setTimeout(() => server.closeAllConnections(), 5000);
  await closed;
  clearInterval(sweep);
  clearTimeout(deadline);
}
