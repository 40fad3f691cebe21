import { DataVersion } from "../database/prisma-internals/sqlite/data-version.js";

const maxEntries = 1000;

/**
 * Keeps what each request reads from a state file, such as its session, until any process writes to the file. So it is
 * never stale. Without a file it keeps nothing, because a database server cannot be asked that cheaply.
 */
export class ReadCache {
  private dataVersion?: DataVersion;
  private entries = new Map<string, unknown>();

  constructor(file?: string) {
    if (file !== undefined) this.dataVersion = new DataVersion(file);
  }

  /** Callers share the result, so none may change it. */
  async get<Result>(key: string, read: () => Promise<Result>): Promise<Result> {
    if (!this.dataVersion) return read();
    if (this.dataVersion.hasChanged() || this.entries.size >= maxEntries) this.entries = new Map();
    // A result goes into the map from before its read, which is dropped if there is a write meanwhile.
    const { entries } = this;
    if (!entries.has(key)) entries.set(key, await read());
    return entries.get(key) as Result;
  }

  close(): void {
    this.dataVersion?.close();
    this.dataVersion = undefined;
  }
}
