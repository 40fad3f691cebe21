import { describe, expect, test } from "vitest";
import { createGraphs } from "../../src/index.js";
import { providers } from "../support/drivers.js";
import { create, createTables, edit, open, undo } from "../support/tables.js";
import { exportFile, importFile, previewRoundTrips, readErrors, upload } from "../support/transfer.js";

/** For each column: its type, the stored text, a typed text, and the text that the database prints for that. */
const columns = {
  span: ["interval", "1 day", "90 minutes", "01:30:00"],
  seats: ["int4range", "[1,5)", "[2,3]", "[2,4)"],
  network: ["cidr", "10.0.0.0/8", "192.168.1", "192.168.1.0/24"],
  mac: ["macaddr", "08:00:2b:01:02:03", "0800.2B01.0204", "08:00:2b:01:02:04"],
  labels: ["hstore", '"a"=>"1"', "b=>2", '"b"=>"2"'],
  place: ["point", "(1,2)", "0.1, 3", "(0.1,3)"],
  spans: ["interval[]", '{"1 day",NULL}', "{1 hour}", "{01:00:00}"],
  networks: ["cidr[]", "{10.0.0.0/8}", "{}", "{}"],
  path: ["ltree", "a.b", "a.b.c", "a.b.c"],
  pair: ["pair", "(1,x)", "(,)", "(,)"],
};
const textsAt = (index: number) =>
  Object.fromEntries(Object.entries(columns).map(([name, each]) => [name, each[index]]));
const [stored, typed, printed] = [1, 2, 3].map(textsAt);

const sql = `
  CREATE EXTENSION hstore; CREATE EXTENSION ltree; CREATE TYPE pair AS (n int, s text); CREATE TYPE mood AS ENUM ('so so', 'glad');
  CREATE TABLE thing (id serial PRIMARY KEY, name text NOT NULL, ${Object.entries(columns).map(([name, [type]]) => `${name} ${type} NOT NULL`)},
    note interval, wait interval NOT NULL DEFAULT '1 hour', code text NOT NULL DEFAULT 'c', settings jsonb, words text[], days timestamptz[], price money, mood mood, seen timestamptz, opens time, bytes bytea);
  INSERT INTO thing (name, ${Object.keys(columns)}) VALUES ('First', ${Object.values(stored).map((text) => `'${text}'`)});`;
const models = `
  enum mood {
    so_so @map("so so")
    glad
  }
  model thing {
    id Int @id @default(autoincrement())
    name String
    ${Object.entries(columns)
      .map(([name, [type]]) => `${name} Unsupported("${type}")`)
      .join("\n")}
    note Unsupported("interval")?
    wait Unsupported("interval") @default(dbgenerated("'01:00:00'::interval"))
    code String @default(cuid())
    settings Json?
    words String[]
    days DateTime[] @db.Timestamptz(6)
    price Decimal? @db.Money
    mood mood?
    seen DateTime? @db.Timestamptz(6)
    opens DateTime? @db.Time(6)
    bytes Bytes?
  }`;

async function readTexts(db, id: number, names = Object.keys(columns)) {
  return (await db.query(`SELECT ${names.map((name) => `${name}::text`)} FROM thing WHERE id = ${id}`))[0];
}

