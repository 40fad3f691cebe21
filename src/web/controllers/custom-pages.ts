// The pages and files that the developer adds with the options `pages` and `assets`.
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { runUserCode } from "../../save/user-code/run.js";
import type { CustomPage } from "../../schema/appearance.js";
import { noRole } from "../../schema/roles.js";
import { HttpError } from "../http/http-error.js";
import type { RequestContext } from "../http/request-context.js";

export async function customPage(ctx: RequestContext): Promise<void> {
  const { site, actor, request, context } = ctx;
  const page = site.schema.appearance.pages.find(({ name }) => name === ctx.param("page"));
  if (!page) throw new HttpError(404);
  if (!page.roles.includes(actor.role.name)) throw new HttpError(403);
  const method = request.method === "POST" ? "POST" : "GET";
  if (method === "POST" && site.readOnly) throw new HttpError(403, "obstacle.readOnlySite");

  const messages = new WeakMap<object, string | undefined>();
  const redirect = ({ path, message }: { path?: string; message?: string } = {}): Response => {
    // A backslash or a second slash would make it an address on another site.
    const location =
      path === undefined ? context.paths.page(page.name) : context.paths.home() + path.replace(/^[/\\\s]+/, "");
    const answer = new Response(null, {
      status: 303,
      headers: { location: encodeURI(location).replaceAll("%25", "%") },
    });
    messages.set(answer, message);
    return answer;
  };
  const event = { method, query: ctx.query, form: ctx.formData, user: actor.user, prisma: site.client, redirect };
  const result = await runUserCode(`pages.${page.name}.handler`, () => page.handler?.(event));
  if (!(result instanceof Response)) return renderPage(ctx, page, result ?? {});
  const text = messages.get(result);
  await ctx.announce(text === undefined ? [] : [{ tone: "success", text }]);
  await sendResponse(ctx, result);
}

export function customFile(ctx: RequestContext): Promise<void> {
  const { site, request, response, actor } = ctx;
  const { assets: root } = site.schema.appearance;
  if (root === undefined) throw new HttpError(404);
  if (actor.role === noRole) throw new HttpError(403);
  const path = [request.params.path ?? []].flat().join("/");
  return new Promise((resolve, reject) => {
    response.sendFile(path, { root, cacheControl: false }, (error) =>
      error && !response.headersSent ? reject(new HttpError(404)) : resolve(),
    );
  });
}

function renderPage(ctx: RequestContext, { name, label, view }: CustomPage, values: object): void {
  const { site, actor, context, csrfToken: csrf } = ctx;
  if (view === undefined) throw new TypeError(`pages.${name} has no view, so its handler must return a Response.`);
  const places = { base: context.paths.home().slice(0, -1), files: context.paths.own("files") };
  const content = site.templates.render(`pages/${name}`, { user: actor.user, ...places, ...values, csrf });
  const page = { title: label, section: `-page-${name}`, content };
  ctx.render("custom-page", page);
}

async function sendResponse({ response }: RequestContext, { status, headers, body }: Response): Promise<void> {
  response.status(status);
  for (const [name, value] of headers) {
    if (name === "set-cookie") response.append(name, value);
    else response.setHeader(name, value);
  }
  if (!body) return void response.end();
  await pipeline(Readable.fromWeb(body), response).catch((error: unknown) => {
    if ((error as { code?: string }).code !== "ERR_STREAM_PREMATURE_CLOSE") throw error;
  });
}
