import type { RequestContext } from "../http/request-context.js";
import type { Progress } from "../../util/progress.js";
import type { Notice, Page } from "../view-models/shared/context.js";

export interface ProgressResult {
  readonly path: string;
  readonly notices?: readonly Notice[];
}

/** Quicker work gets a plain redirect. */
const patience = 1500;
const pause = 250;
const gap = "<!-- steps -->";

/**
 * Sends the user on when `work` is done. If that takes long, the answer is a page that grows by a step now and then,
 * which shows progress without script, and keeps a proxy from giving up. `back` is where a failure is then told.
 */
export async function withProgress(
  ctx: RequestContext,
  page: Page,
  back: string,
  work: (progress: Progress) => Promise<ProgressResult>,
): Promise<void> {
  const { response, site, context, id } = ctx;
  const { t } = context;
  let [due, ending]: [number, string | undefined] = [Date.now() + patience, undefined];
  const write = (step: object): void => {
    if (ending === undefined) {
      const [start, end = ""] = ctx.html("progress", { ...page, steps: gap } as Page, 202).split(gap);
      ending = end;
      response
        .status(202)
        .type("html")
        .set({ "X-Accel-Buffering": "no", "Cache-Control": "no-store, no-transform" })
        .write(start);
    }
    response.write(site.templates.render("partials/progress-step", step));
  };
  const progress: Progress = async (stage, done, total) => {
    if (Date.now() >= due) {
      due = Date.now() + pause;
      write({ text: t("progress.count", { stage: t(`progress.${stage}`), done, total }), done, total });
    }
    await new Promise(setImmediate);
  };
  const { path, notices = [] } = await work(progress).catch((error: unknown): ProgressResult => {
    if (ending === undefined) throw error;
    ctx.report(error);
    return { path: back, notices: [{ tone: "danger", text: t("error.500"), detail: t("error.500.help", { id }) }] };
  });
  if (ending === undefined) return ctx.redirect(path, notices);
  await ctx.announce(notices);
  write({ next: path });
  response.end(ending);
}
