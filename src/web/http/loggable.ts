import { secretsOfError, redacted } from "../../util/redact.js";

export interface Loggable {
  readonly type: string;
  readonly message: string;
  readonly code?: unknown;
  readonly stack?: string;
  readonly cause?: Loggable;
}

/**
 * Converts an error for the log, redacting any secrets that it quotes. Its other properties are left out, because a
 * driver puts the whole failing row there.
 */
export function loggable(error: unknown, secrets: readonly string[] = [], depth = 0): Loggable {
  const all = [...secrets, ...secretsOfError(error)];
  if (!(error instanceof Error)) return { type: typeof error, message: redacted(String(error), all) };

  // Keep only the last line of a Prisma validation error: it has the reason, and the rest prints the query's arguments.
  const message =
    error.name === "PrismaClientValidationError" ? (error.message.trim().split("\n").at(-1) ?? "") : error.message;
  return {
    type: error.name,
    message: redacted(message, all),
    code: (error as { code?: unknown }).code,
    stack: redacted(error.stack?.match(/^\s+at .*$/gm)?.join("\n") ?? "", all),
    cause: error.cause === undefined || depth === 5 ? undefined : loggable(error.cause, all, depth + 1),
  };
}
