import { firstKeptId } from "../../state/entry.js";
import type { Site } from "../../web/site/site.js";

const intervalMs = 60 * 60 * 1000;

/** Deletes the entries that are older than `historyDays`, now and every hour. Returns a function that ends this. */
export function startPruning({ schema: { historyDays }, store, readOnly, log }: Site): () => Promise<void> {
  if (historyDays === undefined || readOnly) return () => Promise.resolve();
  const stopping = new AbortController();
  const prune = async (): Promise<void> => {
    try {
      const count = await store.history.prune(firstKeptId(historyDays), stopping.signal);
      if (count > 0) log.info(`History entries older than ${historyDays} days were deleted: ${count}`);
    } catch (error) {
      log.error({ err: error }, "The history could not be pruned. That will be tried again in an hour");
    }
  };
  let running = prune();
  const timer = setInterval(() => void (running = running.then(prune)), intervalMs).unref();
  return () => {
    clearInterval(timer);
    stopping.abort();
    return running;
  };
}
