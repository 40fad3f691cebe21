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

const forms =
  "Give a SQLite file, such as shop.db, or a URL, such as postgres://user:password@host/shop or mysql://user:password@host/shop.";

export function parseTarget(database: string): Target {
  const protocol = /^([a-z][\w+.-]+:)\/\//i.exec(database)?.[1]?.toLowerCase();
  if (protocol === undefined || protocol === "file:") return sqliteTarget(database);
  const provider = protocols[protocol];
  if (!provider) throw new SetupError(`Regraft cannot connect to ${protocol}// URLs. ${forms}`);
  const url = URL.parse(database);
  if (!url) {
    throw new SetupError("The database URL is malformed. Special characters in a password must be percent-encoded.");
  }
  if (provider === "mysql" && url.pathname.length < 2) {
    throw new SetupError("The URL names no database. Add its name, as in mysql://user:password@host/shop.");
  }
  return { provider, name: decodeURIComponent(url.pathname.slice(1)) || url.hostname, url };
}

function sqliteTarget(database: string): Target {
  const path = database.startsWith("file://") ? fileURLToPath(database) : database.replace(/^file:([^?]*).*$/, "$1");
  const file = resolve(path);
  const header = headerOf(file);
  // SQLite would create a missing file, and show an empty database where there is only a typing mistake.
  if (header === undefined) {
    // A mistyped connection string is not repeated, because it may hold a password.
    if (/^\w{2,}:|\b(password|pwd|host)=/i.test(path)) {
      throw new SetupError(`That is neither a file nor a URL. ${forms}`);
    }
    throw new SetupError(`There is no database file at ${file}. Check the path: Regraft creates no database.`);
  }
  if (header !== "" && header !== "SQLite format 3\0") {
    const advice = file.endsWith(".prisma") ? "Name a schema with --schema, and the database on its own." : forms;
    throw new SetupError(`${file} is not a SQLite database. ${advice}`);
  }
  return { provider: "sqlite", name: basename(file).replace(/\.(db|sqlite3?)$/, ""), file };
}

/** Undefined if there is no such file. */
function headerOf(file: string): string | undefined {
  try {
    if (!statSync(file).isFile()) return undefined;
    const header = Buffer.alloc(16);
    const descriptor = openSync(file, "r");
    const length = readSync(descriptor, header);
    closeSync(descriptor);
    return header.toString("latin1", 0, length);
  } catch (error) {
    if (!/^(EACCES|EPERM)$/.test((error as NodeJS.ErrnoException).code ?? "")) return undefined;
    throw new SetupError(`This user may not read ${file}. Change the file's rights, or run Regraft as its owner.`, {
      cause: error,
    });
  }
}

export type SqliteTarget = Target & { readonly provider: "sqlite" };
