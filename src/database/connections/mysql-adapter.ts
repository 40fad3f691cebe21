import { isIP } from "node:net";
import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import { ColumnTypeEnum, type SqlDriverAdapterFactory, type SqlResultSet } from "@prisma/driver-adapter-utils";
import { type PoolConfig, createConnection, createPool } from "mariadb";
import { intercept, swapAliases } from "../prisma-internals/intercept.js";
import { type Endpoint, negotiate } from "./negotiate.js";
import { type MysqlTarget, isLocal, isSocket } from "./server-target.js";
import { mysql } from "../dialects/mysql.js";
import { catchLateSocketErrors } from "./mysql-sockets.js";
import { watchPool } from "./mysql-watch.js";

/**
 * Prisma's adapter over a pool of our own. The driver that comes with the adapter can hand a password to a server whose
 * certificate it has not checked yet.
 */
export async function mysqlAdapter(target: MysqlTarget): Promise<SqlDriverAdapterFactory> {
  await catchLateSocketErrors();
  // Connect once without the pool, which would hide the real error behind a time-out.
  const config = await negotiate(target, async (route) => {
    const config = buildPoolConfig(target, route);
    const connection = await createConnection(config);
    await connection.on("error", () => undefined).end();
    return config;
  });
  return {
    provider: "mysql",
    adapterName: "@prisma/adapter-mariadb",
    async connect() {
      const pool = createPool(config);
      // Without a listener, the driver prints to standard output. The query that needed the connection fails anyway.
      pool.on("error", () => undefined);
      watchPool(pool, config);
      // The adapter is typed against its own copy of the driver.
      const adapter = await new PrismaMariaDb(pool as never, { disposeExternalPool: true }).connect();
      return intercept(intercept(adapter, swapAliases(mysql)), { result: withSetsAsText });
    },
  };
}

/** Turns SET values back into text. The driver returns them as arrays, which Prisma cannot read. */
function withSetsAsText(result: SqlResultSet): SqlResultSet {
  for (const [index, type] of result.columnTypes.entries()) {
    for (const row of type === ColumnTypeEnum.Text ? result.rows : []) {
      if (Array.isArray(row[index])) row[index] = row[index].join();
    }
  }
  return result;
}

export function buildPoolConfig(target: MysqlTarget, route: Endpoint): PoolConfig {
  const { user, password, database, tls, poolSize, connectTimeoutMs, driverOptions } = target;
  const { host, port } = route;
  const initSql = [driverOptions.initSql ?? [], target.readOnly ? "SET SESSION TRANSACTION READ ONLY" : []].flat();
  return {
    connectionLimit: poolSize,
    // The driver caps its connect time-out at the pool's acquire time-out.
    acquireTimeout: Math.max(5000, connectTimeoutMs),
    // Prisma's adapter sets this option when it creates the pool itself.
    prepareCacheLength: 0,
    // Without TLS, the key that encrypts the password could come from anybody who is on the way.
    allowPublicKeyRetrieval: isLocal(route),
    ...Object.fromEntries(Object.entries(driverOptions).map(([name, text]) => [name, parseOption(text)])),
    ...(initSql.length > 0 && { initSql }),
    ...(isSocket(route) ? { socketPath: host } : { host, port }),
    ...{ user, password, database },
    connectTimeout: connectTimeoutMs,
    // The driver does not tell Node which host the certificate must name.
    ssl: route.encrypted && { ...(!isSocket(route) && (isIP(host) ? { host } : { servername: host })), ...tls.options },
  };
}

/** Converts a URL parameter, because the driver would treat the string "false" as true. */
function parseOption(text: string): unknown {
  try {
    return /^(true|false|\{.*\})$/s.test(text) ? JSON.parse(text) : text;
  } catch {
    return text;
  }
}
