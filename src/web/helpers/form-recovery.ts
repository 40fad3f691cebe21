// A post that cannot be saved for want of a sign-in, a token or a database still gets its edits back.
import { bindForm } from "../forms/bind.js";
import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import type { AggregateNode } from "../../schema/model.js";
import { grantOf, noRole } from "../../schema/roles.js";
import { hostSignInPage } from "../view-models/pages/account-pages.js";
import type { ViewContext } from "../view-models/shared/context.js";
import { formPage } from "../view-models/form/form-page.js";
import { allowedNode, openEnvelope, formNode } from "./records.js";
import { noPickerData, showForm, buildFormState } from "./show-form.js";
import { showConfirmation } from "./show-delete-page.js";

/** How long edits wait for their owner to sign in again. */
const patience = 7 * 24 * 60 * 60 * 1000;

export const resumeParameter = "resume";

export function askToSignIn(ctx: RequestContext): void {
  const { site, request, response, context } = ctx;
  const isPage = request.method === "GET";
  // After a post, the content security policy would stop a redirect to another site.
  if (site.hostLogin && isPage) {
    const url = site.hostLogin.signInUrl?.(request.originalUrl);
    return url ? response.redirect(303, url) : askHostLogin(ctx, request.originalUrl);
  }
  response.redirect(
    303,
    context.paths.own("login", { next: isPage && request.path !== "/" ? request.originalUrl : undefined }),
  );
}

export function askHostLogin(ctx: RequestContext, next: string): void {
  const { site, context } = ctx;
  const waiting = next.includes(`?${resumeParameter}=`);
  ctx.render("host-sign-in", hostSignInPage(context, site.name, site.hostLogin?.signInUrl?.(next), next, waiting), 401);
}

export async function keepForm(ctx: RequestContext): Promise<void> {
  const { site, formData: pairs, user, request, context } = ctx;
  const envelope = openEnvelope(ctx, pairs);
  if (user && envelope?.userId !== user.id) throw new HttpError("forgery");
  if (!envelope) return askToSignIn(ctx);
  if (user) {
    const form = bindForm(formNode(ctx), envelope, pairs, site.signer);
    return showForm(ctx, buildFormState(form, pairs, { reason: "stale" }), 403);
  }
  // One record for each opened form, however often it is posted.
  const id = site.signer.digest("resume", envelope.formId);
  await site.store.pendingEdits.add(id, {
    userId: envelope.userId,
    // It may hold a secret.
    data: site.signer.lock("edits", pairs.toString()),
    expiresAt: new Date(Date.now() + patience),
  });
  await ctx.redirect(
    context.paths.own("login", { next: `${request.baseUrl}${request.path}?${resumeParameter}=${id}` }),
  );
}

/** Shows the edits that waited for this sign-in. False when the address names none of this user's. */
export async function resumeForm(ctx: RequestContext, node: AggregateNode): Promise<boolean> {
  const { site, actor } = ctx;
  const id = ctx.query.get(resumeParameter);
  const record = id === null ? undefined : await site.store.pendingEdits.get(id);
  const pairs = new URLSearchParams(record && site.signer.unlock("edits", record.data));
  const envelope = record && openEnvelope(ctx, pairs);
  if (envelope?.userId !== actor.user.id) return false;
  await showForm(ctx, buildFormState(bindForm(node, envelope, pairs, site.signer), pairs, { reason: "resumed" }));
  return true;
}

/** A delete has no edits to keep: it is simply asked about again. */
export async function keepRemoval(ctx: RequestContext): Promise<void> {
  const { user, request, context, formData: pairs } = ctx;
  if (!user) return ctx.redirect(context.paths.own("login", { next: request.baseUrl + request.path }));
  if (openEnvelope(ctx, pairs)?.userId !== user.id) throw new HttpError("forgery");
  await showConfirmation(
    ctx,
    allowedNode(ctx, "delete"),
    [{ tone: "warning", text: context.t("delete.resumed") }],
    403,
  );
}

/** Even the sign-in may be out of reach, so this page holds nothing but what the post itself brought. */
export function showFailedForm(ctx: RequestContext, status: 500 | 503): void {
  const { site, formData: pairs, context } = ctx;
  const envelope = openEnvelope(ctx, pairs);
  if (!envelope || (ctx.user && ctx.user.id !== envelope.userId)) throw new HttpError(503);
  const role = site.schema.roles.get(envelope.role) ?? noRole;
  const node = site.schema.seenBy(role).aggregates.get(ctx.param("model") ?? "");
  if (!node || role === noRole) throw new HttpError(503);
  const form = bindForm(node, envelope, pairs, site.signer);
  const state = buildFormState(form, pairs, { reason: status === 503 ? "unavailable" : "failed", errorId: ctx.id });
  const asOpened: ViewContext = { ...context, may: (action, model) => grantOf(role, model).can.has(action) };
  ctx.render("form", formPage(asOpened, state, noPickerData), status);
}
