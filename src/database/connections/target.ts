import { closeSync, openSync, readSync, statSync } from "node:fs";
import { basename, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { SetupError } from "../../util/setup-error.js";
import { type ServerTarget, describeHost, mysqlTarget, postgresqlTarget } from "./server-target.js";
import { whyUnwritable } from "../prisma-internals/sqlite/file-access.js";
import type { SqliteTarget } from "../prisma-internals/sqlite/target.js";

/** The database to serve. */
export type Target = SqliteTarget | ServerTarget;

const protocols: Readonly<Record<string, (address: string) => ServerTarget>> = {
  "postgres:": postgresqlTarget,
  "postgresql:": postgresqlTarget,
  "mysql:": mysqlTarget,
  "mariadb:": mysqlTarget,
};

const forms =
  "Give a SQLite file, such as shop.db, or a URL, such as postgres://user:password@host/shop or mysql://user:password@host/shop.";

export function parseTarget(database: string): Target {
  const protocol = /^([a-z][\w+.-]+:)\/\//i.exec(database)?.[1]?.toLowerCase();
  if (protocol === undefined || protocol === "file:") return sqliteTarget(database);
  const parse = protocols[protocol];
  if (!parse) throw new SetupError(`Regraft cannot connect to ${protocol}// URLs. ${forms}`);
  return parse(database);
}

/** Names the database without its password. */
export function describeTarget(target: Target): string {
  if (target.provider === "sqlite") return target.file;
  return `the database "${target.name}" at ${target.hosts.map(describeHost).join(" or ")}`;
}

function sqliteTarget(database: string): Target {
  const path = database.startsWith("file://") ? fileURLToPath(database) : database.replace(/^file:([^?]*).*$/, "$1");
  const file = resolve(path);
  const header = findHeader(file);
  // SQLite would create a missing file, and show an empty database where there is only a typing mistake.
  if (header === undefined) {
    // A mistyped connection string is not repeated, because it may hold a password.
    if (/^\w{2,}:|\b(password|pwd|host)=/i.test(path)) {
      throw new SetupError(`That is neither a file nor a URL. ${forms}`);
    }
    throw new SetupError(`There is no database file at ${file}. Check the path: Regraft creates no database.`);
  }
  if (header !== "" && !header.startsWith("SQLite format 3\0")) {
    const advice = file.endsWith(".prisma") ? "Name a schema with --schema, and the database on its own." : forms;
    throw new SetupError(`${file} is not a SQLite database. ${advice}`);
  }
  // SQLite only reads a file whose write version it does not know.
  const isNewer = header.charCodeAt(18) > 2;
  const unwritable = isNewer ? `${file} is marked as read-only in its header.` : whyUnwritable(file);
  return { provider: "sqlite", name: basename(file).replace(/\.(db|sqlite3?)$/, ""), file, unwritable };
}

/** Undefined if there is no such file. */
function findHeader(file: string): string | undefined {
  try {
    if (!statSync(file).isFile()) return undefined;
    const header = Buffer.alloc(19);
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
