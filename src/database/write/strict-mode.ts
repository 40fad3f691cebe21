import type { Connection } from "../query/connection.js";
import { strictMode } from "../dialects/mysql.js";

/** Makes a host's MySQL session strict for the length of `work`. Regraft's own sessions are always strict. */
export async function inStrictMode<Result>(
  { client, isHostClient, session }: Connection,
  work: () => Promise<Result>,
): Promise<Result> {
  if (!isHostClient || !session?.lenient) return work();
  const [before] = await client.$queryRawUnsafe<{ mode: string }>("SELECT CAST(@@sql_mode AS CHAR) AS mode");
  await client.$executeRawUnsafe(`SET SESSION ${strictMode}`);
  try {
    return await work();
  } finally {
    // This fails only when the transaction is over, and what ended it is the error to report.
    await client.$executeRawUnsafe("SET SESSION sql_mode = ?", before!.mode).catch(() => undefined);
  }
}

/** Lets MySQL take back what it has held: a zero date, or 0 in an AUTO_INCREMENT column. */
export async function inRestoringMode<Result>(
  { client, dialect }: Connection,
  work: () => Promise<Result>,
): Promise<Result> {
  if (dialect.provider !== "mysql") return work();
  const [before] = await client.$queryRawUnsafe<{ mode: string }>("SELECT CAST(@@sql_mode AS CHAR) AS mode");
  await client.$executeRawUnsafe(
    "SET SESSION sql_mode = 'STRICT_ALL_TABLES,ALLOW_INVALID_DATES,NO_AUTO_VALUE_ON_ZERO'",
  );
  try {
    return await work();
  } finally {
    await client.$executeRawUnsafe("SET SESSION sql_mode = ?", before!.mode).catch(() => undefined);
  }
}
