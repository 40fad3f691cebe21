// Decides which figures a user's home page has.
import type { ViewAddress } from "../../state/saved-views.js";
import { awaitUntil } from "../../util/deadline.js";
import type { RequestContext } from "../http/request-context.js";
import { type Figure, type OpenedView, buildFigure } from "../view-models/home/figure.js";
import { guessCategory, guessDate } from "../view-models/list/summary-options.js";
import { describeSummary } from "../view-models/summary/summary-rows.js";
import { loadFigure } from "./figures.js";
import type { HomeTables } from "./home-tables.js";
import { openAddress } from "./view-address.js";

/** The page waits this long for its figures. The script gets the others afterwards. */
const waitMs = 300;
const maxGuessed = 3;
/** Nobody asked for a guessed figure, so it must not keep the database busy. */
const maxGuessedRows = 200_000;

type FigureAddress = ViewAddress & { readonly label?: string; readonly isOwn?: boolean };

export async function loadHomeFigures(ctx: RequestContext, tables: HomeTables): Promise<Figure[]> {
  const { site, actor, context, schema } = ctx;
  const { t, paths } = context;
  const { dashboard } = schema.appearance;
  const wanted: FigureAddress[] = [
    ...(await listPinned(ctx)),
    ...(dashboard?.filter(({ roles }) => roles?.includes(actor.role.name) ?? true) ?? guessFigures(tables)),
  ];
  // Where a statement blocks the whole process, only a table that is known to be small is read at once.
  const mayStart = ({ node }: OpenedView): boolean =>
    site.repository.canInterrupt || tables.counts.get(node.model)?.kind === "exact";
  const deadline = Date.now() + waitMs;
  const figures = wanted.map(async ({ label, isOwn, ...address }): Promise<Figure[]> => {
    const view = openAddress(schema, actor, address);
    if (!view) return isOwn ? [{ title: label!, href: paths.own("views"), body: { message: t("views.broken") } }] : [];
    const body = mayStart(view) ? await awaitUntil(deadline, loadFigure(ctx, view)) : undefined;
    return [buildFigure(context, label ?? describeSummary(t, view.node, view.summary!), view, body)];
  });
  return (await Promise.all(figures)).flat();
}

async function listPinned(ctx: RequestContext): Promise<FigureAddress[]> {
  const userId = ctx.actor.user.id;
  const { views, pinned } = await ctx.site.store.views.listFor(userId);
  return pinned.map((id) => {
    const view = views.find((each) => each.id === id)!;
    return { ...view, label: view.name, isOwn: view.ownerId === userId };
  });
}

/** One chart over time, and then the largest groups of the most important tables. */
function guessFigures({ ranked, counts }: HomeTables): FigureAddress[] {
  const nodes = ranked.filter(({ model }) => {
    const { kind, count = 0 } = counts.get(model) ?? {};
    return kind !== "over" && count >= 10 && count <= maxGuessedRows;
  });
  const dated = nodes.find(guessDate);
  const groupings = [
    ...(dated ? [[dated, guessDate(dated)] as const] : []),
    ...nodes.map((node) => [node, guessCategory(node)] as const),
  ];
  return groupings
    .flatMap(([{ model }, by]): FigureAddress[] =>
      by ? [{ model: model.name, page: "summary", query: new URLSearchParams({ by: by.name }).toString() }] : [],
    )
    .slice(0, maxGuessed);
}
