import { randomBytes } from "node:crypto";
import { once } from "node:events";
import type { Server } from "node:http";
import type { AddressInfo } from "node:net";
import express from "express";
import { destination, pino } from "pino";
import { createRouter } from "../http/router.js";
import type { Site } from "../http/site.js";
import { SetupError } from "../schema/setup-error.js";
import type { Store } from "../store/store.js";
import type { ServeOptions } from "./arguments.js";
import { openSite } from "./open-site.js";

const linkLifetime = 24 * 60 * 60 * 1000;

export async function serve(options: ServeOptions, adminPassword: string | undefined): Promise<void> {
  const log = pino({ base: undefined }, destination({ dest: 2, sync: true }));
  const opened = await openSite(options, log, options.logSql ? (sql) => console.log(sql) : undefined);
  try {
    for (const note of opened.notes) console.log(note);
    const welcome = await prepareSignIn(opened.site.store, adminPassword);
    const server = await listen(opened.site, options);
    const host = options.host.includes(":") ? `[${options.host}]` : options.host;
    const address = `http://${host}:${(server.address() as AddressInfo).port}`;
    console.log(`Listening on ${address}\n${welcome(address)}`);
    await Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
    await stop(server);
  } finally {
    await opened.close();
  }
}

export async function listen(site: Site, { port, host }: Pick<ServeOptions, "port" | "host">): Promise<Server> {
  const app = express().disable("x-powered-by").disable("etag").set("trust proxy", "loopback");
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

/** Makes sure that somebody can sign in, and returns the sentence that says how. */
export async function prepareSignIn(store: Store, password: string | undefined): Promise<(address: string) => string> {
  const admin = await store.users.firstAdministrator();
  if (!admin) return () => "Sign in with your user name and password.";
  if (password) {
    await store.users.setPassword(admin, password);
    return () => `Sign in as "${admin.username}", with the password in REGRAFT_ADMIN_PASSWORD.`;
  }
  const token = randomBytes(24).toString("base64url");
  await store.signInLinks.add(token, { userId: admin.id, data: "", expiresAt: new Date(Date.now() + linkLifetime) });
  return (address) => `Sign in with this single-use link: ${address}/-/login?token=${token}`;
}
