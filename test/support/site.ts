import { pino } from "pino";
import { afterAll, beforeAll, beforeEach } from "vitest";
import { listen } from "../../src/cli/serve/listen.js";
import { type SiteOptions, openSite } from "../../src/cli/site/open-site.js";
import { storeTables } from "../../src/state/models.js";
import { prepareSignIn } from "../../src/api/setup/first-sign-in.js";
import { type Database, type Fixture, type FixtureDatabase, createDatabase } from "./databases.js";
import type { Provider } from "./drivers.js";
import { prepareStateFolder } from "./servers.js";
import { Visitor, password } from "./visitor.js";

export type Served = Awaited<ReturnType<typeof serve>>;

/** Serves a database from this process, with one visitor signed in. */
export async function serve(database: Database & Partial<FixtureDatabase>, options: Partial<SiteOptions> = {}) {
  const statements: string[] = [];
  const logged: string[] = [];
  const opened = await openSite(
    {
      database: database.address,
      schema: database.schemaFile,
      config: database.configFile,
      state: prepareStateFolder(database.folder),
      readOnly: false,
      ...options,
    },
    pino({}, { write: (line) => logged.push(line) }),
    (sql) => statements.push(sql),
  );
  await prepareSignIn(opened.site, password);
  const server = await listen(opened.site, { port: 0, host: "127.0.0.1", ...options });
  const origin = `http://127.0.0.1:${server.port}`;
  return {
    site: opened.site,
    notes: opened.notes,
    origin,
    logged,
    user: await new Visitor(origin).signIn(),
    /** Runs `work`, and returns the SQL statements that it sent, except those on Regraft's own tables. */
    async captureStatements(work: () => Promise<unknown>) {
      statements.length = 0;
      await work();
      return statements.filter((sql) => !storeTables.some((table) => sql.includes(table)));
    },
    async captureWrites(work: () => Promise<unknown>) {
      return (await this.captureStatements(work)).filter((sql) => /^(INSERT|UPDATE|DELETE)/.test(sql));
    },
    async stop() {
      await server.stop();
      await opened.close();
    },
  };
}

/** Sets up one database and one server for a suite, and resets the fixture's rows before each test. */
export function useSite(
  provider: Provider,
  fixture: Fixture,
  stateInDatabase = false,
): Served & { db: FixtureDatabase } {
  const app = {} as Served & { db: FixtureDatabase };
  beforeAll(async () => {
    app.db = await createDatabase(provider, fixture, stateInDatabase);
    Object.assign(app, await serve(app.db));
  });
  beforeEach(() => app.db.reset());
  afterAll(async () => {
    await app.stop?.();
    await app.db?.drop();
  });
  return app;
}
