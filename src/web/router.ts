import { type ErrorRequestHandler, type Request, type RequestHandler, Router } from "express";
import { createAssetRouter } from "./assets.js";
import { askToSignIn } from "./helpers/form-recovery.js";
import { readFormData, toBodySource } from "./middleware/body.js";
import { pageFor, showError } from "./middleware/errors.js";
import { RequestContext } from "./http/request-context.js";
import { checkToken, sameOriginOnly, securityHeaders } from "./middleware/guards.js";
import { HttpError } from "./http/http-error.js";
import { identify } from "./middleware/identity.js";
import { type Route, controllerFor, routes } from "./routes.js";
import { sessions } from "./http/session.js";
import type { Site } from "./site/site.js";

export function createRouter(site: Site): Router {
  const contexts = new WeakMap<Request, RequestContext>();
  const getContext = (request: Request): RequestContext => {
    const ctx = contexts.get(request) ?? new RequestContext(site, request, request.res!);
    contexts.set(request, ctx);
    return ctx;
  };
  const session = sessions(site);
  const commonMiddleware = (route?: Route): RequestHandler[] => [
    async (request, response, next) => {
      const ctx = getContext(request);
      ctx.modelName = ctx.param("model");
      ctx.rememberList(ctx.modelName, ctx.query.get("list"));

      if (request.method === "POST") ctx.formData = await readFormData(toBodySource(request), route?.holds);
      await session(ctx.request, response, next);
    },
    (request, _response, next) => checkToken(getContext(request), next),
    async (request, _response, next) => {
      const ctx = getContext(request);
      await identify(ctx, request);
      // Check known drift again, so that its warning disappears as soon as the database is fixed.
      if (ctx.user && ctx.driftAround().length > 0) await site.drift.refresh();
      next();
    },
  ];
  const recoverFromError =
    ({ onError }: Route): ErrorRequestHandler =>
    async (error: unknown, request, response, next) => {
      const page = pageFor(site, error);
      if (!onError || response.headersSent || (page !== 500 && page !== 503)) return next(error);
      if (page === 500) await site.drift.refresh();
      getContext(request).report(error);
      onError(getContext(request), page);
    };

  const router = Router({ caseSensitive: true });
  router.use(securityHeaders(site.schema));
  router.use("/-/assets", createAssetRouter(site.theme));
  router.get("/-/health", health(site));
  router.use(requireRevalidation, sameOriginOnly);
  for (const route of routes) {
    const runController: RequestHandler = (request) => controllerFor(route, getContext(request))(getContext(request));
    router[route.method](route.path, ...commonMiddleware(route), runController, recoverFromError(route));
  }
  router.use(...commonMiddleware(), (request) => {
    if (getContext(request).user) throw new HttpError(404);
    return askToSignIn(getContext(request));
  });
  // Express knows an error handler by its four parameters.
  // eslint-disable-next-line @typescript-eslint/no-unused-vars
  const handleError: ErrorRequestHandler = (error: unknown, request, _response, _next) =>
    showError(getContext(request), error);
  return router.use(handleError);
}

/** Uses `no-cache`, because with `no-store` the Back button would refetch a form and lose what was typed in it. */
const requireRevalidation: RequestHandler = (_request, response, next) => {
  response.set("Cache-Control", "private, no-cache");
  next();
};

function health(site: Site): RequestHandler {
  return async (_request, response) => {
    const healthy = await site.ping().then(
      () => true,
      () => false,
    );
    response
      .status(healthy ? 200 : 503)
      .set("Cache-Control", "no-store")
      .json({ status: healthy ? "ok" : "unavailable" });
  };
}