describe.runIf(providers.includes("postgresql")).each(["introspected", "served", "mounted"])(
  "PostgreSQL types that Prisma lacks, %s",
  (mode) => {
    const start = async () => {
      const db = await createTables("postgresql", sql, mode === "introspected" ? {} : { models });
      return { db, ...(await open(db, {}, mode)) };
    };

    test("are shown, edited, merged, recorded and undone as the database's text", async () => {
      const app = await start();
      const [form, other] = [await app.user.open("/thing/1/edit"), await app.user.open("/thing/1/edit")];
      expect(Object.fromEntries(Object.keys(columns).map((name) => [name, form.get(name)]))).toEqual(stored);
      expect((await app.user.get("/thing?col=name&col=span")).texts("tbody td")).toContain("1 day");

      const saved = await form.set(typed).save();
      expect(await readTexts(app.db, 1)).toEqual(printed);
      expect((await app.user.get("/thing/1/history")).texts("main").join()).toContain("01:30:00");
      await other.set({ note: "2 days" }).save();
      expect((await other.set({ span: "3 days" }).submit()).status).toBe(409);
      await undo(saved);
      expect(await readTexts(app.db, 1, [...Object.keys(columns), "note"])).toEqual({ ...stored, note: "2 days" });

      await undo(await (await app.user.open("/thing/1/delete")).save());
      expect(await readTexts(app.db, 1)).toEqual(stored);
    });

    test("are created in one statement with values of every other kind", async () => {
      const app = await start();
      await app.db.script("SET TimeZone = UTC");
      const others = {
        ...{ settings: '{"n": 12345678901234567890}', words: 'a "b"\nc\\d', days: "2026-01-02T03:04", price: "12.50" },
        ...{ mood: "so_so", seen: "2026-03-04T05:06", opens: "09:30", bytes: new File(["hi"], "hi") },
      };
      expect((await create(app, "thing", { name: "Second", ...typed, ...others })).status).toBe(303);
      expect(await readTexts(app.db, 2)).toEqual(printed);
      expect(await readTexts(app.db, 2, [...Object.keys(others), "note", "wait", "code"])).toEqual({
        ...{ settings: others.settings, words: '{"a \\"b\\"","c\\\\d"}', days: '{"2026-01-02 03:04:00+00"}' },
        ...{ price: expect.stringContaining("12.50"), mood: "so so", seen: "2026-03-04 05:06:00+00" },
        ...{ opens: "09:30:00", bytes: "\\x6869", note: null, wait: "01:00:00" },
        code: mode === "introspected" ? "c" : expect.stringMatching(/^c\w{24}$/),
      });
    });

    test("get the database's complaint on each control", async () => {
      const app = await start();
      const page = await edit(app, "/thing/1", {
        name: "Changed",
        span: "soon",
        labels: "a=>",
        network: "",
        place: "(3,4)",
      });
      expect([page.status, page.form.get("span")]).toEqual([422, "soon"]);
      expect(page.errors).toEqual({
        span: 'The database refused this: invalid input syntax for type interval: "soon"',
        labels: expect.stringMatching(/^The database refused this: /),
        network: "This is required.",
      });
      expect([await readTexts(app.db, 1), await app.db.values("thing", "name")]).toEqual([stored, [["First"]]]);
    });

    test("are exported and imported", async () => {
      const app = await start();
      expect(JSON.parse(String(await exportFile(app.user, "thing", "format=json")))[0]).toMatchObject(stored);
      for (const counts of Object.values(await previewRoundTrips(app.user, "thing"))) {
        expect(counts).toEqual({ unchanged: 1 });
      }
      await importFile(
        app.user,
        "thing",
        [2, 3, 4, 5].map((id) => ({ id, name: "New", ...typed })),
      );
      expect(await readTexts(app.db, 5)).toEqual(printed);
      const preview = await upload(app.user, "thing", "id,span\n1,2 days\n2,later\n3,3 days");
      expect(readErrors(preview)).toEqual([
        ["3", "span", expect.any(String), expect.stringContaining('interval: "later"')],
      ]);
    });
  },
);

