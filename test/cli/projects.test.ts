import { spawnSync } from "node:child_process";
import { existsSync, mkdirSync, readdirSync, renameSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { afterEach, beforeEach, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { trySchema } from "../real/try-schema.js";
import { buildWideSchema } from "../real/wide-schema.js";
import { createDatabase, createEmptyDatabase } from "../support/databases.js";
import { providers } from "../support/drivers.js";
import { command, startProcess, prepareStateFolder } from "../support/servers.js";
import { v8Flags } from "../support/v8-flags.mjs";
import { serve } from "../support/site.js";
import { Visitor } from "../support/visitor.js";

let db, project;
beforeEach(async () => {
  db = await createDatabase("sqlite", shop);
  project = join(db.folder, "project");
});
afterEach(() => db.drop());

const models = shop.schema.slice(shop.schema.indexOf("model "));
const source = (more = "") => `datasource db {\n  provider = "sqlite"\n${more}}\n`;

/** Writes a project's files, and moves the database to `databasePath` inside the project. */
function writeProject(files: Record<string, string>, databasePath?: string) {
  for (const [name, text] of Object.entries({ ...files, ...(databasePath && { [databasePath]: "" }) })) {
    mkdirSync(dirname(join(project, name)), { recursive: true });
    writeFileSync(join(project, name), text);
  }
  if (databasePath) renameSync(db.address, join(project, databasePath));
}

function check(...args: string[]) {
  const { status, stdout, stderr } = spawnSync(process.execPath, [...v8Flags, command, "check", ...args], {
    cwd: project,
    encoding: "utf8",
    env: { ...process.env, DATABASE_URL: undefined },
  });
  return { status, text: stdout + stderr };
}

test.each([
  [
    "Prisma 5, with a path that is relative to the schema",
    {
      "prisma/schema.prisma": `generator client {\n  provider = "prisma-client-js" // }\n  previewFeatures = ["metrics", "tracing"]\n}\n${source('  url = env("DB")\n  directUrl = env("OTHER")\n')}${models}`,
      ".env": 'NAME=dev\nDB="file:./${NAME}.db?connection_limit=1"',
    },
    "prisma/dev.db",
  ],
  [
    "Prisma 6, with a folder that package.json names",
    {
      "package.json": '{ "prisma": { "schema": "db" } }',
      "db/main.prisma": source('  url = "file:../data/a.db"\n'),
      "db/parts/models.prisma": models,
    },
    "data/a.db",
  ],
  [
    "Prisma 7, with prisma.config.ts and nothing installed",
    {
      "prisma.config.ts": `import "dotenv/config";\nimport { defineConfig, env } from "prisma/config";\nexport default defineConfig({ schema: "src/app.prisma", datasource: { url: env("URL") } });`,
      "src/app.prisma": source() + models,
      ".env": "URL=file:./b.db",
    },
    "b.db",
  ],
])("the schema and the database are found in a project of %s", async (_name, files, databasePath) => {
  writeProject(files, databasePath);
  const server = await startProcess(["--state", prepareStateFolder(db.folder)], { cwd: project });
  const page = await (await new Visitor(server.origin).signIn()).get("/Order/1").finally(() => server.stop());
  expect([page.texts("main h2").slice(0, 2), check().text]).toEqual([
    ["Lines 3", "Shipments 2"],
    expect.stringContaining("The database matches the schema."),
  ]);
});

test("check says what each form holds and why, from a schema alone, and writes nothing", () => {
  writeProject({
    "prisma/schema.prisma": source() + models,
    "regraft.config.ts": `export default { models: { User: { inline: ["address"] } } };`,
  });
  const { status, text } = check();
  for (const line of [
    "owns lines (OrderLine), because its name extends Order, and its key starts with the foreign key, and deletes cascade to it",
    "    owns parcels (Parcel), because deletes cascade to it",
    "links tags (Tag), because it is a many-to-many",
    "links products (Product), because ShopProduct holds nothing but two keys",
    'owns address (Address), because the option "inline" says so',
    "not in the form, because onDelete is Restrict: invoices",
    "not in the form, because they can do without it: reviews",
    "No database was compared with the schema.",
  ]) {
    expect(text).toContain(line);
  }
  expect([status, readdirSync(project).sort()]).toEqual([0, ["prisma", "regraft.config.ts"]]);
});

test("check fails on a mistake in the options, on drift, and on a database that was named and is not there", async () => {
  await db.script(`ALTER TABLE "Tag" RENAME COLUMN name TO label`);
  writeProject({
    "schema.prisma": source() + models,
    "wrong.mjs": `export default { models: { Order: { inline: ["line"] } } };`,
  });
  expect([
    check("--config", "wrong.mjs"),
    check(db.address),
    check("nowhere.db"),
    existsSync(join(project, "nowhere.db")),
  ]).toEqual([
    { status: 1, text: 'models.Order.inline names "line", but Order has no such relation. Did you mean "lines"?\n' },
    {
      status: 1,
      text: expect.stringContaining("The column “name” of the table “Tag” is in the schema, but not in the database."),
    },
    { status: 1, text: expect.stringContaining("There is no database file") },
    false,
  ]);
});

test("check fails on a project whose database is empty, whose schema has no models, or whose folder has a mistake", () => {
  writeProject({
    "prisma/schema.prisma": source('  url = env( "DB" )\n'),
    "prisma/more/a.prisma": models,
    "prisma/.env": "DB=file:empty.db",
    "prisma/empty.db": "",
    "broken/a.prisma": source(),
    "broken/b.prisma": "\nmodel A {\n  id Nope @id\n}",
  });
  expect([check(), check("--schema", "prisma"), check("--schema", "broken")]).toEqual(
    ["name the folder: --schema prisma", "The database has none of the tables", "broken/b.prisma:3"].map((text) => ({
      status: 1,
      text: expect.stringContaining(text),
    })),
  );
});

test("a schema whose own variable is not set is never served from another database", async () => {
  writeProject({ "schema.prisma": source('  url = env("DB")\n') + models });
  await expect(startProcess([], { cwd: project, env: { DATABASE_URL: db.address } })).rejects.toThrow(
    "Name a database, or set DB.",
  );
});

test("a configuration file can use decorators as class-validator's manual writes them, with nothing installed", async () => {
  const config = `import { Length } from "class-validator";\nimport { defineConfig } from "regraft";
    class TagRules { @Length(1, 2) name!: string; }
    export default defineConfig({ views: "views", models: { Tag: { rules: TagRules } } });`;
  writeProject({ "admin/regraft.config.ts": config, "admin/views/partials/head.ejs": '<meta name="own">' });
  const server = await startProcess(
    [db.address, "--config", "admin/regraft.config.ts", "--state", prepareStateFolder(db.folder)],
    { cwd: project },
  );
  const form = await (await new Visitor(server.origin).signIn()).open("/Tag/1/edit");
  const page = await form
    .set({ name: "long" })
    .submit()
    .finally(() => server.stop());
  expect([page.errors, page.$("meta[name=own]").length]).toEqual([
    { name: "Name must be shorter than or equal to 2 characters." },
    1,
  ]);
});

test("--log-sql prints each request's statements together, with their count and time and without their values", async () => {
  const server = await startProcess(
    [db.address, "--schema", db.schemaFile, "--state", prepareStateFolder(db.folder), "--log-sql"],
    { cwd: db.folder },
  );
  const user = await new Visitor(server.origin).signIn();
  await Promise.all([
    user.get("/Tag?q=private&after=0"),
    user.get("/Customer/1"),
    user.open("/Shop/north/edit").then((form) => form.set({ name: "private" }).submit()),
  ]);
  await server.stop();
  const blocks = Object.fromEntries(
    server
      .output()
      .split(/^(?=GET|POST)/m)
      .map((block) => [block.split(":")[0], block.trimEnd().split("\n")]),
  );
  const [head, ...statements] = blocks["GET /Tag 200"];
  expect([head, statements]).toEqual([
    expect.stringMatching(/^GET \/Tag 200: 2 statements in [\d.]+ ms, [\d.]+ ms in all$/),
    Array(2).fill(expect.stringMatching(/^ +[\d.]+ ms {2}SELECT .*`Tag`/)),
  ]);
  expect([blocks["POST /Shop/north/edit 303"].join(), server.output().includes("private")]).toEqual([
    expect.stringContaining("UPDATE `main`.`Shop`"),
    false,
  ]);
});

test("a model with many relations gets a form of limited size, and every model can be used", async () => {
  writeProject({ "wide.prisma": buildWideSchema(12) });
  expect(await trySchema(join(project, "wide.prisma"))).toMatchObject({
    created: 13,
    deleted: 13,
    mostCollections: 6,
    issues: [],
  });
});

test.runIf(providers.includes("postgresql"))(
  "tables of one name in several database schemas are kept apart, and views and keyless tables are listed",
  async () => {
    const postgres = await createEmptyDatabase("postgresql");
    await postgres.script(`CREATE SCHEMA crm;
    CREATE TABLE crm.item (id int PRIMARY KEY, name text);
    CREATE TABLE item (id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, name text, other int REFERENCES crm.item);
    CREATE TABLE visit (item int REFERENCES item, seen timestamptz DEFAULT now(), place point);
    CREATE VIEW nothing_readable AS SELECT place FROM visit; CREATE VIEW named AS SELECT name FROM item;
    INSERT INTO crm.item VALUES (1, 'there'); INSERT INTO item (name, other) VALUES ('here', 1); INSERT INTO visit VALUES (1, 'infinity')`);
    const app = await serve(postgres);
    await (await app.user.open("/crm_item/1/edit")).set({ name: "moved" }).save();
    await (await app.user.open("/public_item/-/new")).set({ name: "new", other: 1 }).save();
    const cells = async (path) => (await app.user.get(path)).texts("tbody td:not(.row-link)");
    const found = [await cells("/public_item"), await cells("/named"), await cells("/visit")];
    await app.stop();
    await postgres.drop();
    expect(found).toEqual([
      ["1", "here", "moved", "2", "new", "moved"],
      ["here", "new"],
      ["1", "?", "–"],
    ]);
  },
);
