import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { SetupError } from "../../util/setup-error.js";
import { importDefault } from "./modules.js";

const configFileNames = ["regraft.config.ts", "regraft.config.js", "regraft.config.mjs"];

const fallbackModules = { regraft: () => import("../../index.js"), "class-validator": () => import("class-validator") };

/**
 * Loads the default export of the configuration file, without validating it. With no file, the options are empty.
 * `cache` is a folder that saves compiling the file at each start.
 */
export async function loadConfig(
  given: string | undefined,
  schemaFolder: string | undefined,
  cache: string | false,
): Promise<unknown> {
  if (given !== undefined && !existsSync(given)) throw new SetupError(`There is no configuration file at ${given}.`);
  const folders = [".", ...(schemaFolder === undefined ? [] : [schemaFolder])];
  const path =
    given ??
    folders.flatMap((folder) => configFileNames.map((name) => join(folder, name))).find((each) => existsSync(each));
  if (path === undefined) return {};
  const config = await importDefault(path, fallbackModules, cache);
  if (!/\b(default|exports)\b/.test(readFileSync(path, "utf8"))) {
    throw new SetupError(`${path} has no default export. End it with: export default defineConfig({ … });`);
  }
  const resolved = resolvePaths(config, ["views", "logo", "assets"], dirname(path));
  const { pages } = Object(config) as { pages?: unknown };
  if (typeof pages !== "object" || pages === null || Array.isArray(pages)) return resolved;
  const own = Object.entries(pages).map(([name, page]) => [name, resolvePaths(page, ["view"], dirname(path))] as const);
  return { ...(resolved as object), pages: Object.fromEntries(own) };
}

/** A path in the file is relative to the file's folder. */
function resolvePaths(options: unknown, names: readonly string[], folder: string): unknown {
  const paths = names.flatMap((name) => {
    const value = (options as Record<string, unknown> | null | undefined)?.[name];
    return typeof value === "string" ? [[name, resolve(folder, value)] as const] : [];
  });
  return paths.length > 0 ? { ...(options as object), ...Object.fromEntries(paths) } : options;
}
