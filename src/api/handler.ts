// Makes one of Regraft's routers usable in any server.
import type { IncomingMessage, ServerResponse } from "node:http";
import express, { type Request, type Response, Router } from "express";
import type { Setting } from "../options/setting.js";
import { createFetchHandler } from "../web/http/fetch-adapter.js";
import type { Handler } from "./options.js";

/** `basePath` says where the router is, unless the host has taken that part off the request's path. */
export function createHandler(router: Router, basePath = ""): Handler {
  const based = Router({ caseSensitive: true }).use(basePath || "/", router);
  const route: express.RequestHandler = (request, response, next) =>
    (request.baseUrl ? router : based)(request, response, next);
  const app = express().disable("x-powered-by").disable("etag").set("trust proxy", "loopback").use(route);
  const handle = (request: IncomingMessage, response: ServerResponse, next?: (error?: unknown) => void): void => {
    const { app: host, originalUrl, url = "" } = request as Partial<Request>;
    if (host && next) return void route(request as Request, response as Response, next);
    // Connect, Fastify's middie and their like take the mount path off `url`, and do not say what it was.
    const [whole, rest] = [originalUrl ?? url, url].map((each) => each.split("?")[0]!.replace(/\/$/, ""));
    if (whole!.endsWith(rest!)) Object.assign(request, { baseUrl: whole!.slice(0, whole!.length - rest!.length) });
    app(request as Request, response as Response, next!);
  };
  // A plain function, so that callers cannot come to rely on the methods of an Express router.
  return Object.assign(handle, { fetch: createFetchHandler(handle) });
}

export function readBasePath(setting: Setting): string | undefined {
  const path = setting.text()?.replace(/\/$/, "");
  return path === undefined || /^(\/[\w~.-]+)*$/.test(path) ? path : setting.fail('must be a path such as "/admin".');
}
