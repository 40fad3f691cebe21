// Learns a session's time zone by asking the database for its offsets. A name would not do: MySQL's is often just
// SYSTEM, and the server's rules may be older or newer than Node's.
import { SessionZone } from "../../column-types/session-zone.js";
import type { Dialect } from "../dialects/dialect.js";
import type { RawQuery } from "../client/raw-query.js";

const weekSeconds = 7 * 86_400;

/** Reads the session's time zone. Returns undefined for a session that is always in UTC. */
export async function readSessionZone(query: RawQuery, { zone }: Dialect): Promise<SessionZone | undefined> {
  if (!zone) return undefined;
  const offsetsAt = async (seconds: readonly number[]): Promise<number[]> => {
    const [row] = await query<{ offsets: string }>(zone.offsetsQuery(seconds));
    return row!.offsets.split(",").map(Number);
  };
  const [first, last] = zone.years.map((year) => Date.UTC(year, 0) / 1000) as [number, number];
  const samples = Array.from(
    { length: Math.floor((last - first) / weekSeconds) },
    (_, index) => first + (index + 1) * weekSeconds,
  );
  // `offsets` is shorter than `samples` if the database's date range ends early.
  const offsets = await offsetsAt(samples);
  if (offsets.every((offset) => offset === 0)) return undefined;

  // Each change of offset lies within a known week. Bisect that week to find the exact second.
  const changes = offsets.flatMap((offset, index) =>
    index > 0 && offset !== offsets[index - 1] ? [{ before: samples[index - 1]!, from: samples[index]!, offset }] : [],
  );
  while (changes.some(({ before, from }) => from - before > 1)) {
    const middles = changes.map(({ before, from }) => Math.floor((before + from) / 2));
    for (const [index, offset] of (await offsetsAt(middles)).entries()) {
      const change = changes[index]!;
      change[offset === change.offset ? "from" : "before"] = middles[index]!;
    }
  }
  return new SessionZone({
    periods: [{ from: -Infinity, offset: offsets[0]! }, ...changes].map(({ from, offset }) => [
      from * 1000,
      offset * 1000,
    ]),
    lastYear: new Date(samples[offsets.length - 1]! * 1000).getUTCFullYear() - 1,
  });
}
