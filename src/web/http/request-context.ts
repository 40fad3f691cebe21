import { randomBytes } from "node:crypto";
import type { Request, Response } from "express";
import { type Actor, managesUsers, may } from "../../access/actor.js";
import { findStopReason } from "../../database/client/statement-limits.js";
import type { Drift } from "../../database/catalog/drift.js";
import { nodesOf } from "../../schema/model.js";
import { pickersOf } from "../../schema/pickers.js";
import type { SignedInUser } from "../../schema/roles.js";
import { type User } from "../../state/users.js";
import type { ViewContext, Notice, Page } from "../view-models/shared/context.js";
import { driftNotices } from "../view-models/shared/drift.js";
import { Paths } from "../view-models/shared/paths.js";
import { buildShell } from "../view-models/shared/shell.js";
import { roleLabel } from "../view-models/pages/user-pages.js";
import { assetsOf } from "../site/assets.js";
import { compressPage } from "./compression.js";
import { HttpError } from "./http-error.js";
import { isolateRequest } from "./express-internals.js";
import { sessionData, saveSession } from "./session.js";
import type { Site } from "../site/site.js";
import type { Schema } from "../../schema/schema.js";
import { actorFor, buildViewContext, redactError, type UserContext } from "./user-context.js";
import { reservedControls } from "../forms/control-names.js";

/** The longest `Location` header. Proxies commonly allow 4 KiB of response headers, and the other headers need a third. */
export const maxRedirectLength = 2400;

/** One request and its response, with the helpers that controllers need. */
export class RequestContext implements UserContext {
  context: ViewContext;
  readonly query: URLSearchParams;
  /** Identifies the request in the log. */
  readonly id = randomBytes(6).toString("hex");
  /** Present when the user is one of Regraft's own. */
  account?: User;
  /** In place of `account`, while a second factor is due. Nobody is signed in then. */
  pendingAccount?: User;
  private currentActor?: Actor;
  /** Set for a post whose CSRF token is missing or is not this session's. */
  badToken = false;
  /** The fields of a POST body. Empty for other methods. */
  formData = new URLSearchParams();
  /**
   * The model that the URL names. Stored here, because Express drops route parameters before it calls an error handler.
   */
  modelName?: string;
  readonly request: Request;
  private isClosed = false;

  constructor(
    readonly site: Site,
    original: Request,
    readonly response: Response,
  ) {
    const request = (this.request = isolateRequest(original));
    if (!response.headersSent) response.set("X-Request-Id", this.id);
    response.once("close", () => (this.isClosed = true));
    const { url } = request;
    this.query = new URLSearchParams(url.includes("?") ? url.slice(url.indexOf("?")) : "");
    this.context = buildViewContext(site, new Paths(request.baseUrl), () => this.actor);
  }

  /** True once nobody waits for a page. A post is never given up, because it may be a save. */
  readonly isAbandoned = (): boolean => this.isClosed && this.request.method !== "POST";

  /** Makes the URLs of this model's records carry the list's query, so that they lead back to the same list. */
  rememberList(model: string | undefined, query: string | null): void {
    const origin = model && query ? { model, query: new URLSearchParams(query).toString() } : undefined;
    this.context = { ...this.context, paths: new Paths(this.request.baseUrl, origin) };
  }

  admit(user: SignedInUser): void {
    this.currentActor = actorFor(this.site, user);
  }

  get user(): SignedInUser | undefined {
    return this.currentActor?.user;
  }

  get actor(): Actor {
    if (!this.currentActor) throw new HttpError(403);
    return this.currentActor;
  }

  /** The schema as the user's role sees it. */
  get schema(): Schema {
    return this.site.schema.seenBy(this.actor.role);
  }

  readonly report = (error: unknown, what = "A request failed"): void => {
    const { site, request, formData, id } = this;
    if (error instanceof Error && findStopReason(error) === "cancelled") return;
    site.log.error(
      { requestId: id, method: request.method, path: request.path, error: redactError(site, error, formData) },
      what,
    );
  };

  /** Logs an event that is not an error but that someone may need to trace later. */
  note(what: string): void {
    this.site.log.info({ requestId: this.id, user: this.user?.name }, what);
  }

  /** Lists the differences between the database and the schema that affect this model's pages. */
  driftAround(name = this.modelName): Drift[] {
    const root = this.site.schema.aggregates.get(name ?? "");
    if (!root || this.site.drift.of().length === 0 || !may(this.actor, "view", root.model)) return [];
    const own = nodesOf(root).map(({ model }) => model);
    const picked = nodesOf(root).flatMap((node) =>
      pickersOf(node).flatMap(({ target, relation }) => [target, relation.target]),
    );
    // For a table that is only referenced, only drift in its key and title columns matters, since no others are read.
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

  /** If the session could not be loaded, there is no new token. A form then keeps the one that was posted. */
  get csrfToken(): string {
    const { request, formData } = this;
    return sessionData(request) && typeof request.csrfToken === "function"
      ? request.csrfToken()
      : (formData.get(reservedControls.csrf) ?? "");
  }

  render(view: string, page: Page, status = 200): void {
    const { site, request, response } = this;
    const body = Buffer.from(this.html(view, page, status));
    response.status(status).type("html");
    // A host may have middleware that reads or rewrites pages.
    response.send(site.mounted ? body : compressPage(request, response, body, maxRedirectLength));
  }

  html(view: string, page: Page, status: number): string {
    const { site, user, request, context, csrfToken: csrf } = this;
    const session = sessionData(request);
    const flashNotices = status === 200 ? (session?.notices ?? []) : [];
    if (flashNotices.length > 0) delete session?.notices;
    const drift = user && page.section ? driftNotices(context.t, this.driftAround(page.section)) : [];
    const notices = [...flashNotices, ...(page.notices ?? []), ...drift];
    const shell =
      user &&
      !page.bare &&
      buildShell(context, this.schema, page.section, {
        site: site.name,
        user: user.name,
        role: roleLabel(context.t, this.actor.role),
        readOnly: site.readOnly,
        ownLogin: !site.hostLogin,
        hasPassword: !!this.account && !this.account.isExternal,
        managesUsers: !site.hostLogin && managesUsers(this.actor),
      });
    const body = site.templates.render(view, { ...page, notices, csrf });
    const assets = context.paths.own(`assets/v-${assetsOf(site.theme).version}`);
    const frame = {
      language: site.t.language,
      title: page.title,
      section: page.section,
      site: site.name,
      assets,
      files: user && context.paths.own("files"),
      logo: `${assets}/${site.theme.logo ? "logo" : "icon.svg"}`,
      themed: site.theme.css !== undefined,
      shell,
      csrf,
      body,
    };
    return site.templates.render("layout", frame);
  }

  async redirect(path: string, notices: readonly Notice[] = []): Promise<void> {
    await this.announce(notices);
    if (path.length <= maxRedirectLength) return this.response.redirect(303, path);
    this.response.type("html").send(this.site.templates.render("redirect", { path, language: this.site.t.language }));
  }

  /** Stores notices in the session, to be shown on the next page. */
  async announce(notices: readonly Notice[]): Promise<void> {
    if (notices.length === 0) return;
    Object.assign(sessionData(this.request) ?? {}, { notices });
    // Only log a failure to store the notices, because the action that they report has already happened.
    await saveSession(this.request).catch((error: unknown) => this.report(error, "A message could not be stored"));
  }
}
