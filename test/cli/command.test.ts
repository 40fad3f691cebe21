import { mkdirSync, readFileSync, readdirSync, renameSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { startProcess, prepareStateFolder } from "../support/servers.js";
import { Visitor } from "../support/visitor.js";

let db;
let servers = [];
beforeEach(async () => void (db = await createDatabase("sqlite", shop)));
afterEach(async () => {
  await Promise.all(servers.map((server) => server.stop()));
  servers = [];
  await db.drop();
});

async function start(args: string[], env = {}) {
  const server = await startProcess(args, { cwd: db.folder, env });
  servers.push(server);
  return server;
}

const argsWithCachedClient = (...args: string[]) => ["test.db", "--state", prepareStateFolder(db.folder), ...args];

test("the client is generated once, into the state folder, and the database file is unchanged", async () => {
  const before = readFileSync(db.address);
  const clients = join(db.folder, ".regraft/test/clients");
  const generated = () => readdirSync(clients).map((name) => statSync(join(clients, name)).mtimeMs);
  const first = await start(["test.db"]);
  const user = await new Visitor(first.origin).signIn();
  const times = generated();
  await first.stop();
  expect(first.child.exitCode).toBe(0);

  user.origin = (await start([], { DATABASE_URL: "file:./test.db" })).origin;
  expect([(await user.get("/Order/1")).status, generated(), readFileSync(db.address).equals(before)]).toEqual([
    200,
    times,
    true,
  ]);
});

test("without a password, a link signs in once, until a password is chosen", async () => {
  const unset = { REGRAFT_ADMIN_PASSWORD: undefined };
  const server = await start(argsWithCachedClient(), unset);
  const [link] = /\/-\/login\?token=\S+/.exec(server.output());
  const [user, late] = [new Visitor(server.origin), new Visitor(server.origin)];
  expect((await (await user.get(link)).follow()).notices).toContain("no password yet");
  expect([(await late.get(link)).notices, (await late.get("/")).status]).toEqual([
    expect.stringContaining("has been used"),
    303,
  ]);

  const spare = /\/-\/login\?token=\S+/.exec((await start(argsWithCachedClient(), unset)).output())[0];
  await (await user.open("/-/password")).set({ password: "long enough", repeat: "long enough" }).save();
  expect((await late.get(spare)).status).toBe(200);
  const restarted = await start(argsWithCachedClient(), { REGRAFT_ADMIN_PASSWORD: "ignored now" });
  expect(restarted.output()).toContain("Sign in with your user name and password.");
  await (
    await new Visitor(restarted.origin).open("/-/login")
  )
    .set({ username: "admin", password: "long enough" })
    .save();
});

test("a project's schema and regraft.config.ts are found, and a schema for another database is ignored", async () => {
  mkdirSync(join(db.folder, "prisma"));
  renameSync(db.schemaFile, join(db.folder, "prisma/schema.prisma"));
  const config = `import { type ModelOptions, defineConfig } from "regraft";
    const Order: ModelOptions = { inline: ["reviews"] };
    export default defineConfig({ models: { Order } });`;
  renameSync(db.configFile, join(db.folder, "unused"));
  writeFileSync(join(db.folder, "prisma/regraft.config.ts"), config);
  const user = await new Visitor((await start(argsWithCachedClient())).origin).signIn();
  expect((await user.get("/Order/1/edit")).texts("main h2")).toEqual(["Reviews"]);

  await db.script(`ATTACH '${join(db.folder, "other.db")}' AS other; CREATE TABLE other.pets (id INTEGER PRIMARY KEY)`);
  const other = await start(["other.db", "--state", prepareStateFolder(db.folder)]);
  expect(other.output()).toContain("does not describe this database");
  expect((await (await new Visitor(other.origin).signIn()).get("/")).texts(".tile-label")).toEqual(["Pets"]);
});
