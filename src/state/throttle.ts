import { randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type Client, type Delegate, delegateOf } from "../database/client/client.js";
import { sha256 } from "../util/sha256.js";

interface Attempt {
  readonly id: string;
  readonly account: string;
  readonly address: string;
  /** False while the password is being checked. */
  readonly failed: boolean;
  readonly createdAt: Date;
}

type AttemptSource = Pick<Attempt, "account" | "address">;

const windowMs = 15 * 60 * 1000;
/** How long to wait for other attempts that are still being checked. */
const attemptTimeoutMs = 30_000;

/**
 * The limit per account and address is low and the others are high, so that a stranger's guesses do not lock a user out
 * at their own address.
 */
const limits: readonly (readonly [by: readonly (keyof AttemptSource)[], maxFailures: number])[] = [
  [["account", "address"], 5],
  [["account"], 50],
  [["address"], 100],
];

export type Throttled<Result> = { readonly result: Result | undefined } | { readonly waitSeconds: number };

/** Rate-limits sign-ins. Failed attempts are kept in the store, so that all processes share the count. */
export class Throttle {
  private readonly table: Delegate<Attempt>;

  constructor(client: Client) {
    this.table = delegateOf(client, "RegraftAttempt");
  }

  /** Runs `check` unless there have been too many failures. A `check` that returns undefined counts as a failure. */
  async attempt<Result>(
    username: string,
    from: string,
    check: () => Promise<Result | undefined>,
  ): Promise<Throttled<Result>> {
    const source = { account: hashOf(username), address: hashOf(from) };
    const deadline = Date.now() + attemptTimeoutMs;
    for (;;) {
      const waitSeconds = secondsToWait(source, (await this.recent(source)).filter(hasFailed));
      if (waitSeconds > 0 || Date.now() > deadline) return { waitSeconds: Math.max(1, waitSeconds) };

      // Record the attempt before checking it, or any number of guesses could be made concurrently.
      const id = randomUUID();
      await this.table.createMany({ data: [{ id, ...source, failed: false, createdAt: new Date() }] });
      if (
        secondsToWait(
          source,
          (await this.recent(source)).filter((other) => other.id !== id),
        ) === 0
      ) {
        return { result: await this.recordResult(id, source, await check()) };
      }
      // The attempts in progress may still succeed, so withdraw this one and retry shortly.
      await this.table.deleteMany({ where: { id } });
      await sleep(50 + Math.random() * 300);
    }
  }

  async forget(username: string): Promise<void> {
    await this.table.deleteMany({ where: { account: hashOf(username) } });
  }

  private async recordResult<Result>(
    id: string,
    source: AttemptSource,
    result: Result | undefined,
  ): Promise<Result | undefined> {
    const done = result ? [{ id }, { ...source, failed: true }] : [];
    await this.table.deleteMany({ where: { OR: [...done, { createdAt: { lt: new Date(Date.now() - windowMs) } }] } });
    if (!result) await this.table.updateMany({ where: { id }, data: { failed: true } });
    return result;
  }

  /** The attempts by this account or address within the window, newest first. */
  private recent({ account, address }: AttemptSource): Promise<Attempt[]> {
    return this.table.findMany({
      where: { OR: [{ account }, { address }], createdAt: { gt: new Date(Date.now() - windowMs) } },
      orderBy: { createdAt: "desc" },
    });
  }
}

/** An attempt that never finished counts as failed too. */
function hasFailed({ failed, createdAt }: Attempt): boolean {
  return failed || createdAt.getTime() < Date.now() - 2 * attemptTimeoutMs;
}

function secondsToWait(source: AttemptSource, attempts: readonly Attempt[]): number {
  const ends = limits.map(([by, maxFailures]) => {
    const last = attempts.filter((other) => by.every((name) => other[name] === source[name]))[maxFailures - 1];
    return last ? last.createdAt.getTime() + windowMs : 0;
  });
  return Math.max(0, Math.ceil((Math.max(...ends) - Date.now()) / 1000));
}

/** Usernames are stored hashed, because people sometimes type their password into the name field. */
function hashOf(text: string): string {
  return sha256(text, 32);
}
