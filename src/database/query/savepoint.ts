import { randomBytes } from "node:crypto";
import type { Client, RootClient } from "../client/client.js";
import { classifyError } from "../prisma-internals/driver-errors.js";
import type { Connection } from "./connection.js";
import { isRefusal } from "../client/database-error.js";

/** The transaction ended while a savepoint was open, and took the savepoint with it. */
export class LostSavepointError extends Error {
  override readonly name = "LostSavepointError";

  /** `cause` is what the work threw, if it did. */
  constructor(cause: unknown) {
    super("The transaction has ended.", { cause });
  }
}

/** Rolls back what `work` did if it throws. Outside a savepoint, a failed statement aborts a PostgreSQL transaction. */
export function withSavepoint<Result>(
  connection: Connection,
  work: (client: Client) => Promise<Result>,
): Promise<Result> {
  return (connection.dialect.preparesSavepoints ? runWithSqlSavepoint : runInNestedTransaction)(connection, work);
}

async function runWithSqlSavepoint<Result>(
  { client, dialect }: Connection,
  work: (client: Client) => Promise<Result>,
): Promise<Result> {
  const savepoint = `SAVEPOINT regraft_${randomBytes(6).toString("hex")}`;
  await client.$executeRawUnsafe(savepoint);
  try {
    const result = await work(client);
    await client.$executeRawUnsafe(`RELEASE ${savepoint}`).catch((error: unknown) => {
      throw classifyError(error, dialect) ? error : new LostSavepointError(undefined);
    });
    return result;
  } catch (error) {
    try {
      await client.$executeRawUnsafe(`ROLLBACK TO ${savepoint}`);
      await client.$executeRawUnsafe(`RELEASE ${savepoint}`);
    } catch {
      // A deadlock or a SQLite trigger can end the whole transaction. Only the deadlock is worth retrying.
      if (isRefusal(classifyError(error, dialect)?.kind)) throw new LostSavepointError(error);
    }
    throw error;
  }
}

/** The clients of the savepoints that are open in a transaction. Prisma lets only the innermost open another. */
const openSavepoints = new WeakMap<Client, Client[]>();

/** Uses a nested Prisma transaction, which the adapter sends as a savepoint without preparing the statement. */
async function runInNestedTransaction<Result>(
  { client, dialect }: Connection,
  work: (client: Client) => Promise<Result>,
): Promise<Result> {
  const stack = openSavepoints.get(client) ?? [client];
  openSavepoints.set(client, stack);
  let isDone = false;
  try {
    return await (stack.at(-1) as RootClient).$transaction(async (inner) => {
      openSavepoints.set(inner, stack);
      stack.push(inner);
      const result = await work(inner).finally(() => stack.pop());
      isDone = true;
      return result;
    });
  } catch (error) {
    throw isDone && !classifyError(error, dialect) ? new LostSavepointError(undefined) : error;
  }
}
