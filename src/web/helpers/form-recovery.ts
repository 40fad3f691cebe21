// Gives users their edits back when a post cannot be saved because the sign-in, the CSRF token or the database is
// missing.
import { bindForm } from "../forms/bind.js";
import { type RequestContext, maxRedirectLength } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import type { AggregateNode } from "../../schema/model.js";
import { grantOf } from "../../schema/roles.js";
import { hostSignInPage } from "../view-models/pages/account-pages.js";
import type { ViewContext } from "../view-models/shared/context.js";
import { type FormPage, type FormState, formPage } from "../view-models/form/form-page.js";
import { buildFormState } from "./form-editor.js";
import { requireAllowedNode, openEnvelope, formNode, subjectOf } from "./records.js";
import { showForm } from "./show-form.js";
import { showConfirmation } from "./show-delete-page.js";
import { isFromScript, readAction } from "../forms/actions.js";
import type { Envelope } from "../forms/signer.js";
import { FormDrafts } from "./form-drafts.js";
import { continueSignIn, showSignIn } from "./sign-in.js";
import { noPickerData } from "../view-models/form/form-data.js";

/** How long unsaved edits are kept for their author to sign in again. */
const pendingEditsLifetimeMs = 7 * 24 * 60 * 60 * 1000;

export const resumeParameter = "resume";

/** What differs between the form of a record and the editable cells of a list. */
export interface FormKind {
  readonly nodeOf: (aggregate: AggregateNode) => AggregateNode | undefined;
  /** Throws unless the user may use the form. */
  readonly requireNode: (ctx: RequestContext) => AggregateNode;
  readonly show: (ctx: RequestContext, state: FormState, status?: number) => Promise<void>;
  /** Builds the page without reading anything. */
  readonly buildOfflinePage: (context: ViewContext, state: FormState) => FormPage;
}

const recordFormKind: FormKind = {
  nodeOf: (aggregate) => aggregate,
  requireNode: formNode,
  show: showForm,
  buildOfflinePage: (context, state) => formPage(context, state, noPickerData),
};

export async function askToSignIn(ctx: RequestContext): Promise<void> {
  const { site, request, context } = ctx;
  const isPage = request.method === "GET";
  // Redirect to the host's sign-in only for a GET. After a POST, the content security policy blocks a redirect to
  // another site.
  if (site.hostLogin && isPage) {
    const url = site.hostLogin.signInUrl?.(request.originalUrl);
    return url ? ctx.redirect(url) : askHostLogin(ctx, request.originalUrl);
  }
  const next = isPage && request.path !== "/" ? request.originalUrl : undefined;
  const path = context.paths.own("login", { next });
  // With a long `next`, the redirect would exceed a proxy's header limit. So show the sign-in here, with `next` in its form.
  if (path.length <= maxRedirectLength) return ctx.redirect(path);
  return ctx.pendingAccount ? continueSignIn(ctx, false, next) : showSignIn(ctx, 401, undefined, next);
}

export function askHostLogin(ctx: RequestContext, next: string): void {
  const { site, context } = ctx;
  const hasPendingEdits = next.includes(`?${resumeParameter}=`);
  ctx.render(
    "host-sign-in",
    hostSignInPage(context, site.name, site.hostLogin?.signInUrl?.(next), next, hasPendingEdits),
    401,
  );
}

export async function keepForm(ctx: RequestContext, kind = recordFormKind): Promise<void> {
  const { site, formData, user, request, context } = ctx;
  const envelope = openEnvelope(ctx, formData);
  if (user && envelope?.userId !== user.id) throw new HttpError("forgery");
  if (!envelope) return askToSignIn(ctx);
  if (isFromScript(formData)) return keepDraft(ctx, envelope, kind);
  if (user) {
    const form = bindForm(kind.requireNode(ctx), envelope, formData, site.signer);
    return kind.show(ctx, buildFormState(form, formData, { reason: "stale" }), 403);
  }
  if (!(await authorExists(ctx, envelope))) throw new HttpError(403);
  // Derive the id from the form's, so that posting one form repeatedly stores only one record.
  const id = site.signer.digest("resume", envelope.formId);
  await site.store.pendingEdits.addLong(id, {
    userId: envelope.userId,
    // Encrypt the edits, because they may include a secret.
    data: site.signer.lock("edits", formData.toString()),
    expiresAt: new Date(Date.now() + pendingEditsLifetimeMs),
  });
  const list = ctx.query.get("list");
  const query = new URLSearchParams({ [resumeParameter]: id, ...(list && list.length < 500 && { list }) });
  await ctx.redirect(context.paths.own("login", { next: `${request.baseUrl}${request.path}?${query.toString()}` }));
}

