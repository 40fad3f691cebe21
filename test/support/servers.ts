import { type ChildProcess, spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, mkdirSync, symlinkSync } from "node:fs";
import { join, resolve } from "node:path";
import { v8Flags } from "./v8-flags.mjs";
import { password } from "./visitor.js";

export const command = resolve("dist/cli/main.js");

/** Creates a state folder whose `clients` folder links to a cache of generated Prisma clients that all tests share. */
export function prepareStateFolder(parent: string, name = "state"): string {
  const [folder, cache] = [join(parent, name), resolve("node_modules/.cache/regraft/clients")];
  for (const each of [folder, cache]) mkdirSync(each, { recursive: true });
  if (!existsSync(join(folder, "clients"))) symlinkSync(cache, join(folder, "clients"), "junction");
  return folder;
}

export interface Process {
  origin: string;
  child: ChildProcess;
  output(): string;
  stop(signal?: NodeJS.Signals): Promise<void>;
}

/** Starts the built command, as a user would. It rejects with the output if the command ends first. */
export function startProcess(
  args: string[],
  options: { cwd: string; env?: object; nodeFlags?: string[] },
): Promise<Process> {
  const env = { ...process.env, DATABASE_URL: undefined, PORT: "0", REGRAFT_ADMIN_PASSWORD: password, ...options.env };
  return waitUntilListening(
    spawn(process.execPath, [...(options.nodeFlags ?? v8Flags), command, ...args], { cwd: options.cwd, env }),
  );
}

/** `listening` finds the server's origin in its output. */
export function waitUntilListening(child: ChildProcess, listening = /Listening on (\S+)\n.*\n/): Promise<Process> {
  const closed = once(child, "close");
  let output = "";
  const stop = async (signal: NodeJS.Signals = "SIGTERM") => {
    child.kill(signal);
    await closed;
  };
  return new Promise((started, failed) => {
    const read = (chunk: Buffer) => {
      output += chunk;
      const origin = listening.exec(output)?.[1];
      if (origin) started({ origin, child, output: () => output, stop });
    };
    child.stdout.on("data", read);
    child.stderr.on("data", read);
    closed.then(([code]) => failed(new Error(`exit ${code}: ${output}`)), failed);
  });
}
