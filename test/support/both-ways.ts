import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll } from "vitest";
import { createTypes } from "../fixtures/types.js";
import { type Provider, providers } from "./drivers.js";
import { mountOn } from "./host.js";
import { serve } from "./site.js";

/** Each provider in both modes: "served" by the command with its own Prisma client, and "mounted" with the host's. */
export const providerModes = providers.flatMap((provider) => ["served", "mounted"].map((mode) => ({ provider, mode })));

export function startInMode(db, mode: string, config = {}) {
  if (mode === "mounted") return mountOn(db, config);
  const file = join(db.folder, `${Math.random().toString(36).slice(2)}.mjs`);
  writeFileSync(file, `export default ${JSON.stringify(config)};`);
  return serve(db, { config: file });
}

export function useTypes(provider: Provider, mode: string, config = {}) {
  const app = { edit: async (values = {}) => (await app.user.open("/Thing/1/edit")).set(values) };
  beforeAll(async () => {
    app.db = await createTypes(provider);
    Object.assign(app, await startInMode(app.db, mode, config));
  });
  afterAll(async () => {
    await app.stop?.();
    await app.db?.drop();
  });
  return app;
}
