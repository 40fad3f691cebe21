// Each test fails when a release of Prisma moves something private that Regraft reads from a host's client.
import { PrismaPg } from "@prisma/adapter-pg";
import { describe, expect, onTestFinished, test } from "vitest";
import {
  readAdapterConfig,
  whyAdapterIsUnsafe,
  wrapHostClient,
} from "../../../src/database/prisma-internals/host-client.js";
import { createGraphs } from "../../../src/index.js";
import { parseSource } from "../../../src/schema/build/source.js";
import { providers } from "../../support/drivers.js";
import { createPrismaClient } from "../../support/host.js";
import { createTables } from "../../support/tables.js";

const models = "model t {\n id Int @id\n}";
const parseModels = (provider: string, text = models) =>
  parseSource(`datasource db {\n provider = "${provider}"\n}\n${text}`, "s.prisma", true);

async function createHost(provider, adapterFor?) {
  const db = await createTables(provider, "CREATE TABLE t (id int PRIMARY KEY)", { models });
  const prisma = await createPrismaClient(db, adapterFor?.(db));
  onTestFinished(() => prisma.$disconnect());
  return { db, prisma };
}

describe.each(providers)("a client for %s", (provider) => {
  test("reveals its version, provider, fields, extensions and adapter", async () => {
    const { prisma } = await createHost(provider);
    const wrap = (client, source = parseModels(provider)) => wrapHostClient(client, source, "s.prisma");
    expect(prisma._clientVersion).toMatch(/^\d+\.\d+\./);
    expect(() => wrap(prisma, parseModels(provider === "mysql" ? "sqlite" : "mysql"))).toThrow(
      `the Prisma client is for ${provider}`,
    );
    expect(() => wrap(prisma, parseModels(provider, models.replace("}", " more Int\n}")))).toThrow("the field t.more");
    const extended = prisma.$extends({ query: { $allOperations: ({ args, query }) => query(args) } });
    expect([wrap(prisma).extended, wrap(extended).extended]).toEqual([false, true]);
    expect([whyAdapterIsUnsafe(wrap(prisma)), whyAdapterIsUnsafe(wrap(extended))]).toEqual([undefined, undefined]);
  });
});

test.runIf(providers.includes("postgresql"))("a PostgreSQL adapter reveals its schema and its address", async () => {
  const { db, prisma } = await createHost(
    "postgresql",
    ({ address }) => new PrismaPg({ connectionString: address }, { schema: "sales" }),
  );
  const connection = wrapHostClient(prisma, parseModels("postgresql"), "s.prisma");
  expect([connection.namespace, readAdapterConfig(connection).connectionString]).toEqual(["sales", db.address]);
});

test("nothing is written through a SQLite adapter that cannot be identified, unless the developer opts in", async () => {
  const { db, prisma } = await createHost("sqlite");
  prisma._engineConfig.adapter.adapterName = undefined;
  const options = { prisma, schema: db.schemaFile };
  await expect((await createGraphs(options)).save("t", { id: 1 })).rejects.toThrow("cannot tell which SQLite adapter");
  await (await createGraphs({ ...options, allowUnsafeAdapter: true })).save("t", { id: 2 });
  expect(await db.values("t", "id")).toEqual([[2]]);
});
