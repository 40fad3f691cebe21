import type { Connection } from "../connection.js";
import { failureOf } from "../failure.js";

/**
 * Takes back what `statements` did if the database refuses one, or if they give false. A failed statement ends a
 * PostgreSQL transaction, unless it ran under a savepoint.
 */
export async function attempt({ client, dialect }: Connection, statements: () => Promise<boolean>): Promise<boolean> {
  await client.$executeRawUnsafe("SAVEPOINT regraft_attempt");
  let refusal: unknown;
  const done = await statements().catch((error: unknown) => {
    const kind = failureOf(error, dialect)?.kind;
    if (kind !== "unique" && kind !== "reference" && kind !== "rule") throw error;
    refusal = error;
    return false;
  });
  if (!done) {
    await client.$executeRawUnsafe("ROLLBACK TO SAVEPOINT regraft_attempt").catch((error: unknown) => {
      // A SQLite trigger can end the whole transaction, savepoint and all.
      throw refusal ?? error;
    });
  }
  await client.$executeRawUnsafe("RELEASE SAVEPOINT regraft_attempt");
  return done;
}