/** The signed base proves whose form it is, so a draft is kept even after the sign-in has expired. Nothing is read. */
async function keepDraft(ctx: RequestContext, envelope: Envelope, kind: FormKind): Promise<void> {
  const { site, formData, response } = ctx;
  const { userId } = envelope;
  const node = findOpenedNode(ctx, envelope, kind);
  const mayKeep = readAction(formData, "draft") !== undefined && (await authorExists(ctx, envelope));
  if (!node || !mayKeep) return void response.status(403).json({});
  const drafts = new FormDrafts(site, { userId, subject: node.model.name, key: subjectOf(ctx).key });
  response.json({ isKept: await drafts.keep(bindForm(node, envelope, formData, site.signer), formData) });
}

/** False if the form's user has been removed. A host's users cannot be looked up, so they count as existing. */
async function authorExists({ site }: RequestContext, { userId }: Envelope): Promise<boolean> {
  return !!(site.hostLogin ?? (await site.store.users.byId(userId)));
}

/** The aggregate as the role that opened the form sees it. */
function findOpenedNode(ctx: RequestContext, envelope: Envelope, kind: FormKind): AggregateNode | undefined {
  const { schema } = ctx.site;
  const role = schema.roles.get(envelope.role);
  const aggregate = role && schema.seenBy(role).aggregates.get(ctx.param("model") ?? "");
  return aggregate && kind.nodeOf(aggregate);
}

/** Shows the edits that were kept until this sign-in. Returns false when the URL names no edits of this user's. */
export async function resumeForm(ctx: RequestContext, node: AggregateNode, kind = recordFormKind): Promise<boolean> {
  const { site, actor } = ctx;
  const id = ctx.query.get(resumeParameter);
  const locked = id === null ? undefined : await site.store.pendingEdits.getLong(id);
  const formData = new URLSearchParams(locked && site.signer.unlock("edits", locked));
  const envelope = locked ? openEnvelope(ctx, formData) : undefined;
  if (envelope?.userId !== actor.user.id) return false;
  await kind.show(
    ctx,
    buildFormState(bindForm(node, envelope, formData, site.signer), formData, { reason: "resumed" }),
  );
  return true;
}

/**
 * Handles a delete posted without a sign-in or a valid CSRF token. There are no edits to keep, so it just asks again.
 */
export async function askToDeleteAgain(ctx: RequestContext): Promise<void> {
  const { user, request, context, formData } = ctx;
  if (!user) return ctx.redirect(context.paths.own("login", { next: request.baseUrl + request.path }));
  if (openEnvelope(ctx, formData)?.userId !== user.id) throw new HttpError("forgery");
  await showConfirmation(
    ctx,
    requireAllowedNode(ctx, "delete"),
    [{ tone: "warning", text: context.t("delete.resumed") }],
    403,
  );
}

/** Shows the form again after an error, using only the posted data, because even the session may be unavailable. */
export function showFailedForm(ctx: RequestContext, status: 500 | 503, kind = recordFormKind): void {
  const { site, formData, context } = ctx;
  const envelope = openEnvelope(ctx, formData);
  if (!envelope || (ctx.user && ctx.user.id !== envelope.userId)) throw new HttpError(503);
  const [role, node] = [site.schema.roles.get(envelope.role), findOpenedNode(ctx, envelope, kind)];
  if (!role || !node) throw new HttpError(503);
  const form = bindForm(node, envelope, formData, site.signer);
  const state = buildFormState(form, formData, { reason: status === 503 ? "unavailable" : "failed", errorId: ctx.id });
  const asOpened: ViewContext = { ...context, may: (action, model) => grantOf(role, model).can.has(action) };
  ctx.render("form", kind.buildOfflinePage(asOpened, state), status);
}
