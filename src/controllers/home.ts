import type { Exchange } from "../http/exchange.js";
import type { Model } from "../schema/model.js";
import { countCap } from "../view-models/counts.js";
import { hazardNotices } from "../view-models/drift.js";
import { homePage, roleNotices } from "../view-models/home-page.js";
import { sectionsOf } from "../view-models/shell.js";

export async function home(exchange: Exchange): Promise<void> {
  const { site, actor, context, account } = exchange;
  const sections = sectionsOf(context, exchange.schema);
  const counts = new Map<Model, number>();
  for (const { model } of sections.flatMap(({ nodes }) => nodes)) {
    try {
      counts.set(model, await site.repository.count(actor, model, {}, countCap + 1));
    } catch (error) {
      // One table that is missing or closed to us must not hide the way to the others.
      if (site.isUnavailable(error)) throw error;
      exchange.report(error, `${model.name} could not be counted`);
    }
  }
  const page = homePage(context, sections, counts, account?.passwordHash !== null);
  exchange.render("home", {
    ...page,
    notices: [
      ...roleNotices(context.t, site.schema, actor.user),
      ...hazardNotices(context.t, site.hazard),
      ...(page.notices ?? []),
    ],
  });
}
