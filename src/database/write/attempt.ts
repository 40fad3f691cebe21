import type { Connection } from "../query/connection.js";
import { classifyError } from "../client/database-error.js";
import { LostSavepointError, withSavepoint } from "./savepoint.js";

const givenUp = new Error("The attempt is taken back.");

/** Takes back what `statements` did if the database refuses one, or if they give false. */
export async function tryInSavepoint(connection: Connection, statements: () => Promise<boolean>): Promise<boolean> {
  try {
    return await withSavepoint(connection, async () => (await statements()) || Promise.reject(givenUp));
  } catch (error) {
    if (error instanceof LostSavepointError) throw error.cause instanceof Error ? error.cause : error;
    const kind = classifyError(error, connection.dialect)?.kind;
    if (error === givenUp || kind === "unique" || kind === "reference" || kind === "rule") return false;
    throw error;
  }
}
