import { AsyncLocalStorage } from "node:async_hooks";

/** What a request allows its statements. It reaches Regraft's own adapters through Prisma, which has no way to pass it. */
export interface StatementLimits {
  /** For a statement outside a transaction. */
  readonly timeoutMs: number;
  /** True once nobody waits for the result. */
  readonly isCancelled?: () => boolean;
  /** Reserves one more connection, if the request's share of the pool has one free. Returns what gives it back. */
  readonly borrowConnection?: () => (() => void) | undefined;
}

/** A statement that has run for this long is stopped when it is cancelled. A shorter one is not worth its connection. */
export const cancelAfterMs = 250;

const messages = {
  timeout: "Regraft stopped a statement at its time limit.",
  cancelled: "Regraft stopped a statement that nobody waits for.",
  connection: "Regraft gave up a connection that did not answer.",
} as const;

export type StopReason = keyof typeof messages;

const storage = new AsyncLocalStorage<StatementLimits | undefined>();

export function withStatementLimits<Result>(limits: StatementLimits | undefined, work: () => Result): Result {
  return storage.run(limits, work);
}

export function currentStatementLimits(): StatementLimits | undefined {
  return storage.getStore();
}

export function createStopError(reason: StopReason): Error {
  return new Error(messages[reason]);
}

/** Goes by the message, because Prisma may wrap the error in one of its own. */
export function findStopReason({ message }: Error): StopReason | undefined {
  return (Object.keys(messages) as StopReason[]).find((reason) => message.includes(messages[reason]));
}
