import { setTimeout as sleep } from "node:timers/promises";
import type { Entry, Files } from "../state/entry.js";
import type { EntryHead, History } from "../state/history.js";
import type { Outcome } from "./outcome.js";

export interface LoggedEntry {
  readonly entry: Entry;
  readonly files: Files;
}

export interface AttemptResult {
  readonly outcome: Outcome;
  /** Present when something was saved. */
  readonly logged?: LoggedEntry;
}

export type OnError = (error: unknown) => void;
type Attempt = () => Promise<AttemptResult>;

/** How long to wait for another process that holds the same token. */
const pendingTimeoutMs = 5000;

/** Makes saves idempotent: a double click or a repeated post gets the outcome of the first. */
export class IdempotencyGuard {
  private readonly running = new Map<string, Promise<unknown>>();

  constructor(private readonly history: History) {}

  /** `pending` describes the save before it has happened. */
  async run(pending: Entry, attempt: Attempt, onError: OnError): Promise<Outcome> {
    const { token } = pending;
    // Requests with the same token run one after another, so that the second finds the first one's entry.
    const turn = (this.running.get(token) ?? Promise.resolve()).then(() =>
      this.history.isInSameDatabase
        ? this.runInSameDatabase(token, attempt, onError)
        : this.runInSeparateDatabase(pending, attempt, onError),
    );
    const over = turn.catch(() => undefined);
    this.running.set(token, over);
    await over;
    if (this.running.get(token) === over) this.running.delete(token);
    return turn;
  }

  /** For a history inside the database. The token commits with the change, so a duplicate fails and a retry is safe. */
  private async runInSameDatabase(token: string, attempt: Attempt, onError: OnError): Promise<Outcome> {
    const earlier = replayOf(await this.history.find(token));
    if (earlier) return earlier;
    const { outcome: first } = await attempt();
    if (first.kind === "unavailable") return first;
    const second = first.kind === "uncertain" ? (await attempt()).outcome : first;
    if (second.kind === "saved") return second;
    // A duplicate request may have committed since the first check, and its rows may be what stopped this attempt.
    const duplicate = await this.history.find(token).then(replayOf, (error: unknown) => void onError(error));
    return duplicate ?? (second.kind === "unavailable" ? first : second);
  }

  /** For a history in a file of its own. A crash between the commit and the entry leaves the token pending for ever. */
  private async runInSeparateDatabase(pending: Entry, attempt: Attempt, onError: OnError): Promise<Outcome> {
    const deadline = Date.now() + pendingTimeoutMs;
    while (!(await this.history.claim(pending))) {
      const earlier = replayOf(await this.history.find(pending.token));
      if (earlier) return earlier;
      if (Date.now() > deadline) return { kind: "uncertain", exact: false, conflicts: [] };
      await sleep(100);
    }
    let result: AttemptResult | undefined;
    try {
      result = await attempt();
      return result.outcome;
    } finally {
      // The outcome stands even if it cannot be recorded.
      if (result?.logged) await this.history.complete(result.logged.entry, result.logged.files).catch(onError);
      else if (result?.outcome.kind !== "uncertain") await this.history.release(pending.token).catch(onError);
    }
  }
}

function replayOf(entry: EntryHead | null): Outcome | undefined {
  return entry && entry.status !== "pending"
    ? { kind: "replayed", action: entry.status, key: entry.recordKey, entryId: entry.id }
    : undefined;
}
