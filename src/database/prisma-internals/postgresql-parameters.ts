// Two corrections to the parameters that Prisma sends to PostgreSQL.
import type { SqlQuery } from "@prisma/driver-adapter-utils";

/**
 * Prisma's adapter sends a moment as the time in UTC with no offset, which PostgreSQL would take for the session's zone.
 * A column without a zone ignores the offset that is added here.
 */
export function withOffsets(query: SqlQuery): SqlQuery {
  const isMoment = (index: number): boolean =>
    query.argTypes[index]?.scalarType === "datetime" || query.args[index] instanceof Date;
  if (!query.args.some((_arg, index) => isMoment(index))) return query;
  return {
    sql: query.sql,
    args: query.args.map((arg, index) =>
      isMoment(index) ? formatWithOffset(arg, query.argTypes[index]?.dbType) : arg,
    ),
    argTypes: query.argTypes.map((type, index) => (isMoment(index) ? { ...type, scalarType: "string" } : type)),
  };
}

function formatWithOffset(arg: unknown, dbType = ""): unknown {
  if (Array.isArray(arg)) return arg.map((item) => formatWithOffset(item, dbType));
  if (typeof arg !== "string" && !(arg instanceof Date)) return arg;
  const [day, time] = new Date(arg)
    .toISOString()
    .replace(/^\+0*|Z$/g, "")
    .split("T");
  return dbType === "DATE" ? day : /^TIME(TZ)?$/.test(dbType) ? `${time}+00` : `${day} ${time}+00`;
}

const largestSmallint = 32_767;

/**
 * A parameter takes the type of its column, so looking for a key in a narrower foreign key fails where it should find
 * nothing. Only the parameters of model queries have a `dbType`, and raw SQL is left as it is.
 */
export function withWideIntegers(query: SqlQuery): SqlQuery {
  const isLarge = (index: number): boolean => {
    const type = query.argTypes[index];
    const isInteger = type?.arity === "scalar" && /^(SMALLINT|INTEGER|BIGINT)$/.test(type.dbType ?? "");
    return isInteger && Math.abs(Number(query.args[index])) > largestSmallint;
  };
  if (query.sql.startsWith("INSERT") || !query.args.some((_arg, index) => isLarge(index))) return query;
  const sql = query.sql.replace(/"[^"]*"|'[^']*'|\$(\d+)/g, (token, number?: string) =>
    number && isLarge(Number(number) - 1) ? `${token}::int8` : token,
  );
  return { ...query, sql };
}
