import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { dirname, join } from "node:path";
import { SetupError } from "../../util/setup-error.js";
import { fileHeaderPrefix } from "../../schema/build/source-text.js";

/** A Prisma schema on disk: one file, or a folder of them. */
export interface SchemaFiles {
  readonly isFolder: boolean;
  readonly folder: string;
  readonly text: string;
}

const defaultPaths = ["prisma/schema.prisma", "schema.prisma", "prisma/schema"];

export function findSchema(): string | undefined {
  return readPathFromPackageJson() ?? defaultPaths.find((path) => existsSync(path));
}

export function readSchemaFiles(path: string): SchemaFiles {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) throw new SetupError(`There is no Prisma schema at ${path}.`);
  const isFolder = stats.isDirectory();
  const names = isFolder
    ? readdirSync(path, { recursive: true, encoding: "utf8" }).filter((name) => name.endsWith(".prisma"))
    : [""];
  if (names.length === 0) throw new SetupError(`There are no .prisma files in ${path}.`);
  const text = names
    .sort()
    .map(
      (name) => (isFolder ? `${fileHeaderPrefix}${join(path, name)}\n` : "") + readFileSync(join(path, name), "utf8"),
    )
    .join("\n");
  return { isFolder, folder: isFolder ? path : dirname(path), text: text.replaceAll("\uFEFF", "") };
}

/** Prisma 5 and 6 take the path from package.json. */
function readPathFromPackageJson(): string | undefined {
  try {
    return (JSON.parse(readFileSync("package.json", "utf8")) as { prisma?: { schema?: string } }).prisma?.schema;
  } catch {
    return undefined;
  }
}
