import { AsyncLocalStorage } from "node:async_hooks";
import type { RequestHandler } from "express";
import { sqliteTimeLimitPattern } from "../../database/dialects/sqlite.js";

interface Statement {
  readonly sql: string;
  readonly milliseconds: number;
}

/** Implements `--log-sql`. Each request's statements are printed together, so that concurrent requests do not mix. */
export class SqlLog {
  private readonly current = new AsyncLocalStorage<Statement[]>();

  constructor(private readonly print: (text: string) => void) {}

  readonly onSql = (sql: string, milliseconds: number): void => {
    this.current.getStore()?.push({ sql, milliseconds });
  };

  readonly middleware: RequestHandler = (request, response, next) => {
    const logged: Statement[] = [];
    // Leave out the query string, which may hold a sign-in token or what someone searched for.
    const [name, start] = [`${request.method} ${request.path}`, performance.now()];
    response.once("close", () => {
      // A time limit on SQLite looks like a transaction to Prisma, but is not sent to the database.
      const isLimit = ({ sql }: Statement): boolean => sqliteTimeLimitPattern.test(sql);
      const hasLimit = logged.some(isLimit);
      const statements = logged.filter((each) => !isLimit(each) && !(hasLimit && each.sql.startsWith("-- Implicit")));
      if (statements.length === 0) return;
      const time = (milliseconds: number): string => `${milliseconds.toFixed(1)} ms`;
      const count = `${statements.length} statement${statements.length === 1 ? "" : "s"}`;
      const inSql = time(statements.reduce((sum, { milliseconds }) => sum + milliseconds, 0));
      const lines = statements.map(
        ({ sql, milliseconds }) => `${time(milliseconds).padStart(10)}  ${sql.replace(/\s+/g, " ")}`,
      );
      this.print(
        [
          `${name} ${response.statusCode}: ${count} in ${inSql}, ${time(performance.now() - start)} in all`,
          ...lines,
        ].join("\n"),
      );
    });
    this.current.run(logged, next);
  };
}
