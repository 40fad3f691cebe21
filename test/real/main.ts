// `npm run try -- SCHEMA…`. Without a schema, it tries one whose hub has 80 neighbours.
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { trySchema } from "./try-schema.js";
import { wideSchema } from "./wide-schema.js";

const folder = mkdtempSync(join(tmpdir(), "regraft-try-"));
const wide = join(folder, "wide.prisma");
writeFileSync(wide, wideSchema(80));
try {
  for (const path of process.argv.length > 2 ? process.argv.slice(2) : [wide]) {
    const result = await trySchema(resolve(path));
    console.log(path, result);
    if (result.faults.length > 0) process.exitCode = 1;
  }
} finally {
  rmSync(folder, { recursive: true });
}
