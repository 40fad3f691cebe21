import { accentMark, accentedRanges } from "../../dialects/accents.js";
import { isBeyondAscii } from "../../dialects/sqlite.js";
import type { Statement } from "./statement.js";

/** Starts the text of a `contains` that is meant as a GLOB pattern. It is a character that no text should hold. */
export const globMark = "\uFDD0";

const tokens = /((?:`[^`]+`\.)*`[^`]+`)( LIKE \('%' \|\| \? \|\| '%'\))?|'[^']*'|\?/g;
const anyAccented = accentedRanges.map((range) => range.join("-")).join("");

/** Rewrites a marked LIKE as GLOB, which Prisma cannot generate. */
export function withGlobs(statement: Statement): Statement {
  const isMarked = (arg: unknown): arg is string =>
    typeof arg === "string" && (arg.startsWith(globMark) || arg.startsWith(accentMark));
  if (!statement.args.some(isMarked)) return statement;

  const args: Statement["args"][number][] = [];
  let index = 0;
  const sql = statement.sql.replace(tokens, (token, column?: string, like?: string) => {
    if (!like && token !== "?") return token;
    const arg = statement.args[index++]!;
    if (!like || !isMarked(arg)) {
      args.push(arg);
      return token;
    }
    const pattern = arg.slice(1);
    if (arg.startsWith(globMark)) {
      args.push(pattern);
      return `${column} GLOB ?`;
    }
    // Long classes make GLOB a hundred times slower than LIKE, so two cheaper tests rule out most texts first.
    args.push(pattern.replace(/(?<=\[[a-z]{2})[^\]]+/gi, anyAccented), pattern);
    return `(${isBeyondAscii(column!)} AND ${column} GLOB ? AND ${column} GLOB ?)`;
  });
  return { sql, args };
}
