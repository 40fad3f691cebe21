import type { Socket } from "node:net";
import { type Connection, type Pool, type PoolConfig, type PoolConnection, createConnection } from "mariadb";
import { createStopError } from "../client/statement-limits.js";
import { Watchdog } from "./watchdog.js";

type Statement = string | { readonly sql: string };

/** Puts every statement that Prisma's adapter sends through this pool under a watchdog. */
export function watchPool(pool: Pool, config: PoolConfig): void {
  const withConnection = async (work?: (connection: Connection) => Promise<unknown>): Promise<void> => {
    const connection = (await createConnection(config)).on("error", () => undefined);
    try {
      await work?.(connection);
    } finally {
      void connection.end().catch(() => undefined);
    }
  };
  const watchdog = new Watchdog(withConnection, config.connectTimeout!);
  const take = pool.getConnection.bind(pool);
  // The driver's own `destroy` would send the password to a server whose certificate it does not check.
  const sockets = new WeakMap<object, Socket>();
  pool.on("acquire", (inner) => sockets.set(inner.info!, (inner as unknown as { socket: Socket }).socket));

  const acquire = async (isInTransaction: boolean): Promise<PoolConnection> => {
    const connection = await watchdog.acquire(take, (late) => late.release());
    let isClosed = false;
    const close = (): void => {
      isClosed = true;
      sockets.get(connection.info!)?.destroy(createStopError("connection"));
    };
    for (const method of ["query", "execute"] as const) {
      const send = connection[method].bind(connection);
      connection[method] = <Result>(statement: Statement, values?: unknown): Promise<Result> => {
        if (isClosed) return Promise.reject(createStopError("connection"));
        const sql = typeof statement === "string" ? statement : statement.sql;
        const cancel = (): Promise<void> => withConnection((other) => killQuery(other, connection.threadId!, sql));
        return watchdog.watch(send<Result>(statement, values), { isInTransaction, cancel, close });
      };
    }
    const release = connection.release.bind(connection);
    // A release can be a round trip too, and its failure must not hide that the commit went through.
    connection.release = () => watchdog.watch(release(), { isInTransaction, close }).catch(() => undefined);
    return connection;
  };

  Object.assign(pool, {
    getConnection: () => acquire(true),
    async execute(statement: Statement, values: unknown): Promise<unknown> {
      const connection = await acquire(false);
      return connection.execute(statement, values).finally(() => connection.release());
    },
  });
}

/** Behind a load balancer, the same number may be another connection's, so the statement is compared first. */
async function killQuery(connection: Connection, threadId: number, sql: string): Promise<void> {
  const found = await connection.query<unknown[]>(
    "SELECT 1 FROM information_schema.processlist WHERE id = ? AND LOCATE(?, info) = 1",
    [threadId, sql.split("?")[0]!.trim().slice(0, 200)],
  );
  if (found.length > 0) await connection.query(`KILL QUERY ${threadId}`);
}
