import { assertMay } from "../../access/actor.js";
import type { Limits } from "../../database/read/load-aggregate.js";
import { own } from "../forms/control-names.js";
import type { Envelope, Subject } from "../forms/signer.js";
import { type Snapshot, snapshotOf } from "../../merge/snapshot.js";
import type { Exchange } from "../http/request-context.js";
import { HttpError } from "../http/http-error.js";
import type { AggregateNode } from "../../schema/model.js";
import type { Action } from "../../schema/roles.js";
import { valuesOfKey } from "../../schema/row-key.js";

/** How much of an aggregate one page holds. */
const pageLimits: Limits = { rows: 2000, links: 200 };

/** The aggregate that the address names. */
function nodeOf(exchange: Exchange): AggregateNode {
  const node = exchange.schema.aggregates.get(exchange.param("model") ?? "");
  if (!node) throw new HttpError(404);
  return node;
}

export function allowedNode(exchange: Exchange, action: Action): AggregateNode {
  const node = nodeOf(exchange);
  assertMay(exchange.actor, action, node.model);
  return node;
}

/** The record that the address names, as a page shows it. */
export async function loadSnapshot(exchange: Exchange, node: AggregateNode): Promise<Snapshot> {
  const { repository, signer } = exchange.site;
  const key = valuesOfKey(node.model.key, exchange.param("key") ?? "");
  const entity = key && (await repository.load(exchange.actor, node, key, { limits: pageLimits }));
  if (!entity) throw new HttpError(404);
  return snapshotOf(node, entity, signer.digest);
}

export function seal(exchange: Exchange, node: AggregateNode, base: Snapshot | undefined): string {
  return exchange.site.signer.seal({ model: node.model.name, key: base?.key ?? "" }, exchange.actor.user, base);
}

/** What a post carries, if it was signed for this address. Whether it was signed for this user is the caller's to check. */
export function envelopeOf(exchange: Exchange, pairs: URLSearchParams): Envelope | undefined {
  return exchange.site.signer.open(subjectOf(exchange), pairs.get(own.base) ?? "");
}

export function ownEnvelope(exchange: Exchange, pairs: URLSearchParams): Envelope {
  const envelope = envelopeOf(exchange, pairs);
  if (envelope?.userId !== exchange.actor.user.id) throw new HttpError(400);
  return envelope;
}

/** An undo is signed for its entry, and a bulk change for its model, under names that no record can have. */
export function subjectOf(exchange: Exchange): Subject {
  const key = /\/-\/bulk\/?$/.test(exchange.request.path)
    ? "-"
    : (exchange.param("key") ?? exchange.param("entry") ?? "");
  return { model: exchange.param("model") ?? "-", key };
}

export function formNode(exchange: Exchange): AggregateNode {
  return allowedNode(exchange, exchange.param("key") === undefined ? "create" : "update");
}
