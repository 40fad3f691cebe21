import { setTimeout as sleep } from "node:timers/promises";
import { DriverAdapterError } from "@prisma/driver-adapter-utils";
import Database from "libsql";

interface Statement {
  readonly sql: string;
  readonly args: readonly unknown[];
}

interface Result {
  readonly columns: string[];
  readonly columnTypes: string[];
  readonly rows: unknown[][];
  readonly rowsAffected: number;
}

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

  constructor(file: string) {
    this.database = new Database(file, { timeout: 0 });
  }

  async execute(statement: Statement): Promise<Result> {
    // The journal mode cannot change inside a transaction.
    if (statement.sql.startsWith("PRAGMA journal_mode =")) {
      await this.whenFree(statement.sql);
      return { columns: [], columnTypes: [], rows: [], rowsAffected: 0 };
    }
    // A plain BEGIN takes no lock until something is read.
    await this.begin(/^\s*SELECT\b/i.test(statement.sql) ? "BEGIN; PRAGMA schema_version" : "BEGIN IMMEDIATE");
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
    const later = <Value>(work: () => Value): Promise<Value> => Promise.resolve().then(work);
    return {
      execute: (statement) => later(() => this.runInTransaction(statement)),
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
    const deadline = Date.now() + busyPatience;
    for (;;) {
      try {
        this.database.exec(sql);
        return;
      } catch (error) {
        afterFailure?.();
        if ((((error as { rawCode?: number }).rawCode ?? 0) & 0xff) !== busyCode || Date.now() > deadline) throw error;
        await sleep(1 + Math.random() * 8);
      }
    }
  }

  /** A trigger's RAISE(ROLLBACK) ends the transaction, after which each statement would commit by itself. */
  private runInTransaction(statement: Statement): Result {
    if (!this.database.inTransaction) throw new Error("SQLite has rolled the transaction back.");
    return this.run(statement);
  }

  private run({ sql, args }: Statement): Result {
    const statement = this.database.prepare(sql).safeIntegers(true);
    const columns = statement.columns();
    const parameters = args.map(parameterOf);
    if (columns.length === 0)
      return { columns: [], columnTypes: [], rows: [], rowsAffected: statement.run(parameters).changes };
    const rows = (statement.raw(true).all(parameters) as unknown[][]).map((row) => row.map(valueOf));
    const columnTypes = columns.map(({ type }, index) => typeOf(type ?? "", rows, index));
    return { columns: columns.map(({ name }) => name), columnTypes, rows, rowsAffected: 0 };
  }
}

/** The driver binds every JavaScript number as a float, and cannot bind a Boolean. */
function parameterOf(value: unknown): unknown {
  if (typeof value === "boolean" || Number.isSafeInteger(value)) return BigInt(value as boolean | number);
  return value instanceof Uint8Array ? Buffer.from(value) : value;
}

function valueOf(value: unknown): unknown {
  return value instanceof Uint8Array ? new Uint8Array(value).buffer : value;
}

/** The adapter types a column such as NUMERIC(10,2) by its first value, and after a whole one cuts off every fraction. */
function typeOf(declared: string, rows: readonly unknown[][], index: number): string {
  const fractional = rows.some((row) => typeof row[index] === "number" && !Number.isInteger(row[index]));
  return fractional && !/DATE|TIME/i.test(declared) ? "REAL" : declared;
}
