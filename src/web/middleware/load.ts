// Gives each kind of request a share of the connection pool and a time-out, so that a slow kind cannot block the others.
import { withStatementLimits } from "../../database/client/statement-limits.js";
import { secondsFor } from "../../options/limits.js";
import { awaitUntil } from "../../util/deadline.js";
import { Limiter } from "../../util/limiter.js";
import { HttpError } from "../http/http-error.js";
import type { RequestContext } from "../http/request-context.js";
import type { Site } from "../site/site.js";

/** `long` is for work on many records, and `unlimited` for the developer's own code. */
export type Pace = "long" | "unlimited";

/** The default of the drivers, and of the command. */
const defaultPoolSize = 10;
/** Reads and writes each get this share, so requests that wait for one locked table leave a fifth of the pool free. */
const shareOfPool = 0.4;
const maxRequests = 500;
/** A place is taken back after this long, in case its work never ends. */
const maxHoldMs = 180_000;

export class LoadGuard {
  private readonly limiter: Limiter;
  private requests = 0;

  constructor(private readonly site: Site) {
    const places = Math.max(2, Math.floor((site.poolSize ?? defaultPoolSize) * shareOfPool));
    this.limiter = new Limiter({ places, maxWaiting: 100, stuckMs: 3000, maxWaitMs: 10_000 });
  }

  /** Runs `work` once there is room for it. Throws a 503 if there is none. */
  async run(
    ctx: RequestContext,
    route: { readonly path: string; readonly pace?: Pace },
    work: () => Promise<void>,
  ): Promise<void> {
    const { request, response } = ctx;
    const isPost = request.method === "POST";
    const subject = ctx.modelName ?? ctx.param("page") ?? "";
    const kind = `${isPost} ${subject} ${route.pace || !subject ? route.path : ""}`;
    const isFull = this.requests >= maxRequests;
    this.requests++;
    try {
      const leave = isFull ? undefined : await this.limiter.enter(kind);
      if (!leave) {
        response.set("Retry-After", "5");
        throw new HttpError(503);
      }
      const timer = setTimeout(leave, maxHoldMs).unref();
      // Work that outlives its answer keeps its place, since it may still hold a connection.
      const running = this.start(ctx, kind, route.pace, work).finally(() => {
        clearTimeout(timer);
        leave();
      });
      await (this.site.mounted && !isPost && !route.pace ? this.giveUpOn(running) : running);
    } finally {
      this.requests--;
    }
  }

  private async start(
    ctx: RequestContext,
    kind: string,
    pace: Pace | undefined,
    work: () => Promise<void>,
  ): Promise<void> {
    if (ctx.isAbandoned()) return;
    // Statement time-outs cannot be applied to a host's Prisma client.
    if (pace === "unlimited" || this.site.mounted) return work();
    const timeoutMs = 1000 * (pace ? secondsFor.longStatement : secondsFor.statement);
    const borrowConnection = (): (() => void) | undefined => this.limiter.tryEnter(kind);
    return withStatementLimits({ timeoutMs, isCancelled: ctx.isAbandoned, borrowConnection }, work);
  }

  /** A host's statement cannot be stopped, but the user need not wait for it. */
  private async giveUpOn(running: Promise<void>): Promise<void> {
    const deadline = Date.now() + 2 * secondsFor.statement * 1000;
    const finished = running.then(() => true);
    if (!(await awaitUntil(deadline, finished))) throw new HttpError(503);
  }
}
