import type { SqlDriverAdapter, SqlQuery, SqlQueryable, SqlResultSet } from "@prisma/driver-adapter-utils";
import { toAlias, withRealNames } from "../../schema/name-aliases.js";
import type { Dialect } from "../dialects/dialect.js";

export interface Interceptor {
  readonly query?: (query: SqlQuery) => SqlQuery;
  readonly result?: (result: SqlResultSet) => SqlResultSet;
}

/** Sends the real names in place of their aliases, and gives a result's columns the names that Prisma expects. */
export function swapAliases({ provider, quote }: Dialect): Required<Interceptor> {
  return {
    query: (query) => ({ ...query, sql: withRealNames(query.sql, quote) }),
    result: (result) => ({ ...result, columnNames: result.columnNames.map((name) => toAlias(name, provider)) }),
  };
}

/** Patches one of Prisma's adapters in place, to change what it sends and returns, in transactions too. */
export function intercept(adapter: SqlDriverAdapter, interceptor: Interceptor): SqlDriverAdapter {
  const { query = (sent) => sent, result = (found) => found } = interceptor;
  const patch = <Queryable extends SqlQueryable>(queryable: Queryable): Queryable => {
    const [queryRaw, executeRaw] = [queryable.queryRaw.bind(queryable), queryable.executeRaw.bind(queryable)];
    queryable.queryRaw = async (given) => result(await queryRaw(query(given)));
    queryable.executeRaw = (given) => executeRaw(query(given));
    return queryable;
  };
  const begin = adapter.startTransaction.bind(adapter);
  adapter.startTransaction = async (level) => patch(await begin(level));
  return patch(adapter);
}
