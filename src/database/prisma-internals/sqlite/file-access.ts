// What the file system says about a SQLite file. Nothing here opens it: closing any descriptor would drop SQLite's locks.
import { accessSync, constants, statSync } from "node:fs";
import { dirname } from "node:path";

/** Why SQLite cannot write to the file, if that is so. It also needs the folder, for its journal. */
export function whyUnwritable(file: string): string | undefined {
  const locked = [file, dirname(file)].find((path) => {
    try {
      accessSync(path, constants.W_OK);
      return false;
    } catch (error) {
      return (error as NodeJS.ErrnoException).code !== "ENOENT";
    }
  });
  return locked && `This user may not write to ${locked}, so the database is read-only.`;
}

/** An id that changes when the file is replaced by another of the same name. Undefined if there is no file. */
export function fileIdOf(file: string): string | undefined {
  const stats = statSync(file, { bigint: true, throwIfNoEntry: false });
  return stats && `${stats.dev}/${stats.ino}`;
}
