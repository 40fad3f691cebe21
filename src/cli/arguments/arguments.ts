import { existsSync } from "node:fs";
import { SetupError, suggest } from "../../util/setup-error.js";
import { type TransferCommand, parseTransferCommand } from "./transfer.js";
import { type Flags, type Paths, parseFlags, transferFlags } from "./flags.js";

export interface ServeOptions extends Paths {
  readonly state?: string;
  readonly adoptState?: string;
  readonly port: number;
  readonly host: string;
  readonly readOnly: boolean;
  readonly logSql: boolean;
  readonly logRequests?: boolean;
  /** A value for Express's setting `trust proxy`. */
  readonly trustProxy?: boolean | number | string;
}

const userVerbs = ["add", "passwd", "remove", "list", "reset-second-factor"] as const;

export interface UserOptions extends Paths {
  readonly verb: (typeof userVerbs)[number];
  /** The user name. Empty for `regraft user list`. */
  readonly name: string;
  readonly role?: string;
  readonly attributes: readonly string[];
  readonly state?: string;
  readonly readOnly: boolean;
}

export type Command =
  | { readonly kind: "user"; readonly options: UserOptions }
  | TransferCommand
  | { readonly kind: "help" | "version" }
  | { readonly kind: "init" | "check"; readonly options: Paths }
  | { readonly kind: "serve"; readonly options: ServeOptions };

export function parseCommand(args: readonly string[], env: NodeJS.ProcessEnv): Command {
  const { values, positionals } = parseFlags(args);
  if (values.help || positionals[0] === "help") return { kind: "help" };
  if (values.version) return { kind: "version" };
  rejectUnknownCommand(positionals[0] ?? "");
  for (const [name, flags] of Object.entries(transferFlags)) {
    const stray = positionals[0] !== name && Object.keys(flags).find((flag) => flag in values);
    if (stray) throw new SetupError(`--${stray} is for regraft ${name}.`);
  }
  if (values["adopt-state"] !== undefined && commands.includes(positionals[0] ?? "")) {
    throw new SetupError(`--adopt-state is for serving, and not for regraft ${positionals[0]}.`);
  }
  if (positionals[0] === "user") return { kind: "user", options: parseUserOptions(positionals.slice(1), values) };
  if (values.role !== undefined || values.attribute) {
    throw new SetupError("--role and --attribute are for regraft user add.");
  }

  if (positionals[0] === "import" || positionals[0] === "export") return parseTransferCommand(positionals, values);
  const kind = (["init", "check"] as const).find((name) => name === positionals[0]);
  const [database, extra] = [
    ...positionals.slice(kind ? 1 : 0),
    ...(values.database === undefined ? [] : [values.database]),
  ];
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
      adoptState: values["adopt-state"],
      host,
      port: Number(port),
      readOnly: !!values["read-only"],
      logSql: !!values["log-sql"],
      logRequests: !!values["log-requests"],
      trustProxy: parseTrustProxy(values["trust-proxy"]),
    },
  };
}

function parseTrustProxy(text: string | undefined): ServeOptions["trustProxy"] {
  if (text === "true" || text === "false") return text === "true";
  return text && /^\d+$/.test(text) ? Number(text) : text;
}

const commands = ["check", "import", "export", "user", "init"];

/** Treats a bare word that is neither a command nor an existing file as a misspelt command. */
function rejectUnknownCommand(word: string): void {
  if (!/^[a-z]+$/i.test(word) || commands.includes(word) || existsSync(word)) return;
  throw new SetupError(
    `There is no command or database file "${word}".${suggest(word, commands)} To serve a database, just name it: regraft shop.db`,
  );
}

function parseUserOptions([word = "", ...rest]: readonly string[], values: Flags): UserOptions {
  const verb = userVerbs.find((each) => each === word);
  if (!verb) throw new SetupError(`regraft user needs to know what to do.${suggest(word, userVerbs)}`);
  const name = verb === "list" ? "" : rest.shift();
  if (name === undefined) throw new SetupError(`Name the user, as in: regraft user ${verb} ann`);
  const [database, extra] = [...rest, ...(values.database === undefined ? [] : [values.database])];
  if (extra !== undefined) {
    throw new SetupError(`regraft user ${verb} takes one database, but got "${database}" and another.`);
  }

  const { schema, config, state, role, attribute: attributes = [] } = values;
  if (verb !== "add" && (role !== undefined || attributes.length > 0)) {
    throw new SetupError("--role and --attribute are for regraft user add. Change a user's role on the Users screen.");
  }
  return { verb, name, role, attributes, database, schema, config, state, readOnly: !!values["read-only"] };
}
