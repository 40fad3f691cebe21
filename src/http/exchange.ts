import type { Request, Response } from "express";
import { type Actor, allRights, may, viewRights } from "../access/actor.js";
import type { Drift } from "../data/introspection/drift.js";
import { nodesOf } from "../schema/model.js";
import { pickersOf } from "../schema/pickers.js";
import type { User } from "../store/users.js";
import type { Context, Notice, Page } from "../view-models/context.js";
import { driftNotices } from "../view-models/drift.js";
import { Paths } from "../view-models/paths.js";
import { shellOf } from "../view-models/shell.js";
import { language, translate } from "../view-models/text/translate.js";
import { HttpError } from "./http-error.js";
import { ownRequestOf } from "./own-request.js";
import { keptIn, saveSession } from "./session.js";
import type { Site } from "./site.js";

/** One request and its answer, with what controllers need of both. */
export class Exchange {
  readonly context: Context;
  readonly query: URLSearchParams;
  user?: User;
  /** Set for a post whose CSRF token is missing or is not this session's. */
  badToken = false;
  /** The controls of a post. */
  pairs = new URLSearchParams();
  /** The model that the address names. Kept here, because Express forgets its parameters on the way to an error handler. */
  modelName?: string;
  readonly request: Request;

  constructor(
    readonly site: Site,
    original: Request,
    readonly response: Response,
  ) {
    const request = (this.request = ownRequestOf(original));
    const { url } = request;
    this.query = new URLSearchParams(url.includes("?") ? url.slice(url.indexOf("?")) : "");
    this.context = {
      t: translate,
      paths: new Paths(request.baseUrl),
      may: (action, model) => may(this.actor, action, model),
      mounted: site.mounted,
    };
  }

  get actor(): Actor {
    if (!this.user) throw new HttpError(403);
    return { id: this.user.id, name: this.user.username, rights: this.site.readOnly ? viewRights : allRights };
  }

  /** Where the database has left the schema, for the models that this model's pages read. */
  driftAround(name = this.modelName): Drift[] {
    const root = this.site.schema.aggregates.get(name ?? "");
    if (!root || this.site.drift.of().length === 0) return [];
    const own = nodesOf(root).map(({ model }) => model);
    const picked = nodesOf(root).flatMap((node) =>
      pickersOf(node).flatMap(({ target, relation }) => [target, relation.target]),
    );
    // Of a table that is only referred to, just the key and the title are read.
    const matters = ({ model, kind, column }: Drift): boolean =>
      own.includes(model) ||
      kind === "noTable" ||
      [...model.key, ...model.title].some((field) => field.column === column);
    return this.site.drift.of([...own, ...picked, ...root.model.relations.map(({ target }) => target)]).filter(matters);
  }

  param(name: string): string | undefined {
    const value: unknown = this.request.params[name];
    return typeof value === "string" ? value : undefined;
  }

  render(view: string, page: Page, status = 200): void {
    const { site, user, request, context } = this;
    // Both are missing when the session could not be loaded. The form then keeps the token that it came with.
    const session = keptIn(request);
    const csrf =
      session && typeof request.csrfToken === "function" ? request.csrfToken() : (this.pairs.get("_csrf") ?? "");
    const waiting = status === 200 ? (session?.notices ?? []) : [];
    if (waiting.length > 0) delete session?.notices;
    const drift = user && page.section ? driftNotices(context.t, this.driftAround(page.section)) : [];
    const notices = [...waiting, ...(page.notices ?? []), ...drift];
    const shell = user && shellOf(context, site.schema, site.name, user.username, site.readOnly);
    const body = site.templates.render(view, { ...page, notices, csrf });
    const frame = {
      language,
      title: page.title,
      section: page.section,
      site: site.name,
      assets: context.paths.own("assets"),
      shell,
      csrf,
      body,
    };
    this.response.status(status).type("html").send(site.templates.render("layout", frame));
  }

  /** The notices are shown on the next page. */
  async redirect(path: string, notices: readonly Notice[] = []): Promise<void> {
    if (notices.length > 0) {
      Object.assign(keptIn(this.request) ?? {}, { notices });
      // What they tell of has happened, even if it cannot be told.
      await saveSession(this.request).catch((error: unknown) =>
        this.site.log.error(error, "A message could not be stored"),
      );
    }
    this.response.redirect(303, path);
  }
}
