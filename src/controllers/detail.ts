import { draftOf } from "../graph/draft.js";
import type { Exchange } from "../http/exchange.js";
import type { Relation } from "../schema/model.js";
import { countCap } from "../view-models/counts.js";
import { detailPage } from "../view-models/detail-page.js";
import { Wanted } from "../view-models/labels.js";
import { outerRelationsOf, relatedTo } from "../view-models/related.js";
import { labelsFor } from "./look-ups.js";
import { allowedNode, loadSnapshot } from "./records.js";

export async function detail(exchange: Exchange): Promise<void> {
  const { site, actor, context } = exchange;
  const node = allowedNode(exchange, "view");
  const record = await loadSnapshot(exchange, node);
  const labels = await labelsFor(exchange, new Wanted().addDraft(node, draftOf(node, record)));
  const counts = new Map<Relation, number>();
  for (const relation of outerRelationsOf(node)) {
    const related = relatedTo(node, record.key, relation);
    counts.set(relation, await site.repository.count(actor, relation.target, { related }, countCap + 1));
  }
  exchange.render("detail", detailPage(context, node, record, labels, counts));
}
