import { setTimeout as sleep } from "node:timers/promises";
import { type Actor, assertMay } from "../access/actor.js";
import { type RowChange, isWritten } from "../graph/change.js";
import type { AggregateNode } from "../schema/model.js";
import type { Values } from "../values/value.js";
import type { Client } from "./client.js";
import type { Connection, RootConnection } from "./connection.js";
import { failureOf } from "./failure.js";
import { Reader } from "./reading/reader.js";
import { Repository } from "./repository.js";
import { applyChanges } from "./writing/apply.js";
import { lockAggregate } from "./writing/lock.js";
import { Refusal, UnavailableError } from "./writing/refusal.js";

/** A save is tried again until either of these runs out. */
const mostAttempts = 12;
const patience = 8000;

const transactionOptions = { maxWait: 10_000, timeout: 120_000 };

/** Gathers the changes of one or many aggregates, and writes them in one transaction. */
export class UnitOfWork {
  /** Reads inside the transaction. */
  readonly repository: Repository;
  private readonly changes: (readonly RowChange[])[] = [];

  private constructor(
    private readonly connection: Connection,
    private readonly actor: Actor,
  ) {
    this.repository = new Repository(connection);
  }

  /**
   * Commits when `work` returns, and rolls back when it throws. After a deadlock, a busy database or a lost
   * connection `work` runs again from its start, so it must change nothing outside the transaction.
   */
  static async run<Result>(
    root: RootConnection,
    actor: Actor,
    work: (unit: UnitOfWork) => Promise<Result>,
  ): Promise<Result> {
    const { dialect } = root;
    // Each statement must see what the holder of a lock has just committed.
    const options = { ...transactionOptions, isolationLevel: dialect.locking && "ReadCommitted" };
    const deadline = Date.now() + patience;
    for (let attempt = 1; ; attempt++) {
      let committing = false;
      try {
        return await root.client.$transaction(async (client) => {
          if (dialect.locking?.prelude) await client.$executeRawUnsafe(dialect.locking.prelude);
          const result = await work(new UnitOfWork({ ...root, client }, actor));
          committing = true;
          return result;
        }, options);
      } catch (error) {
        const failure = failureOf(error, dialect);
        if (!failure) throw error;
        if (failure.kind !== "contention" && failure.kind !== "connection") {
          throw new Refusal(failure.kind, undefined, failure.message);
        }
        const uncertain = committing && failure.kind === "connection";
        if (uncertain || attempt === mostAttempts || Date.now() > deadline) {
          throw new UnavailableError(uncertain, error);
        }
        await sleep(Math.min(1000, 2 ** attempt * (5 + Math.random() * 10)));
      }
    }
  }

  /** The transaction, for Regraft's own records when they live in the same database. */
  get client(): Client {
    return this.connection.client;
  }

  /** Keeps everyone else off an aggregate until the commit. Call it before reloading. */
  lock(node: AggregateNode, key: Values): Promise<void> {
    return lockAggregate(this.connection, node, key);
  }

  /** Accepts changes, if the user may make every one of them. */
  add(changes: readonly RowChange[]): void {
    for (const { kind, node } of changes.filter(isWritten)) {
      assertMay(this.actor, kind === "insert" ? "create" : kind === "delete" ? "delete" : "update", node.model);
    }
    this.changes.push(changes);
  }

  /** Plans and writes all that was added. The result gives each row's values as they now are, generated keys included. */
  async flush(): Promise<(change: RowChange) => Values> {
    const live = await applyChanges(
      this.connection,
      new Reader(this.connection, this.actor),
      this.changes.splice(0).flat(),
    );
    return (change) => live.of(change);
  }
}
