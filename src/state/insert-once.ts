import type { Delegate } from "../database/client/client.js";

/** Inserts rows, or returns false if a key is taken. Safe when another process inserts the same key concurrently. */
export async function insertOnce<Result>(table: Delegate<Result>, ...data: object[]): Promise<boolean> {
  try {
    // Use `create` for a single row, because Prisma caches its query but compiles `createMany` every time.
    const [only] = data;
    if (data.length === 1) await table.create({ data: only, select: { [Object.keys(only!)[0]!]: true } });
    else await table.createMany({ data });
    return true;
  } catch (error) {
    if ((error as { code?: string }).code === "P2002") return false;
    throw error;
  }
}
