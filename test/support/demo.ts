import { execFileSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { openDriver } from "./drivers.js";
import { startProcess, prepareStateFolder } from "./servers.js";

export function createDemo(file: string): void {
  execFileSync(process.execPath, ["node_modules/jiti/lib/jiti-cli.mjs", "prisma/create-database.ts", file]);
}

/** Starts the demo as `npm start` does, on a temporary database. */
export async function startDemo() {
  const folder = mkdtempSync(join(tmpdir(), "regraft-demo-"));
  const file = join(folder, "demo.db");
  createDemo(file);
  const server = await startProcess(
    [file, "--schema", resolve("prisma/schema.prisma"), "--state", prepareStateFolder(folder)],
    { cwd: folder },
  );
  const db = await openDriver("sqlite", file);
  return {
    file,
    origin: server.origin,
    db,
    rows: async (sql: string, ...params: unknown[]) => (await db.query(sql, ...params)).map(Object.values),
    async stop() {
      await server.stop();
      await db.close();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
