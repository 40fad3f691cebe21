// Helpers that mount Regraft in a host application, whose Prisma client uses Prisma's standard adapters.
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { PrismaLibSql } from "@prisma/adapter-libsql";
import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import { PrismaPg } from "@prisma/adapter-pg";
import express from "express";
import { pino } from "pino";
import { afterAll, beforeAll, beforeEach, vi } from "vitest";
import { generateClientClass } from "../../src/database/prisma-internals/generate-client.js";
import { createGraphs, regraft } from "../../src/index.js";
import { parseSource } from "../../src/schema/build/source.js";
import * as logs from "../../src/api/setup/log.js";
import { type Fixture, createDatabase } from "./databases.js";
import type { Provider } from "./drivers.js";
import { listenOn } from "./listen.js";
import { prepareStateFolder } from "./servers.js";
import { Visitor, password } from "./visitor.js";

const adapters = {
  sqlite: (address: string) => new PrismaLibSql({ url: pathToFileURL(address).href, intMode: "bigint" }),
  postgresql: (address: string) => new PrismaPg({ connectionString: address }),
  mysql: (address: string) => new PrismaMariaDb(address),
};

export async function createPrismaClient(db, adapter = adapters[db.provider](db.address)) {
  const { text } = parseSource(readFileSync(db.schemaFile, "utf8"), "the fixture", true);
  const PrismaClient = await generateClientClass(text, join(prepareStateFolder(db.folder), "clients"));
  return new PrismaClient({ adapter });
}

/** Runs `open`, which calls `regraft()` or `createGraphs()`, and captures its warnings and log lines. */
export async function captureOutput(open) {
  const [printed, logged] = [[], []];
  const spies = [
    vi.spyOn(console, "warn").mockImplementation((line) => printed.push(line)),
    vi.spyOn(logs, "createLog").mockReturnValue(pino({}, { write: (line) => logged.push(line) })),
  ];
  vi.stubEnv("REGRAFT_ADMIN_PASSWORD", password);
  try {
    return { opened: await open(), printed, logged };
  } finally {
    for (const spy of spies) spy.mockRestore();
    vi.unstubAllEnvs();
  }
}

/** Mounts Regraft in `app`, with one visitor signed in. */
export async function mountOn(db, options = {}, { app = express(), path = "/admin" } = {}) {
  const prisma = options.prisma ?? (await createPrismaClient(db));
  const release = () => options.prisma ?? prisma.$disconnect();
  const { opened, printed, logged } = await captureOutput(() =>
    regraft({ prisma, schema: db.schemaFile, state: prepareStateFolder(db.folder), ...options }),
  ).catch(async (error) => {
    await release();
    throw error;
  });
  const { origin, stop } = await listenOn(app.use(path, opened));
  return {
    prisma,
    origin,
    printed,
    logged,
    user:
      options.authenticate || options.oidc?.passwords === false
        ? undefined
        : await new Visitor(origin, path.replace(/\/$/, "")).signIn(),
    async stop() {
      stop();
      await opened.close();
      await release();
    },
  };
}

/** Sets up one database and one Prisma client for a suite. Servers that `mount` starts are stopped after the suite. */
export function useHost(provider: Provider, fixture: Fixture) {
  const started = [];
  const host = {
    db: undefined,
    prisma: undefined,
    logged: [],
    async mount(options = {}, where = {}) {
      started.push(await mountOn(host.db, { prisma: host.prisma, ...options }, where));
      return started.at(-1);
    },
    async graphs(options = {}) {
      const { opened, logged } = await captureOutput(() =>
        createGraphs({ prisma: host.prisma, schema: host.db.schemaFile, ...fixture.config, ...options }),
      );
      host.logged = logged;
      return opened;
    },
  };
  beforeAll(async () => {
    host.db = await createDatabase(provider, fixture);
    host.prisma = await createPrismaClient(host.db);
  });
  beforeEach(() => host.db.reset());
  afterAll(async () => {
    for (const each of started) await each.stop();
    await host.prisma?.$disconnect();
    await host.db?.drop();
  });
  return host;
}
