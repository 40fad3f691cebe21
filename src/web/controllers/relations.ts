import type { Exchange } from "../http/request-context.js";
import { relationsPage } from "../view-models/pages/relations-page.js";
import { allowedNode } from "../helpers/records.js";

export function relations(exchange: Exchange): void {
  exchange.render("relations", relationsPage(exchange.context, allowedNode(exchange, "view")));
}
