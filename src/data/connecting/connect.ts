import type { SqlDriverAdapter } from "@prisma/driver-adapter-utils";
import type { Provider } from "../../schema/model.js";
import { SetupError } from "../../schema/setup-error.js";
import type { RootClient } from "../client.js";
import type { RootConnection } from "../connection.js";
import type { Dialect } from "../dialects/dialect.js";
import { mysql } from "../dialects/mysql.js";
import { postgresql } from "../dialects/postgresql.js";
import { sqlite } from "../dialects/sqlite.js";
import { adapterFor, namespaceOf } from "./adapters.js";
import { clientClassFor } from "./generate-client.js";
import type { Target } from "./target.js";

const dialects: Readonly<Record<Provider, Dialect>> = { sqlite, postgresql, mysql };

export type SqlListener = (sql: string) => void;

interface LoggingClient extends RootClient {
  $on(event: "query", listener: (event: { query: string }) => void): void;
}

export async function connect(
  target: Target,
  schemaText: string,
  cache: string,
  onSql?: SqlListener,
): Promise<RootConnection> {
  const [PrismaClient, adapter] = await Promise.all([clientClassFor(schemaText, cache), adapterFor(target)]);
  const log = onSql ? [{ level: "query", emit: "event" }] : [];
  const client = new PrismaClient({ adapter, log, errorFormat: "minimal" }) as LoggingClient;
  if (onSql) client.$on("query", ({ query }) => onSql(query));
  return { client, dialect: dialects[target.provider], namespace: namespaceOf(target) };
}

/** Runs SQL before there is a client: the rows come back as arrays. */
export type RawQuery = (sql: string, ...texts: string[]) => Promise<unknown[][]>;

export async function withRawConnection<Result>(
  target: Target,
  work: (query: RawQuery) => Promise<Result>,
): Promise<Result> {
  let adapter: SqlDriverAdapter | undefined;
  try {
    const opened = (adapter = await (await adapterFor(target)).connect());
    return await work(async (sql, ...args) => {
      const argTypes = args.map(() => ({ scalarType: "string", arity: "scalar" }) as const);
      return (await opened.queryRaw({ sql, args, argTypes })).rows;
    });
  } catch (error) {
    if (error instanceof SetupError) throw error;
    throw new SetupError(`Cannot read ${placeOf(target)}: ${reasonOf(error)}`, { cause: error });
  } finally {
    await adapter?.dispose();
  }
}

export function tablesOf(target: Target): Promise<string[]> {
  return withRawConnection(target, async (query) =>
    (await query(dialects[target.provider].tablesQuery)).map(([name]) => String(name)),
  );
}

/** Names the database without its password. */
function placeOf(target: Target): string {
  return target.provider === "sqlite" ? target.file : `the database "${target.name}" at ${target.url.host}`;
}

function reasonOf(error: unknown): string {
  const cause =
    error instanceof Error
      ? (error.cause as { kind?: string; cause?: string; originalMessage?: string } | undefined)
      : undefined;
  if (cause?.kind === "DatabaseNotReachable") return "nothing answers there. Is the server running?";
  return cause?.cause ?? cause?.originalMessage ?? (error instanceof Error ? error.message : String(error));
}
