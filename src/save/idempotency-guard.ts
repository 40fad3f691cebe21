import { setTimeout as sleep } from "node:timers/promises";
import type { Client } from "../database/client/client.js";
import type { Entry, Files } from "../state/entry.js";
import type { EntryHead, History } from "../state/history.js";
import type { Outcome } from "./outcome.js";

/** Called inside the transaction, as the last thing before the commit. */
export type Log = (transaction: Client, entry: Entry, files: Files) => Promise<void>;

export type OnError = (error: unknown) => void;
type Attempt = (log: Log) => Promise<Outcome>;

/** How long to wait for another process that holds the same token. */
const pendingPatience = 5000;

/** Makes a double click or a replayed post end where the first one did. */
export class IdempotencyGuard {
  private readonly running = new Map<string, Promise<unknown>>();

  constructor(private readonly history: History) {}

  /** `pending` describes the save before it has happened. */
  async run(pending: Entry, attempt: Attempt, onError: OnError): Promise<Outcome> {
    const { token } = pending;
    // Twins in this process take turns, so the second finds what the first did.
    const turn = (this.running.get(token) ?? Promise.resolve()).then(() =>
      this.history.inside ? this.inside(token, attempt, onError) : this.beside(pending, attempt, onError),
    );
    const over = turn.catch(() => undefined);
    this.running.set(token, over);
    await over;
    if (this.running.get(token) === over) this.running.delete(token);
    return turn;
  }

  /** The token commits with the change, so a twin fails on it and trying again is always safe. */
  private async inside(token: string, attempt: Attempt, onError: OnError): Promise<Outcome> {
    const earlier = replayOf(await this.history.find(token));
    if (earlier) return earlier;
    const log: Log = (transaction, entry, files) => this.history.addIn(transaction, entry, files);
    const first = await attempt(log);
    if (first.kind === "unavailable") return first;
    const second = first.kind === "uncertain" ? await attempt(log) : first;
    if (second.kind === "saved") return second;
    // What stopped this attempt may have been the rows of its twin, which has committed since the first look.
    const twin = await this.history.find(token).then(replayOf, (error: unknown) => void onError(error));
    return twin ?? (second.kind === "unavailable" ? first : second);
  }

  /** The token is in another file than the change, so a crash between the two leaves it pending for good. */
  private async beside(pending: Entry, attempt: Attempt, onError: OnError): Promise<Outcome> {
    const deadline = Date.now() + pendingPatience;
    while (!(await this.history.claim(pending))) {
      const earlier = replayOf(await this.history.find(pending.token));
      if (earlier) return earlier;
      if (Date.now() > deadline) return { kind: "uncertain", exact: false, conflicts: [] };
      await sleep(100);
    }
    let logged: [Entry, Files] = [pending, {}];
    const log: Log = (_transaction, entry, files) => {
      logged = [entry, files];
      return Promise.resolve();
    };
    let outcome: Outcome | undefined;
    try {
      outcome = await attempt(log);
      return outcome;
    } finally {
      // The outcome stands even if it cannot be written down.
      if (outcome?.kind === "saved") await this.history.complete(...logged).catch(onError);
      else if (outcome?.kind !== "uncertain") await this.history.release(pending.token).catch(onError);
    }
  }
}

function replayOf(entry: EntryHead | null): Outcome | undefined {
  return entry && entry.status !== "pending"
    ? { kind: "replayed", action: entry.status, key: entry.recordKey, entryId: entry.id }
    : undefined;
}
