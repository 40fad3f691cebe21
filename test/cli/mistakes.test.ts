// Common mistakes on the command line. Each message must say what to do, and must have no stack trace.
import { execFile } from "node:child_process";
import { once } from "node:events";
import { readdirSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { createDatabase, createEmptyDatabase } from "../support/databases.js";
import { providers } from "../support/drivers.js";
import { command, prepareStateFolder } from "../support/servers.js";
import { v8Flags } from "../support/v8-flags.mjs";

const files = {
  "broken.prisma":
    'generator g {\n  provider = "x"\n}\ndatasource db {\n  provider = "sqlite"\n  url = env("X")\n}\nmodel A {\n  id Nmber @id\n}\n',
  "mongo.prisma": 'datasource db {\n  provider = "mongodb"\n}\n',
  "misspelt.mjs": "export default { modles: {} };",
  "unexported.mjs": "export const config = {};",
  "dashboard.mjs": 'export default { dashboard: [{ label: "A", model: "Order", filter: "freight.mn=1" }] };',
};

let db;
beforeAll(async () => {
  db = await createDatabase("sqlite", shop);
  for (const [name, text] of Object.entries(files)) writeFileSync(join(db.folder, name), text);
});
afterAll(() => db.drop());

async function run(args: string[], nodeFlags = []): Promise<string> {
  const options = { cwd: db.folder, env: { PATH: process.env.PATH }, timeout: 120_000 };
  const [error, , stderr] = await new Promise((done) =>
    execFile(process.execPath, [...v8Flags, ...nodeFlags, command, ...args], options, (...result) => done(result)),
  );
  expect([error?.code, stderr]).toEqual([1, expect.not.stringMatching(/\n\s+at |hunter2/)]);
  return stderr;
}

async function startDummyServer() {
  const server = createServer((socket) => socket.destroy()).listen(0, "127.0.0.1");
  await once(server, "listening");
  return server;
}

test.each([
  [[], "Name a database"],
  [["chek"], 'Did you mean "check"?'],
  [["serve", "test.db"], "just name it"],
  [["test.db", "--prot", "1"], 'Did you mean "--port"?'],
  [["test.db", "--port", "x"], "must be a number"],
  [["schema.prisma"], "Name a schema with --schema"],
  [["sqlserver://127.0.0.1:1;password=hunter2"], "cannot connect to sqlserver://"],
  [["postgres:/ann:hunter2@127.0.0.1/shop"], "neither a file nor a URL"],
  [["postgres://ann:hunter2#@127.0.0.1/shop"], "must be percent-encoded"],
  [["mysql://ann:hunter2@127.0.0.1"], "names no database"],
  [["test.db", "--schema", "none.prisma"], "no Prisma schema at none.prisma"],
  [["test.db", "--schema", "broken.prisma"], "broken.prisma:9"],
  [["test.db", "--schema", "mongo.prisma"], "supports sqlite, postgresql and mysql"],
  [["check", "--config", "none.ts"], "no configuration file at none.ts"],
  [["check", "--config", "misspelt.mjs"], 'Did you mean "models"?'],
  [["check", "--config", "unexported.mjs"], "has no default export"],
  [["check", "--config", "dashboard.mjs"], 'dashboard[0] has "freight.mn=1"'],
])("%j", async (args, message) => expect(await run(args)).toContain(message));

test("a wrong path creates nothing", async () => {
  const before = readdirSync(db.folder);
  expect([await run(["typo.db"]), readdirSync(db.folder)]).toEqual([expect.stringContaining("Check the path"), before]);
});

test("a port in use", async () => {
  const server = await startDummyServer();
  onTestFinished(() => void server.close());
  const { port } = server.address();
  expect(await run(["test.db", "--state", prepareStateFolder(db.folder), "--port", `${port}`])).toContain(
    `Port ${port} is in use`,
  );
});

test.each(["18.20.5", "20.18.0", "22.11.0"])("Node %s", async (value) => {
  const fakeVersion = `data:text/javascript,Object.defineProperty(process.versions, "node", ${JSON.stringify({ value })})`;
  expect(await run(["test.db"], ["--import", fakeVersion])).toContain(`This is Node ${value}. Regraft needs`);
});

describe.each(providers.filter((provider) => provider !== "sqlite"))("on %s", (provider) => {
  let empty;
  beforeAll(async () => void (empty = await createEmptyDatabase(provider)));
  afterAll(() => empty.drop());
  const at = (parts) => Object.assign(new URL(empty.address), parts).href;

  test("a wrong user, name or port", async () => {
    const closed = await startDummyServer();
    const { port } = closed.address();
    await once(closed.close(), "close");
    const urls = [{ username: "stranger", password: "hunter2" }, { pathname: "/regraft_none" }, { port }].map(at);
    expect(await Promise.all(urls.map((url) => run([url])))).toEqual(
      ["Check the user and the password", "Check the name at the end", "Check the host and the port"].map((advice) =>
        expect.stringContaining(advice),
      ),
    );
  });

  test.runIf(provider === "postgresql")("tables in another schema", async () => {
    await empty.script("CREATE SCHEMA sales; CREATE TABLE sales.orders (id int PRIMARY KEY)");
    expect(await run([empty.address])).toContain("Add ?schema=sales to the URL.");
  });
});
