import type { RequestHandler } from "express";
import { withStatementLimits } from "../../database/client/statement-limits.js";
import { secondsFor } from "../../options/limits.js";
import { awaitUntil } from "../../util/deadline.js";
import type { Site } from "../site/site.js";

/** Answers health checks. Concurrent ones share one database query. */
export function health(site: Site): RequestHandler {
  let asking: Promise<boolean | undefined> | undefined;
  const ask = (): Promise<boolean | undefined> => {
    const timeoutMs = secondsFor.health * 1000;
    const answer = (site.mounted ? site.ping() : withStatementLimits({ timeoutMs }, site.ping)).then(
      () => true,
      () => false,
    );
    return awaitUntil(Date.now() + timeoutMs, answer).finally(() => (asking = undefined));
  };
  return async (_request, response) => {
    const isHealthy = await (asking ??= ask());
    response
      .status(isHealthy ? 200 : 503)
      .set("Cache-Control", "no-store")
      .json({ status: isHealthy ? "ok" : "unavailable" });
  };
}