test.runIf(providers.includes("postgresql"))(
  "such a type can be a key, or be in a view or a table without a key",
  async () => {
    const db = await createTables(
      "postgresql",
      `CREATE TABLE device (mac macaddr PRIMARY KEY, uptime interval);
     INSERT INTO device VALUES ('08:00:2b:01:02:03', '1 day');
     CREATE VIEW documents AS SELECT point(1, 2) AS place, '1'::jsonb AS body;
     CREATE VIEW points AS SELECT point(1, 2) AS place;
     CREATE VIEW uptimes AS SELECT uptime FROM device;
     CREATE MATERIALIZED VIEW places AS SELECT 1 AS n, point(1, 2) AS place, '{10.0.0.0/8}'::cidr[] AS networks`,
    );
    const app = await open(db);
    expect((await app.user.get("/documents")).texts("tbody td")).toEqual(["(1,2)", "1", ""]);
    expect(app.notes).toContain("“points” is left out, because it has no key, and no column that can be sorted");
    expect((await app.user.get("/uptimes")).texts("tbody td")).toContain("1 day");
    expect((await app.user.get("/places")).texts("tbody td").join(" ")).toContain("(1,2) {10.0.0.0/8}");
    expect((await app.user.get("/places/-/new")).status).toBe(403);
    expect(Object.keys((await create(app, "device", { mac: "nonsense" })).errors)).toEqual(["mac"]);
    const { location } = await create(app, "device", { mac: "0800.2B01.0204" });
    await (await edit(app, location, { uptime: "2 hours" })).follow();
    expect(await db.query("SELECT mac::text, uptime::text FROM device ORDER BY 1")).toEqual([
      { mac: "08:00:2b:01:02:03", uptime: "1 day" },
      { mac: "08:00:2b:01:02:04", uptime: "02:00:00" },
    ]);
  },
);

test.runIf(providers.includes("mysql"))("a MySQL geometry is edited as WKT, and keeps its SRID", async () => {
  const db = await createTables(
    "mysql",
    `CREATE TABLE site (id int AUTO_INCREMENT PRIMARY KEY, name varchar(9), place point NOT NULL, area geometry);
     INSERT INTO site VALUES (1, 'a', ST_GeomFromText('POINT(59.9 10.7)', 4326), NULL)`,
  );
  const app = await open(db);
  const read = async () =>
    (
      await db.query("SELECT ST_AsText(place) AS p, ST_SRID(place) AS s, ST_AsText(area) AS a FROM site ORDER BY id")
    ).map(Object.values);
  expect((await app.user.open("/site/1/edit")).get("place")).toBe("SRID=4326;POINT(59.9 10.7)");
  expect(Object.keys((await edit(app, "/site/1", { name: "b", area: "CIRCLE" })).errors)).toEqual(["area"]);
  expect(Object.keys((await edit(app, "/site/1", { place: "LINESTRING(0 0,1 1)" })).errors)).toEqual(["place"]);
  await (await create(app, "site", { place: "POINT(1 2)", area: "LINESTRING(0 0,1 1)" })).follow();
  await undo(await (await app.user.open("/site/1/delete")).save());
  expect(await read()).toEqual([
    ["POINT(59.9 10.7)", 4326, null],
    ["POINT(1 2)", 0, "LINESTRING(0 0,1 1)"],
  ]);
});

test.runIf(providers.includes("postgresql"))(
  "such a column stays off the pages if the schema lacks it, or it is named like a secret",
  async () => {
    const db = await createTables(
      "postgresql",
      "CREATE TABLE box (id int PRIMARY KEY, place point, secret point); INSERT INTO box VALUES (1, '(71,72)', '(81,82)')",
      { models: 'model box {\nid Int @id\nsecret Unsupported("point")?\n}' },
    );
    const { user } = await open(db);
    for (const path of ["/box/1", "/box/1/edit", "/box/-/export?format=json"]) {
      const { status, html } = await user.get(path);
      expect([status, /71,72|81,82/.test(html)]).toEqual([200, false]);
    }
  },
);

test.runIf(providers.includes("postgresql"))(
  "the graph API saves such a column, and returns what Prisma would",
  async () => {
    const db = await createTables(
      "postgresql",
      "CREATE TABLE doc (id int PRIMARY KEY, span interval); INSERT INTO doc VALUES (1, '1 day')",
      {
        models: 'model doc {\nid Int @id\nspan Unsupported("interval")?\n}',
      },
    );
    const { prisma } = await open(db, {}, "mounted");
    const graphs = await createGraphs({ prisma, schema: db.schemaFile });
    const original = await graphs.load("doc", { id: 1 });
    const { entity } = await graphs.save("doc", { ...original, span: "2 days" }, { original });
    expect([original, entity]).toEqual([{ id: 1 }, { id: 1 }]);
    expect(await db.query("SELECT span::text FROM doc")).toEqual([{ span: "2 days" }]);
  },
);
