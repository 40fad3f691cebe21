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
