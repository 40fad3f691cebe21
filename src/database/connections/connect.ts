import { SetupError } from "../../util/setup-error.js";
import type { RootClient } from "../client/client.js";
import type { RootConnection } from "../query/connection.js";
import { dialects } from "../dialects/dialects.js";
import type { RawQuery } from "../client/raw-query.js";
import { createAdapter } from "./adapters.js";
import { generateClientClass } from "../prisma-internals/generate-client.js";
import { explainConnectionError } from "./advice.js";
import { type Target, describeTarget } from "./target.js";
import { omitFilterFields } from "../../schema/build/filter-fields.js";

export type SqlListener = (sql: string, milliseconds: number) => void;

interface LoggingClient extends RootClient {
  $on(event: "query", listener: (event: { query: string; duration: number }) => void): void;
}

/** `namespace` is the PostgreSQL schema of the models that name none. */
export async function connect(
  target: Target,
  schemaText: string,
  cache: string,
  { namespace, onSql }: { namespace?: string; onSql?: SqlListener } = {},
): Promise<RootConnection> {
  const [PrismaClient, adapter] = await Promise.all([
    generateClientClass(schemaText, cache),
    explainingFailure(target, () => createAdapter(target, namespace)),
  ]);
  const log = onSql ? [{ level: "query", emit: "event" }] : [];
  const client = new PrismaClient({
    adapter,
    log,
    omit: omitFilterFields(schemaText),
    errorFormat: "minimal",
  }) as LoggingClient;
  if (onSql) client.$on("query", ({ query, duration }) => onSql(query, duration));
  return { client, dialect: dialects[target.provider], namespace };
}

/** Opens a connection for raw SQL, which is needed before a Prisma client can be generated. */
export function withRawConnection<Result>(target: Target, work: (query: RawQuery) => Promise<Result>): Promise<Result> {
  return explainingFailure(target, async () => {
    const adapter = await (await createAdapter(target)).connect();
    try {
      return await work(async <Found>(sql: string, ...args: string[]) => {
        const argTypes = args.map(() => ({ scalarType: "string", arity: "scalar" }) as const);
        const { columnNames, rows } = await adapter.queryRaw({ sql, args, argTypes });
        return rows.map((row) => Object.fromEntries(columnNames.map((name, index) => [name, row[index]])) as Found);
      });
    } finally {
      await adapter.dispose();
    }
  });
}

async function explainingFailure<Result>(target: Target, work: () => Promise<Result>): Promise<Result> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof SetupError) throw error;
    throw new SetupError(`Cannot read ${describeTarget(target)}: ${explainConnectionError(error)}`, { cause: error });
  }
}
