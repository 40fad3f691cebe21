import { awaitUntil } from "../../util/deadline.js";
import { type StopReason, cancelAfterMs, createStopError, currentStatementLimits } from "../client/statement-limits.js";

/** A statement that is this late makes the watchdog ask whether the server is still there. */
const suspectAfterMs = 1500;
const probeIntervalMs = 1000;
/** As long as Prisma lets the transaction of a save last. */
const transactionTimeoutMs = 120_000;
const maxStopMs = 500;

export interface Watched {
  readonly isInTransaction: boolean;
  /** Asks the server to stop the statement. */
  readonly cancel?: () => Promise<unknown>;
  /** Closes the connection, so that a late cancellation cannot hit another statement. */
  readonly close?: () => void;
}

/**
 * Ends the statements of one pool that pass their time limit, that nobody waits for, or whose server has gone silent.
 * It works from the client's side, because a pooler would pass a setting of the session on to other programs.
 */
export class Watchdog {
  private isSilent = false;
  private lastAnswerAt = 0;
  private probing = { at: 0, done: Promise.resolve() };

  /** `probe` opens and closes a connection, and fails after `probeTimeoutMs`. */
  constructor(
    private readonly probe: () => Promise<unknown>,
    private readonly probeTimeoutMs: number,
  ) {}

  /** Takes a connection from the pool. While the server is silent, it fails at once. */
  async acquire<Connection>(
    take: () => Promise<Connection>,
    giveBack: (late: Connection) => unknown,
  ): Promise<Connection> {
    if (currentStatementLimits()?.isCancelled?.()) throw createStopError("cancelled");
    if (this.isSilent) await awaitUntil(this.probeNow().at + maxStopMs, this.probing.done);
    if (this.isSilent) throw createStopError("connection");
    const taken = take();
    return this.watch(taken, { isInTransaction: false, close: () => void taken.then(giveBack).catch(() => undefined) });
  }

  watch<Result>(statement: Promise<Result>, watched: Watched): Promise<Result> {
    const [limits, startedAt] = [currentStatementLimits(), Date.now()];
    const timeoutMs = limits && (watched.isInTransaction ? transactionTimeoutMs : limits.timeoutMs);
    const findReason = (): StopReason | undefined => {
      const age = Date.now() - startedAt;
      if (limits?.isCancelled?.()) return "cancelled";
      // A transaction ends with its connection, and a commit may have gone through.
      if (timeoutMs !== undefined && age > timeoutMs) return watched.isInTransaction ? "connection" : "timeout";
      if (age > suspectAfterMs) this.probeNow();
      return age > suspectAfterMs && this.isSilent ? "connection" : undefined;
    };

    return new Promise((resolve, reject) => {
      let isOver = false;
      const check = async (): Promise<void> => {
        const reason = isOver ? undefined : findReason();
        if (!reason) return;
        isOver = true;
        clearInterval(timer);
        const cancelled = this.isSilent ? undefined : watched.cancel?.().catch(() => undefined);
        if (cancelled) await awaitUntil(Date.now() + maxStopMs, cancelled);
        watched.close?.();
        reject(createStopError(reason));
      };
      // After this process was busy, an answer may be waiting that must be taken first.
      const timer = setInterval(() => setImmediate(() => void check()), cancelAfterMs);
      const finish = <Value>(settle: (value: Value) => void, value: Value): void => {
        if (isOver) return;
        isOver = true;
        clearInterval(timer);
        settle(value);
      };
      statement.then(
        (result) => {
          if (watched.cancel) this.noteAnswer();
          finish(resolve, result);
        },
        (error: unknown) => finish(reject, error),
      );
    });
  }

  private noteAnswer(): void {
    [this.isSilent, this.lastAnswerAt] = [false, Date.now()];
  }

  /** A refusal is an answer too: the pool's connections then fail by themselves. */
  private probeNow(): Watchdog["probing"] {
    const at = Date.now();
    if (at - this.probing.at < probeIntervalMs) return this.probing;
    const done = this.probe().then(
      () => this.noteAnswer(),
      () => {
        if (Date.now() - at < this.probeTimeoutMs * 0.9) this.noteAnswer();
        else this.isSilent ||= this.lastAnswerAt < at;
      },
    );
    return (this.probing = { at, done });
  }
}
