import { currentStatementLimits } from "./statement-limits.js";

/**
 * Runs reads side by side, so that they share a round trip, as far as the request can borrow a connection for each. The
 * others follow in turn.
 */
export async function readTogether<Result>(reads: readonly (() => Promise<Result>)[]): Promise<Result[]> {
  const results: Result[] = [];
  const queue = [...reads.entries()];
  const work = async (): Promise<void> => {
    try {
      for (let next = queue.shift(); next; next = queue.shift()) results[next[0]] = await next[1]();
    } finally {
      // After a failure, no further read starts.
      queue.length = 0;
    }
  };
  const workers = [work()];
  while (queue.length > 0) {
    const giveBack = currentStatementLimits()?.borrowConnection?.();
    if (!giveBack) break;
    workers.push(work().finally(giveBack));
  }
  // The request keeps its own place until none of its reads holds a connection.
  await Promise.allSettled(workers);
  await Promise.all(workers);
  return results;
}
