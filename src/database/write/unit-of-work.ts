import { setTimeout as sleep } from "node:timers/promises";
import { type Actor, system } from "../../access/actor.js";
import { type RowChange, isWritten } from "../../merge/change.js";
import type { Progress } from "../../util/progress.js";
import type { Values } from "../../column-types/value.js";
import type { Client } from "../client/client.js";
import { markUnread } from "../client/unread.js";
import { classifyError } from "../prisma-internals/driver-errors.js";
import type { Connection, RootConnection } from "../query/connection.js";
import { Reader } from "../read/reader.js";
import { Repository } from "../read/repository.js";
import { LostSavepointError, withSavepoint } from "../query/savepoint.js";
import { inStrictMode } from "./strict-mode.js";
import { rowsPerQuery } from "../query/where.js";
import { applyChanges } from "./apply.js";
import { authorize } from "./authorize.js";
import { type Lockable, lockAggregates } from "./lock.js";
import { ConstraintError, DatabaseUnavailableError } from "./errors.js";
import { whyTooLarge } from "./sendable.js";
import { chunks } from "../../util/chunks.js";
import type { Mismatch, PastImages } from "./restorer.js";
import { rawQueryOn } from "../client/raw-query.js";
import { isRefusal } from "../client/database-error.js";

/** A save is retried until either of these limits is reached. */
const maxAttempts = 12;
const retryTimeoutMs = 8000;

/** Prisma rolls a transaction back only when its function throws, so this carries a result out of one. */
class Rollback extends Error {
  constructor(readonly result: unknown) {
    super("The transaction is rolled back.");
  }
}

/** Gathers the changes of one or many aggregates, and writes them in one transaction. */
export class UnitOfWork {
  /** Reads inside the transaction. */
  readonly repository: Repository;
  private readonly changes: (readonly RowChange[])[] = [];
  private rollbackOnly = false;

  private constructor(
    private readonly connection: Connection,
    private readonly actor: Actor,
    private readonly joined: boolean,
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
    records = 1,
  ): Promise<Result> {
    const { dialect } = root;
    const { locking } = dialect;
    // Each statement must see what the holder of a lock has just committed.
    const options = { maxWait: 10_000, timeout: 120_000 + 50 * records, isolationLevel: locking && "ReadCommitted" };
    const deadline = Date.now() + retryTimeoutMs;
    for (let attempt = 1; ; attempt++) {
      let committing = false;
      try {
        return await root.client.$transaction(async (client) => {
          if (locking && !(locking.lasting && root.isHostClient)) {
            await client.$executeRawUnsafe(markUnread(locking.prelude));
          }
          const connection = { ...root, client, onUnreadable: undefined };
          const result = await inStrictMode(connection, () => new UnitOfWork(connection, actor, false).perform(work));
          committing = true;
          return result;
        }, options);
      } catch (error) {
        if (error instanceof Rollback) return error.result as Result;
        const failure = classifyError(error, dialect);
        if (!failure) throw error;
        if (failure.kind === "timeout") throw new DatabaseUnavailableError(false, error);
        if (isRefusal(failure.kind)) throw new ConstraintError(failure.kind, undefined, failure.message);
        const uncertain = committing && failure.kind === "connection";
        if (uncertain || attempt === maxAttempts || Date.now() > deadline) {
          throw new DatabaseUnavailableError(uncertain, error);
        }
        await sleep(Math.min(1000, 2 ** attempt * (5 + Math.random() * 10)));
      }
    }
  }

  /** Runs `work` under a savepoint in the caller's transaction. The caller is responsible for committing and retrying. */
  static async join<Result>(
    connection: Connection,
    actor: Actor,
    work: (unit: UnitOfWork) => Promise<Result>,
  ): Promise<Result> {
    try {
      return await inStrictMode(connection, () =>
        withSavepoint(connection, (client) => new UnitOfWork({ ...connection, client }, actor, true).perform(work)),
      );
    } catch (error) {
      if (error instanceof Rollback) return error.result as Result;
      // Pass other errors on unchanged, because the caller's whole transaction may have ended.
      const failure = classifyError(error, connection.dialect);
      throw failure && isRefusal(failure.kind) ? new ConstraintError(failure.kind, undefined, failure.message) : error;
    }
  }

  private async perform<Result>(work: (unit: UnitOfWork) => Promise<Result>): Promise<Result> {
    const result = await work(this);
    if (this.rollbackOnly) throw new Rollback(result);
    return result;
  }

  /** Makes the transaction roll back when the work returns. The caller still gets the result. */
  setRollbackOnly(): void {
    this.rollbackOnly = true;
  }

  /** Runs now the checks that would wait for the commit. Only PostgreSQL can. */
  async checkDeferredConstraints(): Promise<void> {
    if (this.connection.dialect.provider === "postgresql") {
      await this.client.$executeRawUnsafe("SET CONSTRAINTS ALL IMMEDIATE");
    }
  }

  /** The transaction, for hooks, and for Regraft's own records when they live in the same database. */
  get client(): Client {
    return this.connection.client;
  }

  /**
   * Runs a hook in the transaction, and returns undefined if the transaction has ended. After an error that was caught,
   * PostgreSQL answers COMMIT with a silent rollback, and the other databases may go on outside any transaction.
   */
  async lend<Result>(work: (client: Client) => Promise<Result>): Promise<Result | undefined> {
    try {
      return await withSavepoint(this.connection, work);
    } catch (error) {
      if (error instanceof LostSavepointError && error.cause === undefined) return undefined;
      throw error instanceof LostSavepointError ? error.cause : error;
    }
  }

  /** Throws if something that is written along with the rows, such as their history, is too large for one statement. */
  refuseOversized(bytes: () => number): void {
    const maxBytes = this.connection.session?.maxStatementBytes;
    const problem = maxBytes === undefined ? undefined : whyTooLarge(maxBytes, bytes());
    if (problem) throw new ConstraintError("rule", undefined, `${problem.code} in the history`, problem);
  }

  /** Locks these aggregates until the commit. Call it before reloading them. */
  readonly lock = async (node: Lockable, keys: readonly Values[]): Promise<void> => {
    for (const some of chunks(keys, rowsPerQuery(node.model.key))) {
      await lockAggregates(this.connection, node, some, this.joined);
    }
  };

  /** Accepts changes, if the user may make every one of them. */
  add(changes: readonly RowChange[]): void {
    for (const change of changes.filter(isWritten)) authorize(this.actor, change);
    this.changes.push(changes);
  }

  /** Writes changes that follow from the user's own, such as derived values, and that therefore need no right. */
  async writeUnchecked(changes: readonly RowChange[]): Promise<void> {
    await applyChanges(this.connection, new Reader(this.connection, system), changes);
  }

  /** Plans and writes the added changes. `valuesOf` gives each row's new values, generated keys included. */
  async flush(
    progress?: Progress,
    images?: PastImages,
  ): Promise<{ valuesOf: (change: RowChange) => Values; mismatches: readonly Mismatch[] }> {
    const { connection } = this;
    const graph = images && (await connection.graphs?.current(rawQueryOn(connection.client)));
    const { live, mismatches } = await applyChanges(
      connection,
      new Reader(connection, system),
      this.changes.splice(0).flat(),
      progress,
      graph && { graph, images },
    );
    return { valuesOf: (change) => live.of(change), mismatches };
  }
}
