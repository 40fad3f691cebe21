import { randomUUID } from "node:crypto";
import type { Client } from "@libsql/client";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import type { SqlDriverAdapter } from "@prisma/driver-adapter-utils";
import { currentStatementLimits } from "../../client/statement-limits.js";
import { sqliteTimeLimitPattern } from "../../dialects/sqlite.js";
import { reformatDates } from "./dates.js";
import { SqliteFile } from "./file.js";
import { closeInProcesses, readInProcess } from "./reader-pool.js";
import { SlowReads } from "./slow-reads.js";
import { type Result, type Statement, isSelect, noResult } from "./statement.js";
import type { SqliteTarget } from "./target.js";

/** Prisma's libSQL adapter, over a connection that can share its file with other programs. */
export class SqliteAdapter extends PrismaLibSql {
  constructor(private readonly target: SqliteTarget) {
    super({ url: "" });
  }

  override createClient(): Client {
    // The adapter uses no more of a client than SqliteFile has.
    return new SqliteFile(this.target) as unknown as Client;
  }

  /** SQLite has no READ COMMITTED, so that level is free to mark the transactions that read in another process. */
  override async connect(): Promise<SqlDriverAdapter> {
    const adapter = await super.connect();
    const [begin, dispose] = [adapter.startTransaction.bind(adapter), adapter.dispose.bind(adapter)];
    const connectionId = randomUUID();
    // Each gets an adapter of its own, because an adapter runs one transaction at a time.
    const beginReading = async (): ReturnType<typeof begin> =>
      (await new ReadingAdapter(this.target, connectionId).connect()).startTransaction();
    adapter.startTransaction = (level) => (level === "READ COMMITTED" ? beginReading() : begin(level));
    const slowReads = this.target.views && new SlowReads(this.target.file, this.target.views);
    const queryRaw = adapter.queryRaw.bind(adapter);
    adapter.queryRaw = async (query) => {
      const { timeoutMs } = currentStatementLimits() ?? {};
      if (!timeoutMs || !isSelect(query.sql) || !slowReads?.mayBeSlow(query)) return queryRaw(query);
      return (await new ReadingAdapter(this.target, connectionId, timeoutMs).connect()).queryRaw(query);
    };
    adapter.dispose = () => {
      slowReads?.close();
      closeInProcesses(connectionId);
      return dispose();
    };
    return adapter;
  }
}

/** Runs statements in another process, each by itself and under a time limit. */
class ReadingAdapter extends PrismaLibSql {
  constructor(
    private readonly target: SqliteTarget,
    private readonly connectionId: string,
    private timeoutMs = 0,
  ) {
    super({ url: "" });
  }

  override createClient(): Client {
    const done = (): Promise<void> => Promise.resolve();
    const transaction = { execute: (statement: Statement) => this.execute(statement), commit: done, rollback: done };
    return { execute: transaction.execute, transaction: () => Promise.resolve(transaction) } as unknown as Client;
  }

  private async execute(given: Statement): Promise<Result> {
    const [, seconds] = sqliteTimeLimitPattern.exec(given.sql) ?? [];
    if (seconds !== undefined) {
      this.timeoutMs = Number(seconds) * 1000;
      return noResult;
    }
    // The formats of dates are functions, which cannot be sent to a process.
    const { dates, ...target } = this.target;
    const statement = dates ? reformatDates(given, dates) : given;
    return readInProcess({ connectionId: this.connectionId, read: { target, statement } }, this.timeoutMs);
  }
}
