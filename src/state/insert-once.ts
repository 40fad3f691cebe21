import type { Delegate } from "../database/client/client.js";

/** Inserts rows unless a key is taken, as it may be by another process at this very moment. */
export async function insertOnce<Result>(table: Delegate<Result>, ...data: object[]): Promise<boolean> {
  try {
    // Prisma compiles `createMany` anew each time, and remembers `create`.
    const [only] = data;
    if (data.length === 1) await table.create({ data: only, select: { [Object.keys(only!)[0]!]: true } });
    else await table.createMany({ data });
    return true;
  } catch (error) {
    if ((error as { code?: string }).code === "P2002") return false;
    throw error;
  }
}
