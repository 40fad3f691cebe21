import type { RequestContext } from "../http/request-context.js";
import { relationsPage } from "../view-models/pages/relations-page.js";
import { requireAllowedNode } from "../helpers/records.js";

export function relations(ctx: RequestContext): void {
  ctx.render("relations", relationsPage(ctx.context, requireAllowedNode(ctx, "view")));
}
