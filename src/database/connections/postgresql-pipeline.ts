import type pg from "pg";
import { isUnread } from "../client/unread.js";

type Send = (statement: pg.QueryConfig) => Promise<pg.QueryResult>;

const noResult = { command: "", rowCount: 0, oid: 0, fields: [], rows: [] };

/**
 * Sends the start of a transaction, its locks and its first read in one round trip. The server still runs them in
 * order. One pipeline serves one use of a connection.
 */
export class Pipeline {
  /** The statements that were not waited for. It rejects with the first of their errors. */
  private unconfirmed?: Promise<unknown>;

  constructor(private readonly send: Send) {}

  /** False if the connection may be in the middle of a transaction that failed. */
  get isSettled(): boolean {
    return this.unconfirmed === undefined;
  }

  readonly query: Send = async (statement) => {
    const { text } = statement;
    const earlier = this.unconfirmed;
    if (isUnread(text)) {
      this.unconfirmed = inOrder(earlier, this.send(statement));
      this.unconfirmed.catch(() => undefined);
      return noResult;
    }
    if (!earlier) return this.send(statement);
    // Only a read is sent on trust: if BEGIN had failed, a write would commit by itself.
    const read = text.startsWith("SELECT ") ? this.send(statement) : undefined;
    read?.catch(() => undefined);
    await (text.startsWith("ROLLBACK") ? earlier.catch(() => undefined) : earlier);
    if (this.unconfirmed === earlier) this.unconfirmed = undefined;
    return read ?? this.send(statement);
  };
}

async function inOrder(first: Promise<unknown> | undefined, second: Promise<unknown>): Promise<void> {
  for (const result of await Promise.allSettled([first, second])) if (result.status === "rejected") throw result.reason;
}
