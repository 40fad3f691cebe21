import { existsSync, statSync } from "node:fs";
import { setImmediate, setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import { DriverAdapterError } from "@prisma/driver-adapter-utils";
import Database from "libsql";
import { fileIdOf } from "./file-access.js";
import { withKnownCollations } from "./collations.js";
import { reformatDates } from "./dates.js";
import { withGlobs } from "./globs.js";
import { isBeingRead } from "./reader-pool.js";
import { type Result, type Statement, Statements, isSelect, noResult } from "./statement.js";
import type { SqliteTarget } from "./target.js";
import { toAlias, withRealNames } from "../../../schema/name-aliases.js";
import { sqlite } from "../../dialects/sqlite.js";

interface Transaction {
  execute(statement: Statement): Promise<Result>;
  commit(): Promise<void>;
  rollback(): Promise<void>;
}

/** How long to wait for another program to release its lock on the file. */
const busyTimeoutMs = 3000;
const maxWaitForOwnReadsMs = 12_000;
const busyCode = 5;
/** SQLITE_READONLY_DBMOVED, which SQLite itself reports only outside WAL mode. */
const movedCode = 1032;

/**
 * One connection to a SQLite file. It stands in for libSQL's own client, which begins its transactions deferred,
 * abandons a connection with each, and never resets a statement that met a lock. Such a statement then makes every
 * commit fail while the write lock stays held. So here locks are taken only by `exec`, which leaves no statement open.
 * The adapter makes one call at a time, and none from outside while a transaction is open.
 */
export class SqliteFile {
  private database!: Database.Database;
  private statements!: Statements;
  private readonly fileId: string | undefined;
  /** The state of the file when it was opened. Present only while the file is read without locks. */
  private fileStateAtOpen?: string;
  /** The statements that met a lock when they were last tried. */
  private readonly waits = new Map<string, { deadline: number; lastTried: number }>();

  constructor(private readonly target: SqliteTarget) {
    this.open();
    this.fileId = fileIdOf(target.file);
  }

  async execute(statement: Statement): Promise<Result> {
    // These pragmas cannot change inside a transaction.
    if (/^PRAGMA (journal_mode|synchronous) =/.test(statement.sql)) {
      await this.execWithRetry(statement.sql);
      return noResult;
    }
    // A plain BEGIN takes no lock until something is read.
    const isRead = isSelect(statement.sql) || statement.sql.startsWith("EXPLAIN");
    await this.begin(isRead ? "BEGIN; PRAGMA schema_version" : "BEGIN IMMEDIATE");
    try {
      if (!isRead) this.refuseIfReplaced();
      const result = this.run(statement);
      await this.execWithRetry("COMMIT");
      return result;
    } finally {
      this.rollback();
    }
  }

  /** Begins an immediate transaction, so that no other program can write between a reload and its save. */
  async transaction(): Promise<Transaction> {
    await this.begin("BEGIN IMMEDIATE");
    let [lastYieldAt, isFirst] = [Date.now(), true];
    const later = <Value>(work: () => Value): Promise<Value> => Promise.resolve().then(work);
    return {
      execute: async (statement) => {
        // The driver is synchronous, so yield now and then, or a long save would block every other request.
        if (Date.now() - lastYieldAt > 20) lastYieldAt = await setImmediate().then(Date.now);
        // Check for a replaced file now, so that the error is not reported on a row. The commit checks again.
        if (isFirst) this.refuseIfReplaced();
        isFirst = false;
        return this.runInTransaction(statement);
      },
      commit: () => this.commit(),
      rollback: () => later(() => this.rollback()),
    };
  }

  close(): void {
    this.database.close();
  }

  private open(): void {
    const { file, asText = false, readOnly, unwritable } = this.target;
    this.database = new Database(file, { timeout: 0 });
    this.fileStateAtOpen = undefined;
    // Even reading in WAL mode needs the -wal and -shm files. If they do not exist, no program is writing.
    if (unwritable && !existsSync(`${file}-wal`) && !this.isReadable()) {
      this.database.close();
      this.fileStateAtOpen = this.fileState();
      this.database = new Database(`${pathToFileURL(file).href}?immutable=1`, { timeout: 0 });
    }
    this.statements = new Statements(this.database, asText);
    if (readOnly) this.database.exec("PRAGMA query_only = ON");
  }

  private isReadable(): boolean {
    try {
      this.database.exec("PRAGMA schema_version");
      return true;
    } catch (error) {
      return isBusy(error);
    }
  }

  private fileState(): string {
    const { file } = this.target;
    return `${statSync(file, { throwIfNoEntry: false })?.mtimeMs} ${existsSync(`${file}-wal`)}`;
  }

  /** Throws if the file was replaced, because the connection would go on writing to the deleted one. */
  private refuseIfReplaced(): void {
    if (fileIdOf(this.target.file) === this.fileId) return;
    const message = "The database file was replaced or removed after Regraft opened it. Regraft must be restarted.";
    throw Object.assign(new Error(message), { code: "SQLITE_READONLY_DBMOVED", rawCode: movedCode });
  }

  private begin(sql: string): Promise<void> {
    if (this.fileStateAtOpen !== undefined && this.fileStateAtOpen !== this.fileState()) {
      this.close();
      this.open();
    }
    return this.execWithRetry(sql, () => this.rollback());
  }

  private async commit(): Promise<void> {
    try {
      this.refuseIfReplaced();
      await this.execWithRetry("COMMIT");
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
      // A commit that fails on a deferred foreign key or a lock leaves the transaction open.
      this.rollback();
    }
  }

  private rollback(): void {
    if (this.database.inTransaction) this.database.exec("ROLLBACK");
  }

  /** Retries while the file is locked. SQLite's own busy time-out would block every request of this process. */
  private async execWithRetry(sql: string, afterFailure?: () => void): Promise<void> {
    // Queued callers share one deadline, or each would wait in full after the one before it gave up.
    const earlier = this.waits.get(sql);
    const wait =
      earlier && Date.now() - earlier.lastTried < busyTimeoutMs
        ? earlier
        : { deadline: Date.now() + busyTimeoutMs, lastTried: 0 };
    const latest = Date.now() + maxWaitForOwnReadsMs;
    for (;;) {
      try {
        this.database.exec(sql);
        this.waits.delete(sql);
        return;
      } catch (error) {
        afterFailure?.();
        if (!isBusy(error)) throw error;
        // A slow read of our own ends by itself, and must not fail a save.
        if (isBeingRead(this.target.file)) wait.deadline = Math.max(wait.deadline, Math.min(latest, Date.now() + 500));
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
    const { dates, uncollated } = this.target;
    const rewritten = withGlobs(dates ? reformatDates(statement, dates) : statement);
    const { sql, args } = uncollated ? withKnownCollations(rewritten, uncollated) : rewritten;
    // The real names go in last, because the steps above expect no quote inside a name.
    const result = this.statements.run({ sql: withRealNames(sql, sqlite.quote), args });
    return { ...result, columns: result.columns.map((name) => toAlias(name, "sqlite")) };
  }
}

function isBusy(error: unknown): boolean {
  return (((error as { rawCode?: number }).rawCode ?? 0) & 0xff) === busyCode;
}
