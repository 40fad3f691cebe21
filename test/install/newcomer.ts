// Runs commands as a new user would: in a temporary folder, outside this checkout, and not as root.
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { chownSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { waitUntilListening } from "../support/servers.js";
import { password } from "../support/visitor.js";

const identity = process.getuid?.() === 0 ? { uid: 65534, gid: 65534 } : undefined;

export class InstallSandbox {
  readonly home = mkdtempSync(join(tmpdir(), "regraft-install-"));
  private readonly env = {
    // Remove the variables and PATH entries that npm sets to point at this checkout.
    ...Object.fromEntries(
      Object.entries(process.env).filter(([name]) => !/^(npm_|NODE_ENV|NODE_PATH|INIT_CWD)/.test(name)),
    ),
    PATH: process.env.PATH.split(delimiter)
      .filter((folder) => !folder.includes("node_modules"))
      .join(delimiter),
    ...(identity && { HOME: this.home }),
    npm_config_registry: execFileSync("npm", ["config", "get", "registry"], { encoding: "utf8" }).trim(),
    npm_config_audit: "false",
    npm_config_prefer_offline: "true",
    npm_config_update_notifier: "false",
    CHECKPOINT_DISABLE: "1",
    DATABASE_URL: undefined,
    PORT: "0",
    REGRAFT_ADMIN_PASSWORD: password,
  };

  constructor() {
    this.giveOwnership(this.home);
  }

  /** Creates a folder. Paths in this class are relative to `home`. */
  folder(path: string): string {
    if (path === ".") return this.home;
    const folder = join(this.folder(dirname(path)), path.split("/").at(-1));
    mkdirSync(folder, { recursive: true });
    return this.giveOwnership(folder);
  }

  write(path: string, content: string | Buffer): string {
    this.folder(dirname(path));
    writeFileSync(join(this.home, path), content);
    return this.giveOwnership(join(this.home, path));
  }

  copy(from: string, path: string): string {
    return this.write(path, readFileSync(from));
  }

  /** Runs a command and returns its output. Throws if the command fails. */
  async run(folder: string, [program, ...args]: string[], env = {}): Promise<string> {
    const child = spawn(program, args, { cwd: this.folder(folder), env: { ...this.env, ...env }, ...identity });
    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
    const [code] = await once(child, "close");
    if (code !== 0) throw new Error(`${program} ${args.join(" ")} gave ${code}:\n${output}`);
    return output;
  }

  serve(folder: string, [program, ...args]: string[], listening?: RegExp) {
    return waitUntilListening(
      spawn(program, args, { cwd: this.folder(folder), env: this.env, ...identity }),
      listening,
    );
  }

  cleanUp(): void {
    rmSync(this.home, { recursive: true, force: true });
  }

  private giveOwnership(path: string): string {
    if (identity) chownSync(path, identity.uid, identity.gid);
    return path;
  }
}
