import { loadFigure } from "../helpers/figures.js";
import { historyContext } from "../helpers/history.js";
import { loadHomeFigures } from "../helpers/home-figures.js";
import { loadHomeTables } from "../helpers/home-tables.js";
import { openAddress, readAddress } from "../helpers/view-address.js";
import { HttpError } from "../http/http-error.js";
import type { RequestContext } from "../http/request-context.js";
import { entryHead } from "../view-models/history/pages.js";
import { type HomePage, homePage, roleNotices } from "../view-models/home/home-page.js";
import { readOnlyNotices } from "../view-models/shared/drift.js";

const maxRecentEntries = 8;
/** How many history entries to scan. A scoped user may see few of them, and the home page must stay fast. */
const maxScannedEntries = 100;

export async function home(ctx: RequestContext): Promise<void> {
  const { site, actor, context, account } = ctx;
  const tables = await loadHomeTables(ctx);
  const recent = await loadRecentChanges(ctx);
  const figures = await loadHomeFigures(ctx, tables);
  const page = homePage(context, {
    ...tables,
    recent,
    figures,
    hasPassword: account?.passwordHash !== null || account.isExternal,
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

/** Sends the inside of one card, for a figure that the home page did not wait for. */
export async function figure(ctx: RequestContext): Promise<void> {
  const view = openAddress(ctx.schema, ctx.actor, readAddress(ctx.query));
  if (!view) throw new HttpError(404);
  ctx.response.type("html").send(ctx.site.templates.render("components/figure-body", await loadFigure(ctx, view)));
}

/** The home page must also render when the history, or the labels of its records, cannot be read. */
async function loadRecentChanges(ctx: RequestContext): Promise<HomePage["recent"]> {
  try {
    const { historyReader } = ctx.site;
    const { entries } = await historyReader.page(ctx.actor, {}, maxRecentEntries, maxScannedEntries);
    const context = await historyContext(
      ctx,
      entries.flatMap(({ rows }) => rows.slice(0, 1)),
    );
    return entries.map((entry) => entryHead(context, entry));
  } catch (error) {
    ctx.report(error, "The recent changes could not be read");
    return [];
  }
}
