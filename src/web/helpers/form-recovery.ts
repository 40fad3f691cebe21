// A post that cannot be saved for want of a sign-in, a token or a database still gets its edits back.
import { bindForm } from "../forms/bind.js";
import type { Exchange } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import type { AggregateNode } from "../../schema/model.js";
import { grantOf, noRole } from "../../schema/roles.js";
import { hostSignInPage } from "../view-models/pages/account-pages.js";
import type { Context } from "../view-models/shared/context.js";
import { formPage } from "../view-models/form/form-page.js";
import { allowedNode, envelopeOf, formNode } from "./records.js";
import { noPickerData, showForm, stateOf } from "./show-form.js";
import { showConfirmation } from "./show-delete-page.js";

/** How long edits wait for their owner to sign in again. */
const patience = 7 * 24 * 60 * 60 * 1000;

export const resumeParameter = "resume";

export function askToSignIn(exchange: Exchange): void {
  const { site, request, response, context } = exchange;
  const isPage = request.method === "GET";
  // After a post, the content security policy would stop a redirect to another site.
  if (site.hostLogin && isPage) {
    const url = site.hostLogin.signInUrl?.(request.originalUrl);
    return url ? response.redirect(303, url) : askHostLogin(exchange, request.originalUrl);
  }
  response.redirect(
    303,
    context.paths.own("login", { next: isPage && request.path !== "/" ? request.originalUrl : undefined }),
  );
}

export function askHostLogin(exchange: Exchange, next: string): void {
  const { site, context } = exchange;
  const waiting = next.includes(`?${resumeParameter}=`);
  exchange.render(
    "host-sign-in",
    hostSignInPage(context, site.name, site.hostLogin?.signInUrl?.(next), next, waiting),
    401,
  );
}

export async function keepForm(exchange: Exchange): Promise<void> {
  const { site, pairs, user, request, context } = exchange;
  const envelope = envelopeOf(exchange, pairs);
  if (user && envelope?.userId !== user.id) throw new HttpError("forgery");
  if (!envelope) return askToSignIn(exchange);
  if (user) {
    const form = bindForm(formNode(exchange), envelope, pairs, site.signer);
    return showForm(exchange, stateOf(form, pairs, { reason: "stale" }), 403);
  }
  // One record for each opened form, however often it is posted.
  const id = site.signer.digest("resume", envelope.formId);
  await site.store.waitingEdits.add(id, {
    userId: envelope.userId,
    // It may hold a secret.
    data: site.signer.lock("edits", pairs.toString()),
    expiresAt: new Date(Date.now() + patience),
  });
  await exchange.redirect(
    context.paths.own("login", { next: `${request.baseUrl}${request.path}?${resumeParameter}=${id}` }),
  );
}

/** Shows the edits that waited for this sign-in. False when the address names none of this user's. */
export async function resumeForm(exchange: Exchange, node: AggregateNode): Promise<boolean> {
  const { site, actor } = exchange;
  const id = exchange.query.get(resumeParameter);
  const record = id === null ? undefined : await site.store.waitingEdits.get(id);
  const pairs = new URLSearchParams(record && site.signer.unlock("edits", record.data));
  const envelope = record && envelopeOf(exchange, pairs);
  if (envelope?.userId !== actor.user.id) return false;
  await showForm(exchange, stateOf(bindForm(node, envelope, pairs, site.signer), pairs, { reason: "resumed" }));
  return true;
}

/** A delete has no edits to keep: it is simply asked about again. */
export async function keepRemoval(exchange: Exchange): Promise<void> {
  const { user, request, context, pairs } = exchange;
  if (!user) return exchange.redirect(context.paths.own("login", { next: request.baseUrl + request.path }));
  if (envelopeOf(exchange, pairs)?.userId !== user.id) throw new HttpError("forgery");
  await showConfirmation(
    exchange,
    allowedNode(exchange, "delete"),
    [{ tone: "warning", text: context.t("delete.resumed") }],
    403,
  );
}

/** Even the sign-in may be out of reach, so this page holds nothing but what the post itself brought. */
export function showFailedForm(exchange: Exchange, status: 500 | 503): void {
  const { site, pairs, context } = exchange;
  const envelope = envelopeOf(exchange, pairs);
  if (!envelope || (exchange.user && exchange.user.id !== envelope.userId)) throw new HttpError(503);
  const role = site.schema.roles.get(envelope.role) ?? noRole;
  const node = site.schema.seenBy(role).aggregates.get(exchange.param("model") ?? "");
  if (!node || role === noRole) throw new HttpError(503);
  const form = bindForm(node, envelope, pairs, site.signer);
  const state = stateOf(form, pairs, { reason: status === 503 ? "unavailable" : "failed", errorId: exchange.id });
  const asOpened: Context = { ...context, may: (action, model) => grantOf(role, model).can.has(action) };
  exchange.render("form", formPage(asOpened, state, noPickerData), status);
}
