import type { SessionZone } from "../../column-types/session-zone.js";
import type { Catalog, Column } from "../catalog/catalog.js";
import { dialects } from "../dialects/dialects.js";
import type { RawQuery } from "../client/raw-query.js";
import { readUnstorable } from "./character-sets.js";
import { readSessionZone } from "./read-zone.js";

/** How the database's sessions are set up, where that changes what Prisma reads or what a write stores. */
export interface Session {
  /** Present where Prisma would get the zoned columns wrong, because the session is not in UTC. */
  readonly zone?: SessionZone;
  /** PostgreSQL sends dates in a style that Prisma misreads. */
  readonly garblesDates?: boolean;
  /** The client cannot read an integer that a JavaScript number would round. */
  readonly smallIntegers?: boolean;
  /** For each character set, a pattern that matches a character which it cannot hold. */
  readonly unstorable: ReadonlyMap<string, RegExp>;
  /** MySQL's `max_allowed_packet`. */
  readonly maxStatementBytes?: number;
  /** Oracle's MySQL keeps the numbers in JSON as floats or as integers of 64 bits. */
  readonly roundsJson?: boolean;
  /** True when MySQL's strict mode is off, so it would truncate or replace a value that does not fit. */
  readonly lenient?: boolean;
}

/** `isHostClient` is true for a host application's client, whose adapter Regraft has not set up. */
export async function readSession(query: RawQuery, catalog: Catalog, isHostClient: boolean): Promise<Session> {
  const { provider, tables } = catalog;
  // Regraft's own PostgreSQL adapter sends and reads UTC offsets, so it needs no zone. MySQL cannot do that.
  const needsZone =
    (isHostClient || provider === "mysql") &&
    tables.some(({ columns }) => columns.some((column) => isZoned(column, provider)));
  const session = {
    zone: needsZone ? await readSessionZone(query, dialects[provider]) : undefined,
    unstorable: await readUnstorable(query, catalog),
  };
  if (provider === "mysql") {
    const [row] = await query<{ mode: string; bytes: string; version: string }>(
      "SELECT CAST(@@sql_mode AS CHAR) AS mode, CAST(@@max_allowed_packet AS CHAR) AS bytes, VERSION() AS version",
    );
    const { mode, bytes, version } = row!;
    return {
      ...session,
      lenient: !mode.includes("STRICT_"),
      maxStatementBytes: Number(bytes),
      roundsJson: !version.includes("MariaDB"),
    };
  }
  if (!isHostClient) return session;
  if (provider === "postgresql") {
    const [row] = await query<{ style: string }>("SELECT current_setting('DateStyle') AS style");
    return { ...session, garblesDates: !row!.style.startsWith("ISO") };
  }
  const smallIntegers = await query("SELECT 9007199254740993 AS probe").then(
    () => false,
    () => true,
  );
  return { ...session, smallIntegers };
}

/** Whether the database converts a column's values from and to the session's zone. */
export function isZoned({ type }: Column, provider: Catalog["provider"]): boolean {
  return provider === "mysql" ? type === "timestamp" : provider === "postgresql" && /^time(stamp)?tz/.test(type);
}
