// Tests that Regraft's state (users, sessions and history) is tied to one database.
import { cpSync, mkdirSync, readdirSync, renameSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, onTestFinished, test } from "vitest";
import { isSameDatabase } from "../../src/state/owner.js";
import { openDriver, providers } from "../support/drivers.js";
import { canStart, startMysql, startPostgresql } from "../support/own-servers.js";
import { startRelay } from "../support/relay.js";
import { startProcess, prepareStateFolder } from "../support/servers.js";
import { create, createTables, open } from "../support/tables.js";
import { Visitor } from "../support/visitor.js";

const table = "CREATE TABLE t (id int PRIMARY KEY)";
const models = "model t {\n id Int @id\n}";

const countHistoryEntries = async ({ user }) => (await user.get("/-/history")).$(".entry").length;

/** Creates a record on the first site, and expects the second site's history not to contain it. */
async function expectSeparateStates(start: (which: 0 | 1) => Promise<object>) {
  const staging = await start(0);
  const undo = (await (await create(staging, "t", { id: 1 })).follow()).$(".notice a[href*=undo]").attr("href");
  const live = await start(1);
  expect([(await live.user.get(undo)).status, await countHistoryEntries(live)]).toEqual([404, 0]);
  expect([staging.notes, live.notes]).toEqual([
    expect.not.stringContaining("adopt"),
    expect.stringContaining("--adopt-state state.db"),
  ]);
  await Promise.all([staging.stop(), live.stop()]);
  expect([await countHistoryEntries(await start(1)), await countHistoryEntries(await start(0))]).toEqual([0, 1]);
}

test.runIf(providers.includes("postgresql"))("two schemas of one database have a state each", async () => {
  const db = await createTables("postgresql", `CREATE SCHEMA staging ${table}; CREATE SCHEMA live ${table}`);
  await expectSeparateStates((which) => open(db, { database: `${db.address}?schema=${["staging", "live"][which]}` }));
  const both = await open(db, { database: `${db.address}?schema=staging,live` });
  expect(both.notes).not.toContain("adopt");
});

test.runIf(providers.includes("postgresql"))(
  "an entry is not undone in a table of the same name in another schema",
  async () => {
    const db = await createTables(
      "postgresql",
      `CREATE TABLE other (id int PRIMARY KEY); CREATE SCHEMA staging ${table}; CREATE SCHEMA live ${table}; INSERT INTO live.t VALUES (1)`,
    );
    const serveSchemas = (schemas: string) => open(db, { database: `${db.address}?schema=public,${schemas}` });
    const undo = (await (await create(await serveSchemas("staging"), "t", { id: 1 })).follow())
      .$(".notice a[href*=undo]")
      .attr("href");
    await serveSchemas("staging,live");
    const statuses = [
      (await (await serveSchemas("live")).user.get(undo)).status,
      (await (await serveSchemas("staging")).user.get(undo)).status,
    ];
    expect(statuses).toEqual([404, 200]);
  },
);

test.runIf(providers.includes("mysql"))("mounted on MySQL, a server that may be a copy causes a warning", async () => {
  const db = await createTables("mysql", table, { models });
  const first = await open(db, {}, "mounted");
  await first.stop();
  const file = await openDriver("sqlite", join(prepareStateFolder(db.folder), "state.db"));
  await file
    .query("UPDATE regraft_setting SET value = json_set(value, '$.instance', 'live:3306') WHERE name = 'database'")
    .finally(() => file.close());
  expect([first.notes, (await open(db, {}, "mounted")).notes]).toEqual([
    expect.not.stringContaining("a copy"),
    expect.stringContaining("written on the server live:3306"),
  ]);
});

describe.each(providers)("on %s", (provider) => {
  test.runIf(canStart[provider] ?? true)("two databases of one name have a state each, served or mounted", async () => {
    const server = await { postgresql: startPostgresql, mysql: () => startMysql({}) }[provider]?.();
    if (server) onTestFinished(server.stop);
    const first = await createTables(provider, table, { models });
    const second = await createTables(provider, table, {
      models,
      ...(server && { server: server.url, name: first.name }),
    });
    for (const mode of ["served", "mounted"]) {
      await first.query("DELETE FROM t");
      await expectSeparateStates((which) =>
        open([first, second][which], { state: prepareStateFolder(first.folder, mode) }, mode),
      );
    }
  });

  test("the command and a mounted Regraft share one state, even through another address", async () => {
    const db = await createTables(provider, table, { models });
    await create(await open(db), "t", { id: 1 });
    const relay = provider !== "sqlite" && (await startRelay(db.address));
    if (relay) onTestFinished(relay.close);
    const others = [await open(db, {}, "mounted"), await open(db, relay ? { database: relay.address } : {})];
    expect(await Promise.all(others.map(countHistoryEntries))).toEqual([1, 1]);
  });
});

test("a state that names no database yet, as the first release wrote it, is adopted by the next to use it", async () => {
  const [db, other] = [await createTables("sqlite", table), await createTables("sqlite", table)];
  const state = prepareStateFolder(db.folder);
  const before = await open(db);
  await create(before, "t", { id: 1 });
  await before.stop();
  const file = await openDriver("sqlite", join(state, "state.db"));
  await file.query("DELETE FROM regraft_setting WHERE name = 'database'").finally(() => file.close());
  expect([await countHistoryEntries(await open(other, { state })), await countHistoryEntries(await open(db))]).toEqual([
    1, 0,
  ]);
});

test("a moved project keeps its state, and a database that is moved alone needs --adopt-state", async () => {
  const db = await createTables("sqlite", table);
  const [home, moved] = [join(db.folder, "home"), join(db.folder, "moved")];
  mkdirSync(join(home, "data"), { recursive: true });
  cpSync(db.address, join(home, "shop.db"));
  const run = async (cwd: string, args: string[], work = countHistoryEntries) => {
    const server = await startProcess(args, { cwd });
    return work({ user: await new Visitor(server.origin).signIn() }).finally(() => server.stop());
  };
  await run(home, ["shop.db"], (app) => create(app, "t", { id: 1 }));
  renameSync(home, moved);
  const counts = [await run(moved, ["shop.db"])];
  renameSync(join(moved, "shop.db"), join(moved, "data/shop.db"));
  for (const flags of [[], ["--adopt-state", "state.db"], []]) {
    counts.push(await run(moved, ["data/shop.db", ...flags]));
  }
  expect(counts).toEqual([1, 0, 1, 1]);
  expect(readdirSync(join(moved, ".regraft/shop")).filter((name) => name.endsWith(".db"))).toEqual([
    "state.2.db",
    "state.db",
  ]);
  await expect(run(moved, ["data/shop.db", "--adopt-state", "stat.db"])).rejects.toThrow('Did you mean "state.db"?');
});

test("a server is distinguished from its copy, and is recognized after a restart", () => {
  const live = {
    provider: "postgresql",
    name: "shop",
    namespaces: ["public"],
    server: "7",
    instance: "monday",
    addresses: ["live:5432"],
  };
  const changes = [{ instance: "tuesday" }, { instance: "tuesday", addresses: ["copy:5432"] }, { server: "8" }];
  expect(changes.map((change) => isSameDatabase(live, { ...live, ...change }))).toEqual([true, false, false]);
});
