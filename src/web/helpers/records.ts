import { assertMay } from "../../access/actor.js";
import type { Limits } from "../../database/read/load-aggregate.js";
import { reservedControls } from "../forms/control-names.js";
import type { Envelope, FormSubject } from "../forms/signer.js";
import { type Snapshot, takeSnapshot } from "../../merge/snapshot.js";
import type { RequestContext } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import type { AggregateNode } from "../../schema/model.js";
import type { Action } from "../../schema/roles.js";
import { valuesOfKey } from "../../schema/row-key.js";

/** How much of an aggregate one page holds. */
const pageLimits: Limits = { rows: 2000, links: 200 };

/** The aggregate that the address names. */
function nodeOf(ctx: RequestContext): AggregateNode {
  const node = ctx.schema.aggregates.get(ctx.param("model") ?? "");
  if (!node) throw new HttpError(404);
  return node;
}

export function allowedNode(ctx: RequestContext, action: Action): AggregateNode {
  const node = nodeOf(ctx);
  assertMay(ctx.actor, action, node.model);
  return node;
}

/** The record that the address names, as a page shows it. */
export async function loadSnapshot(ctx: RequestContext, node: AggregateNode): Promise<Snapshot> {
  const { repository, signer } = ctx.site;
  const key = valuesOfKey(node.model.key, ctx.param("key") ?? "");
  const entity = key && (await repository.load(ctx.actor, node, key, { limits: pageLimits }));
  if (!entity) throw new HttpError(404);
  return takeSnapshot(node, entity, signer.digest);
}

export function seal(ctx: RequestContext, node: AggregateNode, base: Snapshot | undefined): string {
  return ctx.site.signer.seal({ model: node.model.name, key: base?.key ?? "" }, ctx.actor.user, base);
}

/** What a post carries, if it was signed for this address. Whether it was signed for this user is the caller's to check. */
export function openEnvelope(ctx: RequestContext, pairs: URLSearchParams): Envelope | undefined {
  return ctx.site.signer.open(subjectOf(ctx), pairs.get(reservedControls.base) ?? "");
}

export function ownEnvelope(ctx: RequestContext, pairs: URLSearchParams): Envelope {
  const envelope = openEnvelope(ctx, pairs);
  if (envelope?.userId !== ctx.actor.user.id) throw new HttpError(400);
  return envelope;
}

/** An undo is signed for its entry, and a bulk change for its model, under names that no record can have. */
export function subjectOf(ctx: RequestContext): FormSubject {
  const key = /\/-\/bulk\/?$/.test(ctx.request.path) ? "-" : (ctx.param("key") ?? ctx.param("entry") ?? "");
  return { model: ctx.param("model") ?? "-", key };
}

export function formNode(ctx: RequestContext): AggregateNode {
  return allowedNode(ctx, ctx.param("key") === undefined ? "create" : "update");
}
