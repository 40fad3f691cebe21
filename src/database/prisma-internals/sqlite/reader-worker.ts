// A process that runs reads for `reader-pool.ts`, one at a time.
import { SqliteFile } from "./file.js";
import type { ReadAnswer, ReadRequest } from "./reader-pool.js";

const files = new Map<string, SqliteFile>();

async function answer({ connectionId, read }: ReadRequest): Promise<ReadAnswer | undefined> {
  try {
    if (!read) {
      files.get(connectionId)?.close();
      files.delete(connectionId);
      return undefined;
    }
    if (!files.has(connectionId)) files.set(connectionId, new SqliteFile({ ...read.target, readOnly: true }));
    return { result: await files.get(connectionId)!.execute(read.statement) };
  } catch (error) {
    const { message, code, rawCode } = error as Error & { code?: string; rawCode?: number };
    return read && { error: { message, code, rawCode } };
  }
}

let queue = Promise.resolve();
process.on("message", (request: ReadRequest) => {
  queue = queue.then(async () => {
    const reply = await answer(request);
    if (reply && process.connected) process.send!(reply);
  });
});
process.send!("ready");
