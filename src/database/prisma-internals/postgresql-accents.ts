import type { SqlQuery } from "@prisma/driver-adapter-utils";
import { accentMark } from "../dialects/accents.js";

/** Rewrites a marked LIKE as a match of a regular expression, which Prisma cannot generate. */
export function withAccents(query: SqlQuery): SqlQuery {
  const isMarked = (arg: unknown): arg is string => typeof arg === "string" && arg.startsWith(accentMark);
  if (!query.args.some(isMarked)) return query;

  const args = [...query.args];
  const sql = query.sql.replace(/"[^"]*"|LIKE \('%' \|\| \$(\d+) \|\| '%'\)/g, (token, number?: string) => {
    const arg = query.args[Number(number) - 1];
    if (!isMarked(arg)) return token;
    args[Number(number) - 1] = arg.slice(accentMark.length);
    return `~ $${number}`;
  });
  return { ...query, sql, args };
}
