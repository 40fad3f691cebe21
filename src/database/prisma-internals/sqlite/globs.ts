import type { Statement } from "./statement.js";

/** Starts the text of a `contains` that is meant as a GLOB pattern. It is a character that no text should hold. */
export const globMark = "\uFDD0";

/** Rewrites a marked LIKE as GLOB, which Prisma cannot generate. */
export function withGlobs(statement: Statement): Statement {
  const isMarked = (arg: unknown): arg is string => typeof arg === "string" && arg.startsWith(globMark);
  if (!statement.args.some(isMarked)) return statement;

  const args = [...statement.args];
  let index = 0;
  const sql = statement.sql.replace(/LIKE \('%' \|\| \? \|\| '%'\)|'[^']*'|`[^`]+`|\?/g, (token) => {
    if (!/^(LIKE|\?)/.test(token)) return token;
    const arg = args[index++];
    if (token === "?" || !isMarked(arg)) return token;
    args[index - 1] = arg.slice(globMark.length);
    return "GLOB ?";
  });
  return { sql, args };
}
