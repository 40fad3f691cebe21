import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, beforeEach } from "vitest";
import { createEmptyDatabase } from "./databases.js";
import { serve } from "./site.js";

/** Serves an introspected SQLite file, and resets its rows before each test. `config` is JavaScript source text. */
export function useSqlite(tables: string, rows: string, config = "{}") {
  const app = {};
  beforeAll(async () => {
    app.db = await createEmptyDatabase("sqlite");
    await app.db.script(tables);
    writeFileSync(join(app.db.folder, "config.mjs"), `export default ${config};`);
    Object.assign(app, await serve(app.db, { config: join(app.db.folder, "config.mjs") }));
  });
  beforeEach(async () => {
    const names = (await app.db.values("sqlite_master", "name", "type = 'table'")).flat();
    await app.db.script(
      `PRAGMA foreign_keys = OFF; ${names.map((name) => `DELETE FROM "${name}";`).join("")} ${rows}; PRAGMA foreign_keys = ON`,
    );
    await app.site.store.history.client.$executeRawUnsafe("DELETE FROM regraft_timeline");
  });
  afterAll(async () => {
    await app.stop?.();
    await app.db?.drop();
  });
  return app;
}
