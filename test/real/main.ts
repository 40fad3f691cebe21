// `npm run try -- SCHEMA-OR-DATABASE…`. Without an argument, it tries a schema in which one model has 80 relations.
import { mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { tryDatabase } from "./try-database.js";
import { trySchema } from "./try-schema.js";
import { buildWideSchema } from "./wide-schema.js";

const isSchema = (name: string) => name.endsWith(".prisma") || statSync(name, { throwIfNoEntry: false })?.isDirectory();

const folder = mkdtempSync(join(tmpdir(), "regraft-try-"));
const wide = join(folder, "wide.prisma");
writeFileSync(wide, buildWideSchema(80));
try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : [wide]) {
    const result = await (isSchema(name) ? trySchema(resolve(name)) : tryDatabase(name));
    console.log(name.replace(/:[^:/@]*@/, "@"), JSON.stringify(result, null, 2));
    if (result.issues.length > 0) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true });
}
