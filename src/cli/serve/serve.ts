import { once } from "node:events";
import { prepareSignIn } from "../../api/setup/first-sign-in.js";
import { createLog } from "../../api/setup/log.js";
import type { ServeOptions } from "../arguments/arguments.js";
import { listen } from "./listen.js";
import { type SiteOptions, openSite } from "../site/open-site.js";
import { SqlLog } from "./sql-log.js";

export async function serve(options: ServeOptions & SiteOptions, adminPassword: string | undefined): Promise<void> {
  const sqlLog = options.logSql ? new SqlLog(console.log) : undefined;
  const opened = await openSite(options, createLog(), sqlLog?.onSql);
  try {
    for (const note of opened.notes) console.log(note);
    const welcome = await prepareSignIn(opened.site, adminPassword);
    const server = await listen(opened.site, options, sqlLog);
    const host = options.host.includes(":") ? `[${options.host}]` : options.host;
    const address = `http://${host}:${server.port}`;
    console.log(`Listening on ${address}\n${welcome?.(address) ?? "Sign in with your user name and password."}`);
    await Promise.race([once(process, "SIGINT"), once(process, "SIGTERM")]);
    await server.stop();
  } finally {
    await opened.close();
  }
}
