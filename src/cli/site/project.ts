import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { parseEnv } from "node:util";
import { parseBlocks, propertyOf } from "../../schema/build/source-text.js";
import { findSchema, readSchemaFiles } from "../../api/setup/schema-files.js";
import { importDefault } from "./modules.js";

/** Where a Prisma project keeps its schema, and which database it uses. */
export interface Project {
  readonly schema?: string;
  readonly database?: string;
  /** The variable that the schema takes its address from. */
  readonly variable?: string;
}

interface PrismaConfig {
  readonly schema?: string;
  readonly datasource?: { readonly url?: string };
}

const configFiles = ["prisma.config", ".config/prisma"].flatMap((name) =>
  ["ts", "mts", "cts", "js", "mjs", "cjs"].map((ending) => `${name}.${ending}`),
);

const standIns = {
  "prisma/config": () => ({ defineConfig: (config: unknown) => config, env: (name: string) => process.env[name] }),
  // `.env` is loaded already.
  "dotenv/config": () => ({}),
};

/** Reads the project in the current folder as Prisma would, its `.env` included. `schema` is the one that was named. */
export async function readProject(given: string | undefined, warn: (note: string) => void): Promise<Project> {
  loadEnv(".");
  const file = configFiles.find((each) => existsSync(each));
  // It throws when a variable is not set, and the command may have been given all that it needs.
  const loading = file && importDefault(file, standIns, false).catch((error: Error) => warn(error.message));
  const config = ((await loading) || {}) as PrismaConfig;
  const schema = given ?? (file && config.schema ? resolve(dirname(file), config.schema) : findSchema());
  const files = schema !== undefined && existsSync(schema) ? readSchemaFiles(schema) : undefined;
  for (const folder of [...(files ? [files.folder] : []), "prisma"]) loadEnv(folder);
  if (file && config.datasource?.url) return { schema, database: anchored(config.datasource.url, dirname(file)) };

  // Prisma 5 and 6 have the address in the schema, and take a file's path from there.
  const datasource = parseBlocks(files?.text ?? "").find(({ kind }) => kind === "datasource");
  const [url, direct] = ["url", "directUrl"].map((name) =>
    /^(?:env\(\s*"(.*)"\s*\)|"(.*)")$/.exec(propertyOf(datasource, name) ?? ""),
  );
  if (!files || !url) return { schema, database: process.env.DATABASE_URL };
  // An address of Prisma Accelerate leads to no database that a driver can reach.
  const named = [url, direct]
    .map((match) => match?.[2] ?? process.env[match?.[1] ?? ""])
    .find((each) => each && !each.startsWith("prisma"));
  return { schema, database: named && anchored(named, files.folder), variable: url[1] };
}

/** Variables that are set already win. */
function loadEnv(folder: string): void {
  const file = join(folder, ".env");
  const values = existsSync(file)
    ? (parseEnv(readFileSync(file, "utf8").replace(/^\uFEFF/, "")) as Record<string, string>)
    : {};
  const expand = (text: string, depth: number): string =>
    text.replace(
      /\$\{(\w+)\}/g,
      (_whole, name: string) => process.env[name] ?? (depth < 9 ? expand(values[name] ?? "", depth + 1) : ""),
    );
  for (const [name, value] of Object.entries(values)) process.env[name] ??= expand(value, 0);
}

/** A SQLite path is relative to the file that states it. Where nothing is there, the current folder is tried. */
function anchored(url: string, folder: string): string {
  const path = /^file:(?!\/\/)([^?]*)/.exec(url)?.[1];
  if (path === undefined) return url;
  return [resolve(folder, path), resolve(path)].find((each) => existsSync(each)) ?? resolve(folder, path);
}
