import { execFile } from "node:child_process";
import { createHash, randomUUID } from "node:crypto";
import { existsSync } from "node:fs";
import { mkdir, mkdtemp, readFile, rename, rm, symlink, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { promisify } from "node:util";
import { SetupError } from "../../schema/setup-error.js";
import type { RootClient } from "../client.js";

export type ClientClass = new (options: object) => RootClient;

const require = createRequire(import.meta.url);

/** The Prisma client for a schema. It is generated once, and kept in `cache` under a hash of the schema. */
export async function clientClassFor(schemaText: string, cache: string): Promise<ClientClass> {
  const { version } = require("prisma/package.json") as { version: string };
  // Comments and layout change nothing that the client does.
  const lines = schemaText
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "" && !/^\/\/(?!.*\*\/)/.test(line));
  const folder = join(cache, createHash("sha256").update(version).update(lines.join("\n")).digest("hex").slice(0, 20));
  if (!existsSync(folder)) await generate(schemaText, folder);
  return loadClient(folder);
}

async function generate(schemaText: string, folder: string): Promise<void> {
  await mkdir(dirname(folder), { recursive: true });
  // Another process may be generating the same client, so each works apart and the first to finish wins.
  const draft = await mkdtemp(`${folder}-`);
  try {
    await writeFile(join(draft, "schema.prisma"), schemaText);
    // Keeps Prisma from looking for a project in the folders above.
    await writeFile(join(draft, "package.json"), "{}");
    await mkdir(join(draft, "node_modules/@prisma"), { recursive: true });
    // The generator insists on finding these two side by side.
    for (const name of ["prisma", "@prisma/client"]) {
      await symlink(dirname(require.resolve(`${name}/package.json`)), join(draft, "node_modules", name), "junction");
    }
    await runPrismaGenerate(draft);
    await rm(join(draft, "node_modules"), { recursive: true });
    await rename(draft, folder).catch((error: unknown) => {
      if (!existsSync(folder)) throw error;
    });
  } finally {
    await rm(draft, { recursive: true, force: true });
  }
}

async function runPrismaGenerate(folder: string): Promise<void> {
  // Naming any file as the native engine stops Prisma from downloading it; generating never runs it.
  const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: "1" };
  // It ends before optimized WebAssembly would pay off.
  const flags = ["--no-wasm-dynamic-tiering", "--no-wasm-tier-up"];
  const command = [require.resolve("prisma/build/index.js"), "generate", "--schema", "schema.prisma", "--no-hints"];
  try {
    await promisify(execFile)(process.execPath, [...flags, ...command], { cwd: folder, env });
  } catch (error) {
    throw new SetupError(`Prisma could not generate a client.\n${(error as { stderr?: string }).stderr ?? ""}`, {
      cause: error,
    });
  }
}

/**
 * A generated client requires one package, which must be Regraft's own copy. The link is checked at each start,
 * because the cache outlives an install: the project may have been moved, or Regraft run through npx.
 */
async function loadClient(folder: string): Promise<ClientClass> {
  const name = "@prisma/client-runtime-utils";
  const entry = createRequire(require.resolve("@prisma/client/package.json")).resolve(name);
  const stub = join(folder, "node_modules", name, "index.js");
  const text = `module.exports = require(${JSON.stringify(entry)});\n`;
  if ((await readFile(stub, "utf8").catch(() => "")) !== text) {
    await mkdir(dirname(stub), { recursive: true });
    const draft = `${stub}.${randomUUID()}`;
    await writeFile(draft, text);
    await rename(draft, stub);
  }
  return (require(join(folder, "client/index.js")) as { PrismaClient: ClientClass }).PrismaClient;
}
