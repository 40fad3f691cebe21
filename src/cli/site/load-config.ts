import { existsSync, readFileSync } from "node:fs";
import { dirname, join, resolve } from "node:path";
import { SetupError } from "../../util/setup-error.js";
import { importDefault } from "./modules.js";

const configFileNames = ["regraft.config.ts", "regraft.config.js", "regraft.config.mjs"];

/** The options that hold a path. `*` stands for every name. */
const pathOptions = ["views", "logo", "assets", "pages.*.view", "models.*.fields.*.upload.folder"];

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
  return pathOptions.reduce((options, option) => resolvePath(options, option.split("."), dirname(path)), config);
}

/** A path in the file is relative to the file's folder. */
function resolvePath(value: unknown, [step, ...rest]: readonly string[], folder: string): unknown {
  if (step === undefined) return typeof value === "string" ? resolve(folder, value) : value;
  if (typeof value !== "object" || value === null || Array.isArray(value)) return value;
  const entries = Object.entries(value).filter(([name]) => step === "*" || step === name);
  if (entries.length === 0) return value;
  return { ...value, ...Object.fromEntries(entries.map(([name, each]) => [name, resolvePath(each, rest, folder)])) };
}
