import { createRequire } from "node:module";
import { resolve } from "node:path";
import type { TransformOptions, TransformResult } from "jiti";
import { SetupError } from "../../util/setup-error.js";

/**
 * Imports the default export of one of the user's files, which may be TypeScript. `fallbackModules` replace packages
 * that the file imports but that are not installed beside it, as when the command runs through npx.
 */
export async function importDefault(
  path: string,
  fallbackModules: Record<string, () => unknown>,
  cache: string | false,
): Promise<unknown> {
  const { createJiti } = await import("jiti");
  const virtualModules: Record<string, unknown> = {};
  for (const [name, load] of Object.entries(fallbackModules)) {
    if (!isInstalled(name, path)) virtualModules[name] = await load();
  }
  const plain = createJiti(import.meta.url, { fsCache: false });
  const transform = (options: TransformOptions): TransformResult => ({
    code: plain.transform({ ...options, source: compileDecorators(options) }),
  });
  try {
    return await createJiti(import.meta.url, { virtualModules, transform, fsCache: cache }).import(resolve(path), {
      default: true,
    });
  } catch (error) {
    throw new SetupError(`${path} could not be loaded: ${error instanceof Error ? error.message : String(error)}`, {
      cause: error,
    });
  }
}

/** Compiles decorators with esbuild, because jiti fails on decorated properties, which class-validator's rules use. */
function compileDecorators({ source, filename, ts }: TransformOptions): string {
  if (!ts || !/(^|[\s{;])@[\w.]+(\(|\s)/.test(source)) return source;
  const { transformSync } = createRequire(import.meta.url)("esbuild") as typeof import("esbuild");
  const tsconfigRaw = { compilerOptions: { experimentalDecorators: true, useDefineForClassFields: false } };
  return transformSync(source, { loader: "ts", sourcefile: filename, tsconfigRaw }).code;
}

function isInstalled(name: string, from: string): boolean {
  try {
    return !!createRequire(resolve(from)).resolve(name);
  } catch {
    return false;
  }
}
