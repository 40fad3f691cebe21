import { isRoot } from "../client/client.js";
import { classifyError } from "../prisma-internals/driver-errors.js";
import type { Connection } from "../query/connection.js";

/** Thrown by work that has passed the deadline of its connection. */
export class TimeLimitError extends Error {
  override readonly name = "TimeLimitError";
}

/** False for a host's SQLite client, which runs each statement to its end and blocks the process meanwhile. */
export function canInterrupt({ dialect, isHostClient }: Connection): boolean {
  return dialect.provider !== "sqlite" || !isHostClient;
}

/** Runs `work` with a statement time-out, and returns undefined if it is hit. */
export async function withTimeLimit<Result>(
  connection: Connection,
  seconds: number,
  work: (limited: Connection) => Promise<Result>,
): Promise<Result | undefined> {
  const { client: root, dialect } = connection;
  const limit = dialect.timeLimit(seconds);
  const deadline = Date.now() + seconds * 1000;
  try {
    if (!canInterrupt(connection) || !isRoot(root)) return await work({ ...connection, deadline });
    // A transaction is the only way to stay on one connection of the pool.
    return await root.$transaction(
      async (client) => {
        await client.$executeRawUnsafe(limit.begin);
        try {
          return await work({ ...connection, client, deadline, onUnreadable: undefined });
        } finally {
          if (limit.end) await client.$executeRawUnsafe(limit.end);
        }
      },
      { maxWait: 10_000, timeout: 60_000, isolationLevel: limit.isolationLevel },
    );
  } catch (error) {
    if (error instanceof TimeLimitError || classifyError(error, dialect)?.kind === "timeout") return undefined;
    throw error;
  }
}
