#!/usr/bin/env node
import { createRequire } from "node:module";
import { SetupError } from "../schema/setup-error.js";
import { type Command, parseCommand, usage } from "./arguments.js";

async function run(command: Command): Promise<void> {
  switch (command.kind) {
    case "help":
      return console.log(usage);
    case "version":
      return console.log((createRequire(import.meta.url)("../../package.json") as { version: string }).version);
    case "init":
      return console.log((await import("./init.js")).init(command.schema));
    case "serve":
      return (await import("./serve.js")).serve(command.options, process.env.REGRAFT_ADMIN_PASSWORD);
  }
}

try {
  await run(parseCommand(process.argv.slice(2), process.env));
} catch (error) {
  console.error(error instanceof SetupError ? error.message : error);
  process.exitCode = 1;
}
