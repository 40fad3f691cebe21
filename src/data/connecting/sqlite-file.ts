import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { DriverAdapterError } from "@prisma/driver-adapter-utils";
import Database from "libsql";
import { respelt } from "./sqlite-dates.js";
import { withGlobs } from "./sqlite-globs.js";
import { type Result, type Statement, Statements, isSelect } from "./sqlite-statement.js";
import type { SqliteTarget } from "./target.js";

interface Transaction {
  execute(statement: Statement): Promise<Result>;
  commit(): Promise<void>;
  rollback(): Promise<void>;
}

/** How long to wait for another program to let go of the file. */
const busyPatience = 3000;
const busyCode = 5;

/**
 * One connection to a SQLite file. It stands in for libSQL's own client, which begins its transactions deferred,
 * abandons a connection with each, and never resets a statement that met a lock. Such a statement then makes every
 * commit fail while the write lock stays held. So here locks are taken only by `exec`, which leaves nothing behind.
 * The adapter makes one call at a time, and none from outside while a transaction is open.
 */
export class SqliteFile {
  private readonly database: Database.Database;
  private readonly statements: Statements;
  /** The statements that met a lock when they were last tried. */
  private readonly waits = new Map<string, { deadline: number; lastTried: number }>();

  constructor(private readonly target: SqliteTarget) {
    this.database = new Database(target.file, { timeout: 0 });
    this.statements = new Statements(this.database, target.asText ?? false);
    if (target.readOnly) this.database.exec("PRAGMA query_only = ON");
  }

  async execute(statement: Statement): Promise<Result> {
    // These cannot change inside a transaction.
    if (/^PRAGMA (journal_mode|synchronous) =/.test(statement.sql)) {
      await this.whenFree(statement.sql);
      return { columns: [], columnTypes: [], rows: [], rowsAffected: 0 };
    }
    // A plain BEGIN takes no lock until something is read.
    await this.begin(isSelect(statement.sql) ? "BEGIN; PRAGMA schema_version" : "BEGIN IMMEDIATE");
    try {
      const result = this.run(statement);
      await this.whenFree("COMMIT");
      return result;
    } finally {
      this.rollback();
    }
  }

  /** Immediate, so that no other program can write between a reload and its save. */
  async transaction(): Promise<Transaction> {
    await this.begin("BEGIN IMMEDIATE");
    let paused = Date.now();
    const later = <Value>(work: () => Value): Promise<Value> => Promise.resolve().then(work);
    return {
      execute: async (statement) => {
        // The driver never waits, so a long save would otherwise keep every other request of this process waiting.
        if (Date.now() - paused > 20) paused = await setImmediate().then(Date.now);
        return this.runInTransaction(statement);
      },
      commit: () => this.commit(),
      rollback: () => later(() => this.rollback()),
    };
  }

  close(): void {
    this.database.close();
  }

  private begin(sql: string): Promise<void> {
    return this.whenFree(sql, () => this.rollback());
  }

  private async commit(): Promise<void> {
    try {
      await this.whenFree("COMMIT");
    } catch (error) {
      // The adapter converts the errors of statements, but not of a commit.
      const { message, rawCode: extendedCode = 0 } = error as Error & { rawCode?: number };
      throw new DriverAdapterError({
        kind: "sqlite",
        extendedCode,
        message,
        originalCode: String(extendedCode),
        originalMessage: message,
      });
    } finally {
      // A deferred foreign key, or a reader that stays, leaves the transaction open.
      this.rollback();
    }
  }

  private rollback(): void {
    if (this.database.inTransaction) this.database.exec("ROLLBACK");
  }

  /** SQLite's own busy timeout would stop every request of this process while it waits. */
  private async whenFree(sql: string, afterFailure?: () => void): Promise<void> {
    // Callers take turns, so each would otherwise start its wait afresh when the one before it gave up.
    const earlier = this.waits.get(sql);
    const wait =
      earlier && Date.now() - earlier.lastTried < busyPatience
        ? earlier
        : { deadline: Date.now() + busyPatience, lastTried: 0 };
    for (;;) {
      try {
        this.database.exec(sql);
        this.waits.delete(sql);
        return;
      } catch (error) {
        afterFailure?.();
        if ((((error as { rawCode?: number }).rawCode ?? 0) & 0xff) !== busyCode) throw error;
        this.waits.set(sql, { ...wait, lastTried: Date.now() });
        if (Date.now() > wait.deadline) throw error;
        await sleep(1 + Math.random() * 8);
      }
    }
  }

  /** A trigger's RAISE(ROLLBACK) ends the transaction, after which each statement would commit by itself. */
  private runInTransaction(statement: Statement): Result {
    if (!this.database.inTransaction) throw new Error("SQLite has rolled the transaction back.");
    return this.run(statement);
  }

  private run(statement: Statement): Result {
    const { dates } = this.target;
    return this.statements.run(withGlobs(dates ? respelt(statement, dates) : statement));
  }
}
