import { PrismaPg } from "@prisma/adapter-pg";
import type { SqlDriverAdapterFactory, SqlQueryable } from "@prisma/driver-adapter-utils";
import type pg from "pg";
import { intercept, swapAliases } from "../prisma-internals/intercept.js";
import { negotiate } from "./negotiate.js";
import { createDriverClass, useIsoDates } from "./postgresql-client.js";
import { withOffsets, withWideIntegers } from "../prisma-internals/postgresql-parameters.js";
import { watchPool } from "./postgresql-watch.js";
import type { PostgresqlTarget } from "./server-target.js";
import { postgresql } from "../dialects/postgresql.js";
import { withAccents } from "../prisma-internals/postgresql-accents.js";

/** The parameters that node-postgres knows, and that are not about how to connect. */
const passedOn =
  /^(options|(fallback_)?application_name|(statement|lock|query|idle_in_transaction_session)_timeout|sslnegotiation)$/;

/** Prisma's adapter, in a session that keeps the time zone that the database gives all its clients. */
export async function postgresqlAdapter(target: PostgresqlTarget, schema?: string): Promise<SqlDriverAdapterFactory> {
  const config = await findPoolConfig(target);
  const factory = new PrismaPg(config, { schema });
  return {
    provider: factory.provider,
    adapterName: factory.adapterName,
    async connect() {
      const plain = await factory.connect();
      watchPool(plain.underlyingDriver(), config, target.readOnly);
      const adapter = intercept(intercept(plain, swapAliases(postgresql)), {
        query: (query) => withAccents(withWideIntegers(withOffsets(query))),
      });
      if (!target.readOnly) return adapter;

      // Behind a pooler, only a transaction can be read-only.
      const inTransaction = async <Result>(work: (transaction: SqlQueryable) => Promise<Result>): Promise<Result> => {
        const transaction = await adapter.startTransaction();
        try {
          return await work(transaction);
        } finally {
          await transaction
            .executeRaw({ sql: "ROLLBACK", args: [], argTypes: [] })
            .finally(() => transaction.rollback());
        }
      };
      adapter.queryRaw = (query) => inTransaction((transaction) => transaction.queryRaw(query));
      adapter.executeRaw = (query) => inTransaction((transaction) => transaction.executeRaw(query));
      return adapter;
    },
  };
}

function findPoolConfig(target: PostgresqlTarget): Promise<pg.PoolConfig & { Client: typeof pg.Client }> {
  const { user, password, database, tls, driverOptions, wantsWritable } = target;
  const Client = createDriverClass(target);
  return negotiate(target, async ({ host, port, encrypted }) => {
    const config = {
      ...Object.fromEntries(Object.entries(driverOptions).filter(([name]) => passedOn.test(name))),
      ...{ host, port, user, password, database },
      ssl: encrypted && { ...tls.options },
      enableChannelBinding: target.channelBinding !== "disable",
      connectionTimeoutMillis: target.connectTimeoutMs,
    };
    const client = new Client(config).on("error", () => undefined);
    try {
      await client.connect();
      const shown = wantsWritable === undefined ? undefined : await client.query("SHOW transaction_read_only");
      if (shown && (Object.values(shown.rows[0] as object)[0] === "off") !== wantsWritable) {
        throw new Error(`the server is ${wantsWritable ? "read-only" : "not read-only"}, against target_session_attrs`);
      }
    } finally {
      await client.end();
    }
    return { ...config, Client, pipeline: true, max: target.poolSize, onConnect: useIsoDates };
  });
}
