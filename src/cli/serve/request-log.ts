import type { RequestHandler } from "express";
import type { Site } from "../../web/site/site.js";

/** Implements `--log-requests`. A line has the route's pattern and not the address, whose keys and filters are data. */
export function createRequestLog({ log, schema }: Site): RequestHandler {
  return (request, response, next) => {
    const [start, [, first = ""]] = [performance.now(), request.path.split("/")];
    response.once("close", () => {
      const line = {
        requestId: response.get("X-Request-Id"),
        method: request.method,
        route: (request.route as { path?: string } | undefined)?.path,
        model: schema.aggregates.has(first) ? first : undefined,
        status: response.headersSent ? response.statusCode : undefined,
        milliseconds: Math.round(performance.now() - start),
      };
      log.info(line, response.writableFinished ? "A request was answered" : "A request was abandoned");
    });
    next();
  };
}
