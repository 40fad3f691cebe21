import { classifyError } from "../prisma-internals/driver-errors.js";
import type { Connection } from "../query/connection.js";
import { LostSavepointError, withSavepoint } from "../query/savepoint.js";
import { isRefusal } from "../client/database-error.js";

const rollbackSignal = new Error("The attempt is rolled back.");

/** Runs `statements` in a savepoint. Rolls back and returns false if the database refuses one, or they return false. */
export async function tryInSavepoint(connection: Connection, statements: () => Promise<boolean>): Promise<boolean> {
  try {
    return await withSavepoint(connection, async () => (await statements()) || Promise.reject(rollbackSignal));
  } catch (error) {
    if (error instanceof LostSavepointError) throw error.cause instanceof Error ? error.cause : error;
    if (error === rollbackSignal || isRefusal(classifyError(error, connection.dialect)?.kind)) return false;
    throw error;
  }
}
