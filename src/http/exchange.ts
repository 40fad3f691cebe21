import type { Request, Response } from "express";
import { type Actor, allRights, may, viewRights } from "../access/actor.js";
import type { User } from "../store/users.js";
import type { Context, Notice, Page } from "../view-models/context.js";
import { Paths } from "../view-models/paths.js";
import { shellOf } from "../view-models/shell.js";
import { language, translate } from "../view-models/text/translate.js";
import { HttpError } from "./http-error.js";
import { saveSession } from "./session.js";
import type { Site } from "./site.js";
import type { Templates } from "./templates.js";

/** One request and its answer, with what controllers need of both. */
export class Exchange {
  readonly context: Context;
  readonly query: URLSearchParams;
  user?: User;
  /** Set for a post whose CSRF token is missing or is not this session's. */
  badToken = false;
  private parsed?: URLSearchParams;

  constructor(
    readonly site: Site,
    private readonly templates: Templates,
    readonly request: Request,
    readonly response: Response,
  ) {
    const { url } = request;
    this.query = new URLSearchParams(url.includes("?") ? url.slice(url.indexOf("?")) : "");
    this.context = {
      t: translate,
      paths: new Paths(request.baseUrl),
      may: (action, model) => may(this.actor, action, model),
    };
  }

  get actor(): Actor {
    if (!this.user) throw new HttpError(403);
    return { id: this.user.id, name: this.user.username, rights: this.site.readOnly ? viewRights : allRights };
  }

  /** The post as flat pairs. Express's own parser would drop controls past 1,000 and reshape the rest. */
  get pairs(): URLSearchParams {
    return (this.parsed ??= new URLSearchParams(typeof this.request.body === "string" ? this.request.body : ""));
  }

  param(name: string): string | undefined {
    const value: unknown = this.request.params[name];
    return typeof value === "string" ? value : undefined;
  }

  render(view: string, page: Page, status = 200): void {
    const { site, user, request, context } = this;
    // Both are missing when the session could not be loaded. The form then keeps the token that it came with.
    const session = request.session as Request["session"] | undefined;
    const csrf = session && "csrfToken" in request ? request.csrfToken() : (this.pairs.get("_csrf") ?? "");
    const waiting = status === 200 ? (session?.notices ?? []) : [];
    if (waiting.length > 0) delete session?.notices;
    const notices = [...waiting, ...(page.notices ?? [])];
    const shell = user && shellOf(context, site.schema, site.name, user.username, site.readOnly);
    const body = this.templates.render(view, { ...page, notices, csrf });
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
    this.response.status(status).type("html").send(this.templates.render("layout", frame));
  }

  /** The notices are shown on the next page. */
  async redirect(path: string, notices: readonly Notice[] = []): Promise<void> {
    if (notices.length > 0) {
      this.request.session.notices = [...notices];
      // What they tell of has happened, even if it cannot be told.
      await saveSession(this.request).catch((error: unknown) =>
        this.site.log.error(error, "A message could not be stored"),
      );
    }
    this.response.redirect(303, path);
  }
}
