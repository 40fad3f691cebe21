import { AsyncLocalStorage } from "node:async_hooks";

interface Line {
  last: Promise<unknown>;
}

const outermost = new WeakMap<object, Line>();
const inner = new AsyncLocalStorage<ReadonlyMap<object, Line>>();

/**
 * Savepoints nest and cannot overlap, so those who share a transaction take turns. Work that is begun from inside a
 * turn, as by a hook, gets a line of its own, or it would wait for itself.
 */
export function runSerially<Result>(transaction: object, work: () => Promise<Result>): Promise<Result> {
  if (!outermost.has(transaction)) outermost.set(transaction, { last: Promise.resolve() });
  const lines = inner.getStore();
  const line = lines?.get(transaction) ?? outermost.get(transaction)!;
  const turn = line.last.then(() => inner.run(new Map(lines).set(transaction, { last: Promise.resolve() }), work));
  line.last = turn.catch(() => undefined);
  return turn;
}
