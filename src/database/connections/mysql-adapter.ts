import { isIP } from "node:net";
import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import { ColumnTypeEnum, type SqlDriverAdapterFactory, type SqlResultSet } from "@prisma/driver-adapter-utils";
import mariadb from "mariadb";
import { intercept } from "../prisma-internals/intercept.js";
import { type Endpoint, negotiate } from "./negotiate.js";
import { type MysqlTarget, isLocal, isSocket } from "./server-target.js";

const accessDenied = 1045;
const socketAdvice =
  ". On a socket without TLS, an account with caching_sha2_password is denied too: use 127.0.0.1 instead";

/**
 * Prisma's adapter over a pool of our own. The driver that comes with the adapter can hand a password to a server whose
 * certificate it has not checked yet.
 */
export async function mysqlAdapter(target: MysqlTarget): Promise<SqlDriverAdapterFactory> {
  // Connect once without the pool, which would hide the real error behind a time-out.
  const config = await negotiate(target, async (route) => {
    const config = buildPoolConfig(target, route);
    const connection = await mariadb.createConnection(config).catch((error: mariadb.SqlError) => {
      if (error.errno === accessDenied && isSocket(route) && !route.encrypted) error.message += socketAdvice;
      throw error;
    });
    await connection.on("error", () => undefined).end();
    return config;
  });
  return {
    provider: "mysql",
    adapterName: "@prisma/adapter-mariadb",
    async connect() {
      // The adapter is typed against its own copy of the driver.
      const pool = mariadb.createPool(config) as never;
      return intercept(await new PrismaMariaDb(pool, { disposeExternalPool: true }).connect(), {
        result: withSetsAsText,
      });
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

export function buildPoolConfig(target: MysqlTarget, route: Endpoint): mariadb.PoolConfig {
  const { user, password, database, tls, poolSize, connectTimeoutMs, driverOptions } = target;
  const { host, port } = route;
  return {
    connectionLimit: poolSize,
    // The driver caps its connect time-out at the pool's acquire time-out.
    acquireTimeout: Math.max(5000, connectTimeoutMs),
    // Prisma's adapter sets this option when it creates the pool itself.
    prepareCacheLength: 0,
    // Without TLS, the key that encrypts the password could come from anybody who is on the way.
    allowPublicKeyRetrieval: isLocal(route),
    ...Object.fromEntries(Object.entries(driverOptions).map(([name, text]) => [name, parseOption(text)])),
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
