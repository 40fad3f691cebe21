import { AsyncLocalStorage } from "node:async_hooks";

interface Queue {
  last: Promise<unknown>;
}

const outermost = new WeakMap<object, Queue>();
const inner = new AsyncLocalStorage<ReadonlyMap<object, Queue>>();

/**
 * Queues the work on one transaction, because savepoints can nest but not overlap. Work that is started from inside
 * queued work, as by a hook, gets its own queue, or it would wait for itself.
 */
export function runSerially<Result>(transaction: object, work: () => Promise<Result>): Promise<Result> {
  if (!outermost.has(transaction)) outermost.set(transaction, { last: Promise.resolve() });
  const queues = inner.getStore();
  const queue = queues?.get(transaction) ?? outermost.get(transaction)!;
  const result = queue.last.then(() => inner.run(new Map(queues).set(transaction, { last: Promise.resolve() }), work));
  queue.last = result.catch(() => undefined);
  return result;
}
