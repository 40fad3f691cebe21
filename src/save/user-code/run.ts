import type { Actor } from "../../access/actor.js";
import type { User } from "../../options/types/hooks.js";

/** A hook or a rule threw. Wrapped, so that its own lost connection is not taken for the database's. */
export class UserCodeError extends Error {
  override readonly name = "UserCodeError";
}

/** `place` names the option. Prisma's errors pass as they are, so that a deadlock is retried and a constraint is told. */
export async function runUserCode<Result>(place: string, code: () => Result): Promise<Awaited<Result>> {
  try {
    return await code();
  } catch (error) {
    if (error instanceof Error && error.name === "PrismaClientKnownRequestError") throw error;
    throw new UserCodeError(`${place} failed`, { cause: error });
  }
}

/** A program may save in nobody's name, or in that of a user who has no role here. */
export function userOf({ user }: Actor): User | undefined {
  if (user.id === "") return undefined;
  return user.role === "" ? { id: user.id, name: user.name } : user;
}
