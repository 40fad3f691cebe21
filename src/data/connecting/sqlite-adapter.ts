import { setTimeout as sleep } from "node:timers/promises";
import { pathToFileURL } from "node:url";
import {
  type Client,
  type Config,
  type InStatement,
  LibsqlError,
  type ResultSet,
  type Transaction,
} from "@libsql/client";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { DriverAdapterError } from "@prisma/driver-adapter-utils";

/** How long one statement waits for another program to let go of the file. */
const busyPatience = 3000;

/** Prisma's libSQL adapter, with the changes that serving someone else's file needs. */
export class SqliteAdapter extends PrismaLibSql {
  constructor(file: string) {
    super({ url: pathToFileURL(file).href, intMode: "bigint" });
  }

  override createClient(config: Config): Client {
    const client = super.createClient(config);
    const plain: (statement: InStatement) => Promise<ResultSet> = client.execute.bind(client);
    const execute = async (statement: InStatement): Promise<ResultSet> =>
      withFractions(await whenFree(() => plain(statement)));
    return Object.assign(client, { execute, transaction: () => begin(execute) });
  }
}

/**
 * The driver's own transactions are deferred, so another program could write between a reload and its save, and each
 * abandons its connection. The adapter lets nothing else run during one, so they can stay on this connection.
 */
async function begin(
  execute: (statement: InStatement) => Promise<ResultSet>,
): Promise<Pick<Transaction, "execute" | "commit" | "rollback">> {
  await execute("BEGIN IMMEDIATE");
  // SQLite has already rolled back after some errors, and then refuses to do it again.
  const rollback = (): Promise<void> => execute("ROLLBACK").then(ignore, ignore);
  const commit = async (): Promise<void> => {
    try {
      await execute("COMMIT");
    } catch (error) {
      // A deferred foreign key or a reader leaves the transaction open.
      await rollback();
      if (!(error instanceof LibsqlError)) throw error;
      // The adapter converts the errors of statements, but not of a commit.
      const { message, rawCode: extendedCode = 0 } = error;
      throw new DriverAdapterError({
        kind: "sqlite",
        extendedCode,
        message,
        originalCode: String(extendedCode),
        originalMessage: message,
      });
    }
  };
  return { execute, commit, rollback };
}

function ignore(): void {}

/** SQLite's own busy timeout would stop every request of this process while it waits. */
async function whenFree(statement: () => Promise<ResultSet>): Promise<ResultSet> {
  const deadline = Date.now() + busyPatience;
  for (;;) {
    try {
      return await statement();
    } catch (error) {
      if (!(error instanceof LibsqlError) || error.code !== "SQLITE_BUSY" || Date.now() > deadline) throw error;
      await sleep(1 + Math.random() * 8);
    }
  }
}

/** The adapter types a column such as NUMERIC(10,2) by its first value, and after a whole one cuts off every fraction. */
function withFractions(result: ResultSet): ResultSet {
  for (const index of result.columnTypes.keys()) {
    const fractional = result.rows.some((row) => typeof row[index] === "number" && !Number.isInteger(row[index]));
    if (fractional && !/DATE|TIME/i.test(result.columnTypes[index] ?? "")) result.columnTypes[index] = "REAL";
  }
  return result;
}
