import { existsSync } from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import { SetupError } from "../schema/setup-error.js";

const names = ["regraft.config.ts", "regraft.config.js", "regraft.config.mjs"];

/** The default export of the configuration file, unchecked. No file means no options. `cache` spares compiling it at each start. */
export async function loadConfig(
  given: string | undefined,
  schemaFolder: string | undefined,
  cache: string,
): Promise<unknown> {
  if (given !== undefined && !existsSync(given)) throw new SetupError(`There is no configuration file at ${given}.`);
  const folders = [".", ...(schemaFolder === undefined ? [] : [schemaFolder])];
  const path =
    given ?? folders.flatMap((folder) => names.map((name) => join(folder, name))).find((each) => existsSync(each));
  if (path === undefined) return {};
  const { createJiti } = await import("jiti");
  // The file imports "regraft", which is not installed beside it when the command runs through npx.
  const alias = { regraft: fileURLToPath(new URL("../index.js", import.meta.url)) };
  try {
    return await createJiti(import.meta.url, { alias, fsCache: cache }).import(resolve(path), { default: true });
  } catch (error) {
    throw new SetupError(`${path} could not be loaded: ${error instanceof Error ? error.message : String(error)}`, {
      cause: error,
    });
  }
}
