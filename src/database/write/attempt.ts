import { classifyError } from "../prisma-internals/driver-errors.js";
import type { Connection } from "../query/connection.js";
import { LostSavepointError, withSavepoint } from "../query/savepoint.js";

const rollbackSignal = new Error("The attempt is taken back.");

/** Runs `statements` in a savepoint. Rolls back and returns false if the database refuses one, or they return false. */
export async function tryInSavepoint(connection: Connection, statements: () => Promise<boolean>): Promise<boolean> {
  try {
    return await withSavepoint(connection, async () => (await statements()) || Promise.reject(rollbackSignal));
  } catch (error) {
    if (error instanceof LostSavepointError) throw error.cause instanceof Error ? error.cause : error;
    const kind = classifyError(error, connection.dialect)?.kind;
    if (error === rollbackSignal || kind === "unique" || kind === "reference" || kind === "rule") return false;
    throw error;
  }
}
