import { closeSync, openSync, readSync, statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { SetupError } from "../../schema/setup-error.js";
import type { DateColumns } from "./sqlite-dates.js";

/** The database to serve. */
export type Target =
  | {
      readonly provider: "sqlite";
      readonly name: string;
      readonly file: string;
      /** Hands numbers to Prisma as text, for a schema that has them as String. */
      readonly asText?: boolean;
      readonly dates?: DateColumns;
      readonly readOnly?: boolean;
    }
  | {
      readonly provider: "postgresql" | "mysql";
      readonly name: string;
      readonly url: URL;
      readonly readOnly?: boolean;
    };

const protocols: Readonly<Record<string, "postgresql" | "mysql">> = {
  "postgres:": "postgresql",
  "postgresql:": "postgresql",
  "mysql:": "mysql",
  "mariadb:": "mysql",
};

export function parseTarget(database: string): Target {
  if (!/^[a-z][\w+.-]+:\/\//i.test(database) || database.startsWith("file:")) return sqliteTarget(database);
  const url = URL.parse(database);
  if (!url) {
    throw new SetupError("The database URL is malformed. Special characters in a password must be percent-encoded.");
  }
  const provider = protocols[url.protocol];
  if (!provider) {
    throw new SetupError(
      `Regraft cannot connect to ${url.protocol}// URLs. Give a SQLite file, a postgres:// URL or a mysql:// URL.`,
    );
  }
  return { provider, name: decodeURIComponent(url.pathname.slice(1)) || url.hostname, url };
}

function sqliteTarget(database: string): Target {
  const path = database.startsWith("file://") ? fileURLToPath(database) : database.replace(/^file:([^?]*).*$/, "$1");
  const file = resolve(path);
  // SQLite would create a missing file, and show an empty database where there is only a typing mistake.
  if (!statSync(file, { throwIfNoEntry: false })?.isFile()) {
    throw new SetupError(`There is no database file at ${file}.`);
  }
  const header = Buffer.alloc(16);
  const descriptor = openSync(file, "r");
  const length = readSync(descriptor, header);
  closeSync(descriptor);
  if (length > 0 && header.toString("latin1") !== "SQLite format 3\0") {
    throw new SetupError(`${file} is not a SQLite database.`);
  }
  return { provider: "sqlite", name: basename(file).replace(/\.(db|sqlite3?)$/, ""), file };
}

export type SqliteTarget = Target & { readonly provider: "sqlite" };
