import type { Catalog } from "../catalog/catalog.js";
import type { RawQuery } from "../client/raw-query.js";

/** For each character set in the catalog, a pattern that finds a character which it cannot hold. */
export async function readUnstorable(query: RawQuery, { provider, tables }: Catalog): Promise<Map<string, RegExp>> {
  const patterns = new Map<string, RegExp>();
  for (const name of new Set(tables.flatMap(({ columns }) => columns.flatMap((column) => column.characterSet ?? [])))) {
    const all = basicPlane();
    const kept = await (provider === "mysql" ? throughMysql(query, name, all) : throughIconv(name, all));
    if (kept?.length === all.length) patterns.set(name, patternFor(all, kept));
  }
  return patterns;
}

/** None of these character sets holds more than the first 65,536 characters of Unicode. */
function basicPlane(): string {
  const codes = Array.from({ length: 0xffff }, (_, index) => index + 1).filter(
    (code) => code < 0xd800 || code > 0xdfff,
  );
  return codes.map((code) => String.fromCharCode(code)).join("");
}

/** What does not survive comes back as a question mark. MySQL would refuse it if it converted the parameter itself. */
async function throughMysql(query: RawQuery, name: string, text: string): Promise<string | undefined> {
  const [row] = await query<{ kept: string }>(
    `SELECT CONVERT(CONVERT(CONVERT(? USING utf8mb4) USING \`${name}\`) USING utf8mb4) AS kept`,
    text,
  );
  return row?.kept;
}

/** PostgreSQL cannot be asked, because it refuses any statement that holds such a character. */
async function throughIconv(name: string, text: string): Promise<string | undefined> {
  const { default: iconv } = await import("iconv-lite");
  return iconv.encodingExists(name) ? iconv.decode(iconv.encode(text, name), name) : undefined;
}

function patternFor(all: string, kept: string): RegExp {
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
