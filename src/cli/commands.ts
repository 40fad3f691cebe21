import "./v8-flags.js";
import { createRequire } from "node:module";
import { SetupError } from "../util/setup-error.js";
import { type Command, parseCommand } from "./arguments/arguments.js";
import type { SchemaPaths } from "./site/choose-schema.js";
import { readProject } from "./site/project.js";
import { usage } from "./usage.js";
import type { Paths } from "./arguments/flags.js";

/** Runs the command that the process was started with. */
export async function runCommand(): Promise<void> {
  try {
    await run(parseCommand(process.argv.slice(2), process.env));
  } catch (error) {
    console.error(error instanceof SetupError ? error.message : error);
    process.exitCode = 1;
  }
}

async function run(command: Command): Promise<void> {
  switch (command.kind) {
    case "help":
      return console.log(usage);
    case "version":
      return console.log((createRequire(import.meta.url)("../../package.json") as { version: string }).version);
    case "init": {
      const { schema, found } = await withProjectDefaults(command.options);
      return console.log((await import("./init.js")).init(schema ?? found));
    }
    case "check": {
      const { text, passed } = await (
        await import("./check/check.js")
      ).check(await withProjectDefaults(command.options), command.options.database !== undefined);
      process.exitCode = passed ? 0 : 1;
      return console.log(text);
    }
    case "user":
      return console.log(
        await (
          await import("./user/user.js")
        ).user({ ...command.options, ...(await withProjectDefaults(command.options)) }),
      );
    case "import":
      return (await import("./transfer/import.js")).importFile(await withDatabase(command.options));
    case "export":
      return (await import("./transfer/export.js")).exportModel(await withDatabase(command.options));
    case "serve":
      return (await import("./serve/serve.js")).serve(
        await withDatabase(command.options),
        process.env.REGRAFT_ADMIN_PASSWORD,
      );
  }
}

async function withDatabase<Options extends Paths>(
  options: Options,
): Promise<Options & SchemaPaths & { database: string }> {
  const { database, variable = "DATABASE_URL", ...paths } = await withProjectDefaults(options);
  if (!database) throw new SetupError(`Name a database, or set ${variable}.\n\n${usage}`);
  return { ...options, ...paths, database };
}

/** Fills in the paths missing from the command line from the Prisma project in the current folder. */
async function withProjectDefaults({
  database,
  schema,
  config,
}: Paths): Promise<Paths & SchemaPaths & { variable?: string }> {
  const project = await readProject(schema, console.error);
  return { database: database ?? project.database, schema, found: project.schema, config, variable: project.variable };
}
