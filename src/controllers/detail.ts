import { draftOf, walk } from "../graph/draft.js";
import type { Exchange } from "../http/exchange.js";
import type { Computed, Model, Relation } from "../schema/model.js";
import { addTo } from "../values/add-to.js";
import { countCap } from "../view-models/counts.js";
import { detailPage } from "../view-models/detail-page.js";
import { Wanted } from "../view-models/labels.js";
import { outerRelationsOf, relatedTo } from "../view-models/related.js";
import { compute } from "./computed.js";
import { labelsFor } from "./look-ups.js";
import { allowedNode, loadSnapshot } from "./records.js";

export async function detail(exchange: Exchange): Promise<void> {
  const { site, actor, context } = exchange;
  const node = allowedNode(exchange, "view");
  const record = await loadSnapshot(exchange, node);
  const draft = draftOf(node, record);
  const labels = await labelsFor(exchange, new Wanted().addDraft(node, draft));
  const counts = new Map<Relation, number>();
  for (const relation of outerRelationsOf(node).filter(({ target }) => context.may("view", target))) {
    const related = relatedTo(node, record.key, relation);
    counts.set(relation, await site.repository.count(actor, relation.target, { related }, countCap + 1));
  }
  const keys = new Map<Model, string[]>();
  walk(node, draft, ({ model }, { base }) => base && addTo(keys, model, base.key));
  const computed = new Map<Computed, ReadonlyMap<string, unknown>>();
  for (const [model, own] of keys) {
    for (const entry of await compute(exchange, model, model.computed, own)) computed.set(...entry);
  }
  exchange.render("detail", detailPage(context, node, record, { labels, counts, computed }));
}
