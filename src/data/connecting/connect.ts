import type { SqlDriverAdapter } from "@prisma/driver-adapter-utils";
import type { Provider } from "../../schema/model.js";
import { SetupError } from "../../schema/setup-error.js";
import type { RootClient } from "../client.js";
import type { RootConnection } from "../connection.js";
import type { Dialect } from "../dialects/dialect.js";
import { mysql } from "../dialects/mysql.js";
import { postgresql } from "../dialects/postgresql.js";
import { sqlite } from "../dialects/sqlite.js";
import { Catalog, type RawQuery } from "../introspection/catalog.js";
import { adapterFor, namespaceOf } from "./adapters.js";
import { clientClassFor } from "./generate-client.js";
import { adviceOn } from "./advice.js";
import type { Target } from "./target.js";

export const dialects: Readonly<Record<Provider, Dialect>> = { sqlite, postgresql, mysql };

export type SqlListener = (sql: string, milliseconds: number) => void;

interface LoggingClient extends RootClient {
  $on(event: "query", listener: (event: { query: string; duration: number }) => void): void;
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
  if (onSql) client.$on("query", ({ query, duration }) => onSql(query, duration));
  return { client, dialect: dialects[target.provider], namespace: namespaceOf(target) };
}

/** For SQL before there is a client. */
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
    throw new SetupError(`Cannot read ${placeOf(target)}: ${adviceOn(error)}`, { cause: error });
  } finally {
    await adapter?.dispose();
  }
}

export function catalogOf(target: Target): Promise<Catalog> {
  return withRawConnection(target, (query) => Catalog.read(query, dialects[target.provider], namespaceOf(target)));
}

/** Names the database without its password. */
function placeOf(target: Target): string {
  return target.provider === "sqlite" ? target.file : `the database "${target.name}" at ${target.url.host}`;
}
