import type { SqlDriverAdapter, SqlQuery, SqlQueryable, SqlResultSet } from "@prisma/driver-adapter-utils";

export interface Interceptor {
  readonly query?: (query: SqlQuery) => SqlQuery;
  readonly result?: (result: SqlResultSet) => SqlResultSet;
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
