import type { Connection } from "../query/connection.js";
import { strictMode } from "../dialects/mysql.js";
import type { Client } from "../client/client.js";

/** Makes a host's MySQL session strict for the length of `work`. Regraft's own sessions are always strict. */
export function inStrictMode<Result>(
  { client, isHostClient, session }: Connection,
  work: () => Promise<Result>,
): Promise<Result> {
  return isHostClient && session?.lenient ? withSqlMode(client, strictMode, work) : work();
}

/** Lets an undo write values that MySQL stored before: a zero date, or 0 in an AUTO_INCREMENT column. */
export function inRestoringMode<Result>({ client, dialect }: Connection, work: () => Promise<Result>): Promise<Result> {
  const mode = "sql_mode = 'STRICT_ALL_TABLES,ALLOW_INVALID_DATES,NO_AUTO_VALUE_ON_ZERO'";
  return dialect.provider === "mysql" ? withSqlMode(client, mode, work) : work();
}

async function withSqlMode<Result>(client: Client, assignment: string, work: () => Promise<Result>): Promise<Result> {
  const [before] = await client.$queryRawUnsafe<{ mode: string }>("SELECT CAST(@@sql_mode AS CHAR) AS mode");
  await client.$executeRawUnsafe(`SET SESSION ${assignment}`);
  try {
    return await work();
  } finally {
    // This fails only when the transaction is over, and what ended it is the error to report.
    await client.$executeRawUnsafe("SET SESSION sql_mode = ?", before!.mode).catch(() => undefined);
  }
}
