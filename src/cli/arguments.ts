import { parseArgs } from "node:util";
import { SetupError, suggest } from "../schema/setup-error.js";

export const usage = `Usage:
  regraft [DATABASE] [options]     Serve admin screens for a database
  regraft check [DATABASE]         Print what each form holds, and where the database differs from the schema
  regraft init [--schema PATH]     Add Regraft's own models to a Prisma schema

DATABASE is a SQLite file, a postgres:// URL or a mysql:// URL. It defaults to that of the Prisma project
in this folder, or to DATABASE_URL.

Options:
  --schema PATH   A Prisma schema, as a file or a folder. Without one, the database is introspected
  --config PATH   Options for the models (default: regraft.config.ts, here or beside the schema)
  --port N        The port to listen on; 0 picks a free one (default: PORT, or 3000)
  --host HOST     The address to listen on (default: 127.0.0.1)
  --state DIR     Where users, sign-ins and generated clients are kept (default: .regraft/NAME)
  --read-only     Show the database, and refuse every change
  --log-sql       Print each request's statements, with their count and time
  --help, --version
`;

const options = {
  schema: { type: "string" },
  config: { type: "string" },
  port: { type: "string" },
  host: { type: "string" },
  state: { type: "string" },
  "read-only": { type: "boolean" },
  "log-sql": { type: "boolean" },
  help: { type: "boolean", short: "h" },
  version: { type: "boolean" },
} as const;

export interface Paths {
  readonly database?: string;
  readonly schema?: string;
  readonly config?: string;
}

export interface ServeOptions extends Paths {
  readonly state?: string;
  readonly port: number;
  readonly host: string;
  readonly readOnly: boolean;
  readonly logSql: boolean;
}

export type Command =
  | { readonly kind: "help" | "version" }
  | { readonly kind: "init" | "check"; readonly options: Paths }
  | { readonly kind: "serve"; readonly options: ServeOptions };

export function parseCommand(args: readonly string[], env: NodeJS.ProcessEnv): Command {
  const { values, positionals } = parse(args);
  if (values.help) return { kind: "help" };
  if (values.version) return { kind: "version" };
  const kind = (["init", "check"] as const).find((name) => name === positionals[0]);
  const [database, extra] = positionals.slice(kind ? 1 : 0);
  if (extra !== undefined) {
    throw new SetupError(
      `Regraft takes one database or command, but got "${database}" and another. See regraft --help.`,
    );
  }
  if (kind === "init" && database !== undefined) {
    throw new SetupError("regraft init takes no database. It changes only the schema.");
  }
  if (kind) return { kind, options: { database, schema: values.schema, config: values.config } };
  const port = values.port ?? env.PORT ?? "3000";
  if (!/^\d{1,5}$/.test(port) || Number(port) > 65535) {
    throw new SetupError(`The port must be a number from 0 to 65535, not "${port}".`);
  }
  const { schema, config, state, host = "127.0.0.1" } = values;
  return {
    kind: "serve",
    options: {
      database,
      schema,
      config,
      state,
      host,
      port: Number(port),
      readOnly: !!values["read-only"],
      logSql: !!values["log-sql"],
    },
  };
}

function parse(
  args: readonly string[],
): ReturnType<typeof parseArgs<{ options: typeof options; allowPositionals: true }>> {
  try {
    return parseArgs({ args: [...args], options, allowPositionals: true });
  } catch (error) {
    const { message } = error as Error;
    const unknown = /^Unknown option '([^']+)'/.exec(message)?.[1];
    const known = Object.keys(options).map((name) => `--${name}`);
    throw new SetupError(unknown ? `There is no option ${unknown}.${suggest(unknown, known)}` : message, {
      cause: error,
    });
  }
}
