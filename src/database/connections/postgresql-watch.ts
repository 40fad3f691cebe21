import { once } from "node:events";
import { connect } from "node:net";
import type pg from "pg";
import { createStopError } from "../client/statement-limits.js";
import { Pipeline } from "./postgresql-pipeline.js";
import { Watchdog } from "./watchdog.js";

/** What the server gave a connection, by which its statements can be cancelled. */
interface BackendKey {
  readonly processID: number;
  readonly secretKey: number;
}

const cancelRequestCode = 80_877_102;

/** Puts every statement that Prisma's adapter sends through this pool under a watchdog. */
export function watchPool(pool: pg.Pool, config: pg.PoolConfig & { Client: typeof pg.Client }, readOnly = false): void {
  const watchdog = new Watchdog(async () => {
    const client = new config.Client(config).on("error", () => undefined);
    await client.connect();
    void client.end();
  }, config.connectionTimeoutMillis!);
  const take = pool.connect.bind(pool) as () => Promise<pg.PoolClient>;

  const acquire = async (): Promise<pg.PoolClient> => {
    const client = await watchdog.acquire(take, (late) => late.release());
    let [isInTransaction, isClosed] = [false, false];
    const ignore = (): void => undefined;
    client.on("error", ignore);
    const close = (): void => {
      if (isClosed) return;
      isClosed = true;
      // With a pipeline, the driver would wait for the answers first.
      client.connection.stream.destroy();
      client.release(true);
    };
    const pipeline = new Pipeline((statement) => {
      if (isClosed) return Promise.reject(createStopError("connection"));
      const result = watchdog.watch(client.query(statement), {
        isInTransaction,
        cancel: () => cancel(config, client as unknown as BackendKey),
        close,
      });
      // On a read-only site, every statement is in a transaction.
      isInTransaction ||= statement.text === "BEGIN" && !readOnly;
      return result;
    });
    const release = (error?: Error | boolean): void => {
      if (isClosed || !pipeline.isSettled) return close();
      client.off("error", ignore);
      client.release(error);
    };
    // The adapter uses no more of a connection than this.
    return { query: pipeline.query, release, on: ignore, removeListener: ignore } as unknown as pg.PoolClient;
  };

  Object.assign(pool, {
    connect: acquire,
    async query(statement: pg.QueryConfig): Promise<pg.QueryResult> {
      const client = await acquire();
      return client.query(statement).then(
        (result) => (client.release(), result),
        (error: Error) => {
          client.release(error);
          throw error;
        },
      );
    },
  });
}

/** The driver's own `cancel` has no way to tell of a failure, which would end the process. */
async function cancel({ host = "", port = 0 }: pg.PoolConfig, { processID, secretKey }: BackendKey): Promise<void> {
  const message = Buffer.alloc(16);
  [message.length, cancelRequestCode, processID, secretKey].forEach((number, index) =>
    message.writeInt32BE(number, 4 * index),
  );
  const socket = host.startsWith("/") ? connect(`${host}/.s.PGSQL.${port}`) : connect(port, host);
  socket.setTimeout(5000, () => socket.destroy()).unref();
  socket.resume().write(message);
  await once(socket, "close");
}
