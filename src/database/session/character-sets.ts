import type { Catalog } from "../catalog/catalog.js";
import type { RawQuery } from "../client/raw-query.js";

/** For each character set in the catalog, a pattern that finds a character which it cannot hold. */
export async function readUnstorable(query: RawQuery, { provider, tables }: Catalog): Promise<Map<string, RegExp>> {
  const patterns = new Map<string, RegExp>();
  for (const name of new Set(tables.flatMap(({ columns }) => columns.flatMap((column) => column.characterSet ?? [])))) {
    const all = basicPlane();
    const kept = await (provider === "mysql" ? roundTripInMysql(query, name, all) : roundTripInIconv(name, all));
    if (kept?.length === all.length) patterns.set(name, buildUnstorablePattern(all, kept));
  }
  return patterns;
}

/** The Basic Multilingual Plane as a string. None of these character sets holds a character outside it. */
function basicPlane(): string {
  const codes = Array.from({ length: 0xffff }, (_, index) => index + 1).filter(
    (code) => code < 0xd800 || code > 0xdfff,
  );
  return codes.map((code) => String.fromCharCode(code)).join("");
}

/**
 * Round-trips text through a MySQL character set; lost characters come back as "?". The parameter is read as utf8mb4
 * first, because MySQL would refuse it if it had to convert the parameter itself.
 */
async function roundTripInMysql(query: RawQuery, name: string, text: string): Promise<string | undefined> {
  const [row] = await query<{ kept: string }>(
    `SELECT CONVERT(CONVERT(CONVERT(? USING utf8mb4) USING \`${name}\`) USING utf8mb4) AS kept`,
    text,
  );
  return row?.kept;
}

/** Round-trips text with iconv. PostgreSQL cannot do it, as it refuses any statement with an unstorable character. */
async function roundTripInIconv(name: string, text: string): Promise<string | undefined> {
  const { default: iconv } = await import("iconv-lite");
  return iconv.encodingExists(name) ? iconv.decode(iconv.encode(text, name), name) : undefined;
}

function buildUnstorablePattern(all: string, kept: string): RegExp {
  const ranges: [number, number][] = [[0, 0]];
  for (let index = 0; index < all.length; index++) {
    const [code, last] = [all.charCodeAt(index), ranges.at(-1)!];
    if (kept[index] !== all[index]) continue;
    if (last[1] === code - 1) last[1] = code;
    else ranges.push([code, code]);
  }
  const listed = ranges.map((range) => range.map((code) => `\\u{${code.toString(16)}}`).join("-"));
  return new RegExp(`[^${listed.join("")}]`, "u");
}
