// Works out the figures of the home page, a few at a time, so that slow ones leave connections for other pages.
import { withStatementLimits } from "../../database/client/statement-limits.js";
import { secondsFor } from "../../options/limits.js";
import { Limiter } from "../../util/limiter.js";
import type { RequestContext } from "../http/request-context.js";
import type { Site } from "../site/site.js";
import { type FigureBody, type OpenedView, buildListBody, hrefOf } from "../view-models/home/figure.js";
import { buildSummaryView } from "../view-models/summary/summary-view.js";
import { loadRows } from "./list-data.js";
import { loadSummary } from "./summary-data.js";

const limits = { places: 3, maxWaiting: 500, stuckMs: 60_000, maxWaitMs: 60_000 };
const [maxRows, maxColumns, maxChosenColumns, maxBars] = [5, 3, 5, 6];
/** A figure whose query timed out is not tried again for this long. */
const retryDelayMs = 60_000;

interface FigureQueue {
  /** The figures that are being worked out, or have just timed out, by user and address. */
  readonly results: Map<string, Promise<FigureBody>>;
  readonly limiter: Limiter;
}

const queues = new WeakMap<Site, FigureQueue>();

/** Never rejects: a figure that fails says so in its card. */
export function loadFigure(ctx: RequestContext, view: OpenedView): Promise<FigureBody> {
  const { site, actor, context } = ctx;
  const queue = queues.get(site) ?? { results: new Map<string, Promise<FigureBody>>(), limiter: new Limiter(limits) };
  queues.set(site, queue);
  const key = JSON.stringify([actor.user, hrefOf(context.paths, view)]);

  const run = async (): Promise<FigureBody> => {
    const leave = await queue.limiter.enter("");
    const body = !leave
      ? { message: context.t("error.503.help") }
      : await readFigure(ctx, view).catch((error: unknown) => {
          ctx.report(error, `A figure of ${view.node.model.name} could not be read`);
          return { message: context.t("home.figureFailed") };
        });
    leave?.();
    if (body) queue.results.delete(key);
    else setTimeout(() => queue.results.delete(key), retryDelayMs).unref();
    return (
      body ?? { message: context.t("summary.cutOff", { count: view.summary ? secondsFor.summary : secondsFor.list }) }
    );
  };
  // The figure outlives the request that began it.
  if (!queue.results.has(key)) {
    queue.results.set(key, withStatementLimits({ timeoutMs: secondsFor.longStatement * 1000 }, run));
  }
  return queue.results.get(key)!;
}

/** Returns undefined after a time-out. */
async function readFigure(
  ctx: RequestContext,
  { node, list, summary: query }: OpenedView,
): Promise<FigureBody | undefined> {
  if (query) {
    const { summary, ...data } = await loadSummary(ctx, node, query, maxBars);
    return summary && { summary: buildSummaryView(ctx.context, node, query, { ...data, summary }, maxBars) };
  }
  const isChosen = list.params.some(([name]) => name === "col");
  const first = list.columns.slice(0, isChosen ? maxChosenColumns : maxColumns);
  const sorted = isChosen
    ? undefined
    : list.columns.find((each) => each.name === list.sort?.name && !first.includes(each));
  const short = { ...list, size: maxRows, columns: sorted ? [...first.slice(0, -1), sorted] : first };
  const { total, ...data } = await loadRows(ctx, node, short);
  return total && buildListBody(ctx.context, node, short, { ...data, total });
}
