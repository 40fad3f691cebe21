// Finds the model and the record that a request is for, and signs and verifies the snapshot in a form.

import { assertMay } from "../../access/actor.js";
import type { Values } from "../../column-types/value.js";
import type { Limits } from "../../database/read/load-aggregate.js";
import { listFormKey } from "../../schema/list-form.js";
import { reservedControls } from "../forms/control-names.js";
import type { Envelope, FormSubject } from "../forms/signer.js";
import { type Snapshot, takeSnapshot } from "../../merge/snapshot.js";
import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import type { AggregateNode, Model } from "../../schema/model.js";
import type { Action } from "../../schema/roles.js";
import { valuesOfKey } from "../../schema/row-key.js";
import type { UserContext } from "../http/user-context.js";

/** How much of an aggregate one page holds. */
const pageLimits: Limits = { rows: 2000, links: 200 };

const bulkKey = "-";

/** Returns the aggregate that the URL names. */
function requireNode(ctx: RequestContext): AggregateNode {
  const node = ctx.schema.aggregates.get(ctx.param("model") ?? "");
  if (!node) throw new HttpError(404);
  return node;
}

export function requireAllowedNode(ctx: RequestContext, action: Action): AggregateNode {
  const node = requireNode(ctx);
  assertMay(ctx.actor, action, node.model);
  return node;
}

/** Loads the record that the URL names, up to the limits of one page. */
export async function loadSnapshot(ctx: RequestContext, node: AggregateNode): Promise<Snapshot> {
  const key = valuesOfKey(node.model.key, ctx.param("key") ?? "");
  const snapshot = key && (await readSnapshot(ctx, node, key));
  if (!snapshot) throw new HttpError(404);
  return snapshot;
}

export async function readSnapshot(
  { site, actor }: UserContext,
  node: AggregateNode,
  key: Values,
): Promise<Snapshot | undefined> {
  const entity = await site.repository.load(actor, node, key, { limits: pageLimits });
  return entity && takeSnapshot(node, entity, site.signer.digest);
}

export function signFormBase(ctx: RequestContext, node: AggregateNode, base: Snapshot | undefined): string {
  return ctx.site.signer.seal({ model: node.model.name, key: base?.key ?? "" }, ctx.actor.user, base);
}

/**
 * Returns the post's envelope if it was signed for this URL. The caller must check that it was signed for this user.
 */
export function openEnvelope(ctx: RequestContext, formData: URLSearchParams): Envelope | undefined {
  return ctx.site.signer.open(subjectOf(ctx), formData.get(reservedControls.base) ?? "");
}

export function requireOwnEnvelope(ctx: RequestContext, formData: URLSearchParams): Envelope {
  const envelope = openEnvelope(ctx, formData);
  if (envelope?.userId !== ctx.actor.user.id) throw new HttpError(400);
  return envelope;
}

/**
 * Returns what a form is signed for. An undo is signed for its history entry and a bulk change for its model, both
 * with `-` in place of the model or the key.
 */
export function subjectOf(ctx: RequestContext): FormSubject {
  const [, page] = /^\/[^/]+\/-\/(bulk|edit)\/?$/.exec(ctx.request.path) ?? [];
  const key = page ? (page === "edit" ? listFormKey : bulkKey) : (ctx.param("key") ?? ctx.param("entry") ?? "");
  return { model: ctx.param("model") ?? "-", key };
}

export function bulkSubjectOf({ name }: Model): FormSubject {
  return { model: name, key: bulkKey };
}

export function formNode(ctx: RequestContext): AggregateNode {
  return requireAllowedNode(ctx, ctx.param("key") === undefined ? "create" : "update");
}
