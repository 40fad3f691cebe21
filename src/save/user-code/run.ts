import type { Actor } from "../../access/actor.js";
import type { User } from "../../options/types/hooks.js";

/**
 * A hook or a rule threw. The error is wrapped so that a connection failure in user code is not mistaken for the
 * database's.
 */
export class UserCodeError extends Error {
  override readonly name = "UserCodeError";
}

/**
 * Runs a hook or a rule, named by `optionPath`. Prisma errors are not wrapped, so that a deadlock is retried and a
 * constraint violation is reported.
 */
export async function runUserCode<Result>(optionPath: string, code: () => Result): Promise<Awaited<Result>> {
  try {
    return await code();
  } catch (error) {
    if (error instanceof Error && error.name === "PrismaClientKnownRequestError") throw error;
    throw new UserCodeError(`${optionPath} failed`, { cause: error });
  }
}

/** The user to pass to user code. A program may save without a user, or as a user who has no role in Regraft. */
export function userOf({ user }: Actor): User | undefined {
  if (user.id === "") return undefined;
  return user.role === "" ? { id: user.id, name: user.name } : user;
}
