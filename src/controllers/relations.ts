import type { Exchange } from "../http/exchange.js";
import { relationsPage } from "../view-models/relations-page.js";
import { allowedNode } from "./records.js";

export function relations(exchange: Exchange): void {
  exchange.render("relations", relationsPage(exchange.context, allowedNode(exchange, "view")));
}
