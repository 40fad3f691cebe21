import { createHash, randomUUID } from "node:crypto";
import { setTimeout as sleep } from "node:timers/promises";
import { type Client, type Delegate, delegateOf } from "../database/client/client.js";

interface Attempt {
  readonly id: string;
  readonly account: string;
  readonly address: string;
  /** False while the password is being checked. */
  readonly failed: boolean;
  readonly createdAt: Date;
}

type Who = Pick<Attempt, "account" | "address">;

const window = 15 * 60 * 1000;
/** How long to wait for the attempts that are under way. */
const patience = 30_000;

/** The first is low and the others high, so that a stranger's guesses do not lock a user out of their own desk. */
const limits: readonly (readonly [by: readonly (keyof Who)[], most: number])[] = [
  [["account", "address"], 5],
  [["account"], 50],
  [["address"], 100],
];

export type Throttled<Result> = { readonly result: Result | undefined } | { readonly waitSeconds: number };

/** Counts wrong passwords among Regraft's own records, so that all processes share the count. */
export class Throttle {
  private readonly table: Delegate<Attempt>;

  constructor(client: Client) {
    this.table = delegateOf(client, "RegraftAttempt");
  }

  /** Runs `check` unless there have been too many failures. It fails by giving nothing. */
  async attempt<Result>(
    username: string,
    from: string,
    check: () => Promise<Result | undefined>,
  ): Promise<Throttled<Result>> {
    const who = { account: hashOf(username), address: hashOf(from) };
    const deadline = Date.now() + patience;
    for (;;) {
      const waitSeconds = waitAfter(who, (await this.recent(who)).filter(hasFailed));
      if (waitSeconds > 0 || Date.now() > deadline) return { waitSeconds: Math.max(1, waitSeconds) };

      // Written down before it is judged, or any number of guesses could be made at once.
      const id = randomUUID();
      await this.table.createMany({ data: [{ id, ...who, failed: false, createdAt: new Date() }] });
      if (
        waitAfter(
          who,
          (await this.recent(who)).filter((other) => other.id !== id),
        ) === 0
      ) {
        return { result: await this.settle(id, who, await check()) };
      }
      // Those that are under way may yet turn out right.
      await this.table.deleteMany({ where: { id } });
      await sleep(50 + Math.random() * 300);
    }
  }

  async forget(username: string): Promise<void> {
    await this.table.deleteMany({ where: { account: hashOf(username) } });
  }

  private async settle<Result>(id: string, who: Who, result: Result | undefined): Promise<Result | undefined> {
    const done = result ? [{ id }, { ...who, failed: true }] : [];
    await this.table.deleteMany({ where: { OR: [...done, { createdAt: { lt: new Date(Date.now() - window) } }] } });
    if (!result) await this.table.updateMany({ where: { id }, data: { failed: true } });
    return result;
  }

  /** The newest first. */
  private recent({ account, address }: Who): Promise<Attempt[]> {
    return this.table.findMany({
      where: { OR: [{ account }, { address }], createdAt: { gt: new Date(Date.now() - window) } },
      orderBy: { createdAt: "desc" },
    });
  }
}

/** One that never came to an end counts too. */
function hasFailed({ failed, createdAt }: Attempt): boolean {
  return failed || createdAt.getTime() < Date.now() - 2 * patience;
}

function waitAfter(who: Who, attempts: readonly Attempt[]): number {
  const ends = limits.map(([by, most]) => {
    const last = attempts.filter((other) => by.every((name) => other[name] === who[name]))[most - 1];
    return last ? last.createdAt.getTime() + window : 0;
  });
  return Math.max(0, Math.ceil((Math.max(...ends) - Date.now()) / 1000));
}

/** People do type their password where the name goes. */
function hashOf(text: string): string {
  return createHash("sha256").update(text).digest("hex").slice(0, 32);
}
