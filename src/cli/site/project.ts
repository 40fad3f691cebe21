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
  /** The environment variable that the schema takes its database URL from. */
  readonly variable?: string;
}

interface PrismaConfig {
  readonly schema?: string;
  readonly datasource?: { readonly url?: string };
}

const configFiles = ["prisma.config", ".config/prisma"].flatMap((name) =>
  ["ts", "mts", "cts", "js", "mjs", "cjs"].map((ending) => `${name}.${ending}`),
);

const fallbackModules = {
  "prisma/config": () => ({ defineConfig: (config: unknown) => config, env: (name: string) => process.env[name] }),
  // A no-op, because `readProject` has already loaded `.env`.
  "dotenv/config": () => ({}),
};

/** Reads the project in the current folder as Prisma would, including its `.env`. `given` is the `--schema` path. */
export async function readProject(given: string | undefined, warn: (note: string) => void): Promise<Project> {
  loadEnv(".");
  const file = configFiles.find((each) => existsSync(each));
  // Only warn if Prisma's config fails to load: it throws for an unset variable, which the command may not need.
  const loading = file && importDefault(file, fallbackModules, false).catch((error: Error) => warn(error.message));
  const config = ((await loading) || {}) as PrismaConfig;
  const schema = given ?? (file && config.schema ? resolve(dirname(file), config.schema) : findSchema());
  const files = schema !== undefined && existsSync(schema) ? readSchemaFiles(schema) : undefined;
  for (const folder of [...(files ? [files.folder] : []), "prisma"]) loadEnv(folder);
  if (file && config.datasource?.url) {
    return { schema, database: resolveSqlitePath(config.datasource.url, dirname(file)) };
  }

  // Prisma 5 and 6 have the URL in the schema, and resolve a SQLite path against the schema's folder.
  const datasource = parseBlocks(files?.text ?? "").find(({ kind }) => kind === "datasource");
  const [url, direct] = ["url", "directUrl"].map((name) =>
    /^(?:env\(\s*"(.*)"\s*\)|"(.*)")$/.exec(propertyOf(datasource, name) ?? ""),
  );
  if (!files || !url) return { schema, database: process.env.DATABASE_URL };
  // Skip a Prisma Accelerate URL, because a database driver cannot connect to it.
  const named = [url, direct]
    .map((match) => match?.[2] ?? process.env[match?.[1] ?? ""])
    .find((each) => each && !each.startsWith("prisma"));
  return { schema, database: named && resolveSqlitePath(named, files.folder), variable: url[1] };
}

/** Loads a folder's `.env` file, without overriding variables that are already set. */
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

/**
 * Resolves a SQLite path against the folder of the file that states it, or, if no file is there, the current folder.
 */
function resolveSqlitePath(url: string, folder: string): string {
  const path = /^file:(?!\/\/)([^?]*)/.exec(url)?.[1];
  if (path === undefined) return url;
  return [resolve(folder, path), resolve(path)].find((each) => existsSync(each)) ?? resolve(folder, path);
}
