import Database from "libsql";

/** Tells whether anything has been committed to a SQLite file, by this process or by another. */
export class DataVersion {
  /** A connection of its own, because SQLite does not count a connection's own commits. */
  private database?: Database.Database;
  private statement?: Database.Statement;
  private version?: unknown;

  constructor(private readonly file: string) {}

  /** Whether there was a commit since the last call. True when that cannot be told, as while the file is locked. */
  hasChanged(): boolean {
    const before = this.version;
    try {
      this.database ??= new Database(this.file, { timeout: 0 });
      this.statement ??= this.database.prepare("PRAGMA data_version").raw(true);
      this.version = (this.statement.all() as unknown[][])[0]![0];
    } catch {
      this.close();
    }
    return before === undefined || before !== this.version;
  }

  close(): void {
    this.database?.close();
    // The numbers of two connections cannot be compared.
    this.database = this.statement = this.version = undefined;
  }
}
