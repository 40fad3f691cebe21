import type { RequestContext } from "../http/request-context.js";
import type { Progress } from "../../util/progress.js";
import type { Notice, Page } from "../view-models/shared/context.js";

export interface ProgressResult {
  readonly path: string;
  readonly notices?: readonly Notice[];
}

/** Work that finishes within this time gets a plain redirect, and no progress page. */
const progressDelayMs = 1500;
const progressIntervalMs = 250;
const stepsPlaceholder = "<!-- steps -->";

/**
 * Redirects when `work` is done. If that takes long, streams a page that gains a step at intervals, which shows
 * progress without JavaScript and prevents a proxy time-out. A failure after streaming has begun is reported at `back`.
 */
export async function withProgress(
  ctx: RequestContext,
  page: Page,
  back: string,
  work: (progress: Progress) => Promise<ProgressResult>,
): Promise<void> {
  const { response, site, context, id } = ctx;
  const { t } = context;
  let [nextUpdateAt, pageEnd]: [number, string | undefined] = [Date.now() + progressDelayMs, undefined];
  const write = (step: object): void => {
    if (pageEnd === undefined) {
      const [start, end = ""] = ctx
        .html("progress", { ...page, steps: stepsPlaceholder } as Page, 202)
        .split(stepsPlaceholder);
      pageEnd = end;
      response
        .status(202)
        .type("html")
        .set({ "X-Accel-Buffering": "no", "Cache-Control": "no-store, no-transform" })
        .write(start);
    }
    response.write(site.templates.render("partials/progress-step", step));
  };
  const progress: Progress = async (stage, done, total) => {
    if (Date.now() >= nextUpdateAt) {
      nextUpdateAt = Date.now() + progressIntervalMs;
      write({ text: t("progress.count", { stage: t(`progress.${stage}`), done, total }), done, total });
    }
    await new Promise(setImmediate);
  };
  const { path, notices = [] } = await work(progress).catch((error: unknown): ProgressResult => {
    if (pageEnd === undefined) throw error;
    ctx.report(error);
    return { path: back, notices: [{ tone: "danger", text: t("error.500"), detail: t("error.500.help", { id }) }] };
  });
  if (pageEnd === undefined) return ctx.redirect(path, notices);
  await ctx.announce(notices);
  write({ next: path });
  response.end(pageEnd);
}
