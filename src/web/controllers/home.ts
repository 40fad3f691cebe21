import type { RowCount } from "../../database/read/row-counts.js";
import type { RequestContext } from "../http/request-context.js";
import type { Model } from "../../schema/model.js";
import { readOnlyNotices } from "../view-models/shared/drift.js";
import { homePage, roleNotices } from "../view-models/pages/home-page.js";
import { buildMenuSections } from "../view-models/shared/shell.js";
import { historyContext } from "../helpers/history.js";

const maxRecentEntries = 8;
/** How many history entries to scan. A scoped user may see few of them, and the home page must stay fast. */
const maxScannedEntries = 100;

export async function home(ctx: RequestContext): Promise<void> {
  const { site, actor, context, account } = ctx;
  const sections = buildMenuSections(context, ctx.schema).filter(({ nodes }) => nodes.length > 0);
  const counts = new Map<Model, RowCount | undefined>();
  for (const { model } of sections.flatMap(({ nodes }) => nodes)) {
    // Even the first row of a view can take seconds, and SQLite cannot be interrupted.
    if (model.readOnly) continue;
    try {
      counts.set(model, await site.repository.estimateCount(actor, model, {}));
    } catch (error) {
      // A table that is missing or denied to us must not break the home page, which links to all the others.
      if (site.isUnavailable(error)) throw error;
      ctx.report(error, `${model.name} could not be counted`);
    }
  }
  const hasPassword = account?.passwordHash !== null;
  // The home page must also render when the history, or the labels of its records, cannot be read.
  const page = await site.historyReader
    .page(actor, undefined, undefined, maxRecentEntries, maxScannedEntries)
    .then(async ({ entries }) => {
      const rootRows = entries.flatMap(({ rows }) => rows.slice(0, 1));
      return homePage(await historyContext(ctx, rootRows), sections, counts, entries, hasPassword);
    })
    .catch(async (error: unknown) => {
      ctx.report(error, "The recent changes could not be read");
      return homePage(await historyContext(ctx, []), sections, counts, [], hasPassword);
    });
  ctx.render("home", {
    ...page,
    notices: [
      ...roleNotices(context.t, site.schema, actor.user),
      ...readOnlyNotices(context.t, site.readOnlyReason),
      ...(page.notices ?? []),
    ],
  });
}
