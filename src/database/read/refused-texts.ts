import { classifyError, findDriverError } from "../prisma-internals/driver-errors.js";
import { isRoot } from "../client/client.js";
import type { Connection } from "../query/connection.js";
import { RawSql } from "../query/raw-sql.js";
import { withSavepoint } from "../query/savepoint.js";
import { chunks } from "../../util/chunks.js";

const textsPerQuery = 200;

/** Enough to show what is wrong with a column of a file, without a query for each of its rows. */
const maxRefusals = 100;

/**
 * Asks the database which texts are not valid for a type, and writes nothing. Returns its message for each, which is
 * empty if it gave none.
 */
export async function findRefusedTexts(
  connection: Connection,
  sqlType: string,
  texts: readonly string[],
): Promise<Map<string, string>> {
  const refused = new Map<string, string>();
  const bisect = async (some: readonly string[]): Promise<void> => {
    const reason = refused.size < maxRefusals ? await whyRefused(connection, sqlType, some) : undefined;
    if (reason === undefined) return;
    if (some.length === 1) refused.set(some[0]!, reason);
    else for (const half of chunks(some, Math.ceil(some.length / 2))) await bisect(half);
  };
  for (const some of chunks(texts, textsPerQuery)) await bisect(some);
  return refused;
}

async function whyRefused(
  connection: Connection,
  sqlType: string,
  texts: readonly string[],
): Promise<string | undefined> {
  const { client, dialect } = connection;
  const sql = new RawSql(connection);
  // IS NULL would also be true of a composite value whose parts are all NULL.
  const tests = texts.map((text) => {
    const value = dialect.fromText(text, sqlType, (each) => sql.param(each));
    return `${dialect.provider === "postgresql" ? `${value}::text` : value} IS NULL`;
  });
  const ask = (): Promise<unknown[]> =>
    client.$queryRawUnsafe(`SELECT 1 AS found FROM (SELECT 1) AS one WHERE ${tests.join(" OR ")}`, ...sql.params);
  try {
    // Only PostgreSQL ends a transaction when a statement fails.
    const found = await (isRoot(client) || dialect.provider !== "postgresql" ? ask() : withSavepoint(connection, ask));
    return found.length > 0 ? "" : undefined;
  } catch (error) {
    // An extension may report bad input under any error code.
    const [failure, kind = "rule"] = [findDriverError(error), classifyError(error, dialect)?.kind];
    if (!failure || kind !== "rule") throw error;
    return failure.message;
  }
}
