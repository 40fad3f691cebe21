import type { Client } from "@libsql/client";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { SqliteFile } from "./file.js";
import type { SqliteTarget } from "./target.js";

/** Prisma's libSQL adapter, over a connection that can share its file with other programs. */
export class SqliteAdapter extends PrismaLibSql {
  constructor(private readonly target: SqliteTarget) {
    super({ url: "" });
  }

  override createClient(): Client {
    // The adapter uses no more of a client than SqliteFile has.
    return new SqliteFile(this.target) as unknown as Client;
  }
}
