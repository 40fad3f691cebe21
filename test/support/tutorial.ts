import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import Database from "libsql";
import { startProcess } from "./servers.js";

function codeBlock(language: string): string {
  const page = readFileSync("docs/getting-started.md", "utf8");
  return new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "m").exec(page)[1];
}

/** Serves the database of docs/getting-started.md, with or without that page's configuration file. */
export async function startTutorial({ configured }: { configured: boolean }) {
  const folder = mkdtempSync(join(tmpdir(), "regraft-tutorial-"));
  const database = new Database(join(folder, "shop.db"));
  database.exec(codeBlock("sql"));
  database.close();
  if (configured) writeFileSync(join(folder, "regraft.config.ts"), codeBlock("ts"));
  const server = await startProcess(["shop.db"], { cwd: folder });
  return {
    folder,
    origin: server.origin,
    async stop() {
      await server.stop();
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
