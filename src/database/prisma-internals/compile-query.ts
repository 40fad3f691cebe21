// Prisma cannot group by an expression, or sum exactly everywhere. So its SQL for a filter is taken from a second
// client, whose adapter runs nothing, and is built into a statement of our own.
import type { ArgType, SqlDriverAdapterFactory, SqlQuery } from "@prisma/driver-adapter-utils";
import type { Model, Provider } from "../../schema/model.js";
import { type Client, type Where, delegateOf } from "../client/client.js";
import type { Dialect } from "../dialects/dialect.js";
import type { ClientClass } from "./generate-client.js";
import { withWideIntegers } from "./postgresql-parameters.js";

export interface CompiledFilter {
  /** The statement from the word FROM on. */
  readonly from: string;
  readonly params: readonly unknown[];
  /** Refers to a column of the model's table, spelled as Prisma spells it. */
  readonly column: (name: string) => string;
}

interface Target {
  readonly client: Client;
  readonly dialect: Dialect;
  readonly namespace?: string;
}

const selectPattern = /^SELECT (?:"[^"]*"|`[^`]*`|[^"`])*? (FROM .*)$/s;
const tablePattern = /^SELECT ((?:(?:"[^"]*"|`[^`]*`)\.)+)/;
const pagingPattern = /(?: (?:LIMIT|OFFSET) (?:\?|\$\d+))*$/;

export async function compileFilter(target: Target, model: Model, where: Where): Promise<CompiledFilter> {
  const { provider } = target.dialect;
  const captured = await findCompiler(target).compile(model, where);
  const query = provider === "postgresql" ? withWideIntegers(captured) : captured;
  const [from, table] = [selectPattern.exec(query.sql)?.[1], tablePattern.exec(query.sql)?.[1]];
  if (!from || !table) throw new Error(`Prisma wrote a query in a form that Regraft does not know: ${query.sql}`);
  const paging = pagingPattern.exec(from)![0];
  const args = query.args.slice(0, query.args.length - (paging.match(/[?$]/g)?.length ?? 0));
  return {
    from: from.slice(0, from.length - paging.length),
    params: args.map((arg, index) => toRawParameter(arg, query.argTypes[index]!, provider)),
    column: (name) => table + table[0] + name + table[0],
  };
}

/** An adapter converts a parameter by the type that comes with it, which a raw query cannot state. */
function toRawParameter(arg: unknown, type: ArgType, provider: Provider): unknown {
  if (Array.isArray(arg)) return arg.map((item) => toRawParameter(item, type, provider));
  const { scalarType, dbType = "" } = type;
  if (scalarType === "datetime" && arg !== null) {
    const date = new Date(arg as string | Date);
    if (provider === "sqlite" || !/^TIME(TZ)?$/.test(dbType)) return date;
    return date.toISOString().slice(11, -1) + (dbType === "TIMETZ" ? "+00" : "");
  }
  if (typeof arg !== "string") return arg;
  if (scalarType === "bytes") return Buffer.from(arg, "base64");
  if (scalarType === "bigint") return BigInt(arg);
  return scalarType === "decimal" && provider === "sqlite" ? Number(arg) : arg;
}

class Compiler {
  private readonly client: Client;
  private captured: SqlQuery[] = [];
  private queue: Promise<unknown> = Promise.resolve();

  constructor(PrismaClient: ClientClass, { dialect: { provider }, namespace }: Target) {
    const names = { provider: provider === "postgresql" ? "postgres" : provider, adapterName: "regraft" } as const;
    const refuse = (): never => {
      throw new Error("This client only compiles queries.");
    };
    const adapter: SqlDriverAdapterFactory = {
      ...names,
      connect: () =>
        Promise.resolve({
          ...names,
          queryRaw: (query) => {
            this.captured.push(query);
            return Promise.resolve({ columnNames: [], columnTypes: [], rows: [] });
          },
          executeRaw: refuse,
          executeScript: refuse,
          startTransaction: refuse,
          // With a lower limit, Prisma would split a long filter into several queries.
          getConnectionInfo: () => ({ schemaName: namespace, maxBindValues: 30_000, supportsRelationJoins: false }),
          dispose: () => Promise.resolve(),
        }),
    };
    this.client = new PrismaClient({ adapter });
  }

  /** Compiles one query at a time, since nothing else tells whose SQL the adapter got. */
  compile({ name, fields }: Model, where: Where): Promise<SqlQuery> {
    const compiled = this.queue.then(async () => {
      this.captured = [];
      const select = { [fields.find(({ isRaw }) => !isRaw)!.name]: true };
      await delegateOf(this.client, name).findMany({ where, select });
      if (this.captured.length !== 1) throw new Error(`Prisma made ${this.captured.length} queries of one filter.`);
      return this.captured[0]!;
    });
    this.queue = compiled.catch(() => undefined);
    return compiled;
  }
}

const compilers = new WeakMap<ClientClass, Map<string | undefined, Compiler>>();

function findCompiler(target: Target): Compiler {
  // A host may have subclassed the client, with a constructor that connects to its database.
  let prototype = target.client.constructor.prototype as object;
  while (!Object.hasOwn(prototype, "$queryRawUnsafe")) prototype = Object.getPrototypeOf(prototype) as object;
  const PrismaClient = prototype.constructor as ClientClass;
  const byNamespace = compilers.get(PrismaClient) ?? new Map<string | undefined, Compiler>();
  compilers.set(PrismaClient, byNamespace);
  if (!byNamespace.has(target.namespace)) byNamespace.set(target.namespace, new Compiler(PrismaClient, target));
  return byNamespace.get(target.namespace)!;
}
