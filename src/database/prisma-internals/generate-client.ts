import { createHash, randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdir, readFile, rename, writeFile } from "node:fs/promises";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { Worker } from "node:worker_threads";
import { type GetPrismaClientConfig, getPrismaClient } from "@prisma/client/runtime/client";
import { SetupError } from "../../util/setup-error.js";
import { parseBlocks, propertyOf } from "../../schema/build/source-text.js";
import type { RootClient } from "../client/client.js";

export type ClientClass = new (options: object) => RootClient;

declare const WebAssembly: { Module: new (bytes: Uint8Array) => object };

const require = createRequire(import.meta.url);

/** A longer schema is described in a worker thread, because it takes hundreds of megabytes that only an exit frees. */
const longestInThisThread = 10_000;

/** The Prisma client for a schema, as `parseSource` gives it. What is slow to work out is kept in `cache`. */
export async function generateClientClass(schemaText: string, cache: string): Promise<ClientClass> {
  return getPrismaClient(await loadClientConfig(schemaText, cache)) as unknown as ClientClass;
}

export async function loadClientConfig(schemaText: string, cache: string): Promise<GetPrismaClientConfig> {
  const { version } = require("@prisma/client/package.json") as { version: string };
  const blocks = parseBlocks(schemaText);
  const setting = (kind: string, name: string): unknown =>
    JSON.parse(
      propertyOf(
        blocks.find((block) => block.kind === kind),
        name,
      )!,
    );
  const provider = String(setting("datasource", "provider")).replace(/^postgres$/, "postgresql");
  const compiler = `@prisma/client/runtime/query_compiler_fast_bg.${provider}`;
  return {
    ...(JSON.parse(await cachedDescription(schemaText, cache, version)) as GetPrismaClientConfig),
    previewFeatures: setting("generator", "previewFeatures") as string[],
    clientVersion: version,
    activeProvider: provider as GetPrismaClientConfig["activeProvider"],
    inlineSchema: schemaText,
    compilerWasm: {
      getRuntime: () => import(`${compiler}.mjs`),
      async getQueryCompilerWasmModule() {
        const { wasm } = (await import(`${compiler}.wasm-base64.mjs`)) as { wasm: string };
        return new WebAssembly.Module(Buffer.from(wasm, "base64"));
      },
      importName: "./query_compiler_fast_bg.js",
    },
  };
}

async function cachedDescription(schemaText: string, cache: string, version: string): Promise<string> {
  // Comments and layout change nothing that the client does.
  const lines = schemaText
    .split("\n")
    .map((line) => line.trim())
    .filter((line) => line !== "" && !/^\/\/(?!.*\*\/)/.test(line));
  const hash = createHash("sha256").update(version).update(lines.join("\n")).digest("hex");
  const file = join(cache, `${hash.slice(0, 20)}.json`);
  const cached = await readFile(file, "utf8").catch(() => undefined);
  if (cached) return cached;

  const description = await describe(schemaText).catch((error: unknown) => {
    throw new SetupError(`Prisma could not generate a client.\n${(error as Error).message}`, { cause: error });
  });
  // Another process may be reading or writing the same file.
  const draft = `${file}.${randomUUID()}`;
  await mkdir(dirname(file), { recursive: true });
  await writeFile(draft, description);
  await rename(draft, file);
  return description;
}

async function describe(schemaText: string): Promise<string> {
  if (schemaText.length <= longestInThisThread) {
    return (await import("./describe-client.js")).describeClient(schemaText);
  }
  // The thread runs the built file, also when this module is run from its source.
  const worker = new Worker(
    new URL("../../../dist/database/prisma-internals/describe-client-worker.js", import.meta.url),
    {
      execArgv: [],
      workerData: schemaText,
      resourceLimits: { maxYoungGenerationSizeMb: 192 },
    },
  );
  const [description] = (await once(worker, "message")) as [string];
  return description;
}
