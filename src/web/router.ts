import { type ErrorRequestHandler, type Request, type RequestHandler, Router } from "express";
import { createAssetRouter } from "./assets.js";
import { askToSignIn } from "./helpers/form-recovery.js";
import { readFormData, toBodySource } from "./middleware/body.js";
import { pageFor, showError } from "./middleware/errors.js";
import { RequestContext } from "./http/request-context.js";
import { checkToken, sameOriginOnly, securityHeaders, warnOfUntrustedProxy } from "./middleware/guards.js";
import { health } from "./middleware/health.js";
import { HttpError } from "./http/http-error.js";
import { identify } from "./middleware/identity.js";
import { LoadGuard } from "./middleware/load.js";
import { type Route, controllerFor, routes } from "./routes.js";
import { createSessionLoader } from "./http/session.js";
import type { Site } from "./site/site.js";

const noRoute: Route = {
  method: "get",
  path: "",
  open: true,
  controller(ctx) {
    if (ctx.user) throw new HttpError(404);
    return askToSignIn(ctx);
  },
  onAuthFailure: (ctx) => noRoute.controller(ctx),
};

export function createRouter(site: Site): Router {
  const contexts = new WeakMap<Request, RequestContext>();
  const getContext = (request: Request): RequestContext => {
    const ctx = contexts.get(request) ?? new RequestContext(site, request, request.res!);
    contexts.set(request, ctx);
    return ctx;
  };
  const [loadSession, load] = [createSessionLoader(site), new LoadGuard(site)];
  const serve =
    (route: Route): RequestHandler =>
    async (request) => {
      const ctx = getContext(request);
      ctx.modelName = ctx.param("model");
      ctx.rememberList(ctx.modelName, ctx.query.get("list"));
      // The body comes first, so that a form can be given back whatever fails later.
      if (request.method === "POST") ctx.formData = await readFormData(toBodySource(request), route.holds);
      await load.run(ctx, route, async () => {
        await loadSession(ctx.request, ctx.response);
        await checkToken(ctx);
        await identify(ctx, request);
        // Check known drift again, so that its warning disappears as soon as the database is fixed.
        if (ctx.user && ctx.driftAround().length > 0) await site.drift.refresh();
        await controllerFor(route, ctx)(ctx);
      });
    };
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
  router.use(requireRevalidation, warnOfUntrustedProxy(site), sameOriginOnly);
  for (const route of routes) router[route.method](route.path, serve(route), recoverFromError(route));
  router.use(serve(noRoute));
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
