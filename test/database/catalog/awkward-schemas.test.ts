import { describe, expect, test } from "vitest";
import { check } from "../../../src/cli/check/check.js";
import { providers } from "../../support/drivers.js";
import { listIntrospectedNames } from "../../support/names.js";
import { isMariaDb } from "../../support/own-servers.js";
import { create, createTables, edit, open } from "../../support/tables.js";

const listModels = async ({ user }) =>
  (await user.get("/"))
    .$(".tile")
    .toArray()
    .map(({ attribs }) => attribs.href.slice(1))
    .sort();

/** Expects the start-up message and `regraft check` to list exactly these omissions. */
async function expectOmissions(app, database: string, sentences: string[]) {
  const listed = (text: string) => /Not served in full:\n((?: {2}.*\n?)*)/.exec(text)?.[1].trim().split(/\n +/) ?? [];
  const expected = sentences.map((sentence) => expect.stringContaining(sentence));
  expect(listed(app.notes)).toEqual(expected);
  expect(listed((await check({ database }, true)).text)).toEqual(expected);
}

describe.runIf(providers.includes("postgresql"))("on PostgreSQL", () => {
  test("a foreign key of another width than its key is a reference, within its own column's range", async () => {
    const db = await createTables(
      "postgresql",
      `CREATE TABLE owner (id bigint PRIMARY KEY, name text); CREATE TABLE vet (id smallserial PRIMARY KEY, name text);
       CREATE TABLE pet (id serial PRIMARY KEY, owner_id int REFERENCES owner, vet_id bigint REFERENCES vet);
       INSERT INTO owner VALUES (1, 'Ann'), (5000000000, 'Far'); INSERT INTO vet (name) VALUES ('Vic')`,
    );
    const app = await open(db);
    const page = await (await create(app, "pet", { owner_id: 1, vet_id: 1 })).follow();
    expect([page.facts, await db.values("pet", "owner_id vet_id")]).toMatchObject([
      { Owner: "Ann", Vet: "Vic" },
      [[1, 1]],
    ]);
    expect(Object.keys((await edit(app, "/pet/1", { owner_id: 5000000000 })).errors)).toEqual(["owner_id"]);
    for (const path of ["/owner/5000000000", "/owner/5000000000/edit", "/owner/5000000000/delete", "/pet?q=Far"]) {
      expect([path, (await app.user.get(path)).status]).toEqual([path, 200]);
    }
    await (await app.user.open("/owner/5000000000/delete")).save();
    await (await create(app, "vet", { name: "Val" })).follow();
    expect([await db.values("owner", "id"), await db.values("vet", "id")]).toEqual([[[1]], [[1], [2]]]);
  });

  test("names that Prisma would confuse are distinct, and each leads to its own column", async () => {
    const db = await createTables(
      "postgresql",
      `CREATE TABLE "String" (id int PRIMARY KEY, _title text, title text, "2023_total" int, "2024_total" int);
       CREATE TABLE "user" (id int PRIMARY KEY, a text); CREATE TABLE "User" (id int PRIMARY KEY, b text);
       CREATE TABLE "RegraftUser" (id int PRIMARY KEY);
       INSERT INTO "String" (id) VALUES (1); INSERT INTO "user" VALUES (1); INSERT INTO "User" VALUES (1)`,
    );
    const app = await open(db);
    expect(await listModels(app)).toEqual(["RegraftUser_2", "RenamedString", "User", "user_2"]);
    await edit(app, "/RenamedString/1", { title_2: "a", title: "b", total: 3, Column2024_total: 4 });
    await edit(app, "/user_2/1", { a: "lower" });
    await edit(app, "/User/1", { b: "upper" });
    expect([
      await db.values("String", "_title title 2023_total 2024_total"),
      await db.values("user", "a"),
      await db.values("User", "b"),
    ]).toEqual([[["a", "b", 3, 4]], [["lower"]], [["upper"]]]);
  });

  test("schemas are served together when asked, and those left out are named", async () => {
    const db = await createTables(
      "postgresql",
      `CREATE SCHEMA a; CREATE SCHEMA b; CREATE SCHEMA "a,c"; CREATE TYPE public.size AS ENUM ('S', 'L');
       CREATE TABLE a.item (id int PRIMARY KEY, size public.size); CREATE TABLE b.item (id int PRIMARY KEY, note text);
       CREATE TABLE "a,c".other (id int PRIMARY KEY); INSERT INTO a.item VALUES (1); INSERT INTO b.item VALUES (1)`,
    );
    const one = await open(db, { database: `${db.address}?schema=a` });
    expect(await listModels(one)).toEqual(["item"]);
    await expectOmissions(one, `${db.address}?schema=a`, ["The schema “a,c” is left out", "use ?schema=a,b"]);
    const both = await open(db, { database: `${db.address}?schema=a,b` });
    await edit(both, "/a_item/1", { size: "L" });
    await edit(both, "/b_item/1", { note: "in b" });
    expect(await db.query("SELECT size, note FROM a.item, b.item")).toEqual([{ size: "L", note: "in b" }]);
    expect(await listModels(await open(db, { database: `${db.address}?schema=a,c` }))).toEqual(["other"]);
    await expect(open(db, { database: `${db.address}?schema=a,typo` })).rejects.toThrow(
      'no tables in the schema "typo"',
    );
  });

  test("what cannot be served is named with its reason, and the rest works", async () => {
    const db = await createTables(
      "postgresql",
      `CREATE TABLE bare (); CREATE TABLE "say ""hi""" (id int PRIMARY KEY); CREATE TABLE log (line text);
       CREATE TABLE price (amount numeric PRIMARY KEY);
       CREATE TABLE spot (id int PRIMARY KEY, name text, "a""b" int, place point, amount int REFERENCES price);
       CREATE INDEX ON spot USING gist (place); CREATE MATERIALIZED VIEW later AS SELECT 1 AS one WITH NO DATA;
       CREATE MATERIALIZED VIEW ready AS SELECT 1 AS one; INSERT INTO spot VALUES (1, 'old', 2, '(1,2)')`,
    );
    const app = await open(db);
    await expectOmissions(app, db.address, [
      "The table “bare” is left out, because it has no column",
      "The table “later” is left out, because it has never been refreshed",

      "The table “log” is read-only, because it has no key",

      "The relation from “spot” (amount) to “price” is left out, because its two ends have different types",
    ]);
    await edit(app, "/spot/1", { name: "new" });
    expect([await listModels(app), await db.query("SELECT spot::text FROM spot")]).toEqual([
      ["log", "price", "ready", "say__hi_", "spot"],
      [{ spot: '(1,new,2,"(1,2)",)' }],
    ]);
  });

  test("only the tables and columns that the account may read are served", async () => {
    const db = await createTables(
      "postgresql",
      "CREATE TABLE open (id int PRIMARY KEY, pay int); CREATE TABLE shut (id int PRIMARY KEY)",
    );
    await db.script(
      `CREATE ROLE ${db.name} LOGIN PASSWORD 'x'; GRANT SELECT (id) ON open TO ${db.name}; INSERT INTO open VALUES (1)`,
    );
    const database = Object.assign(new URL(db.address), { username: db.name, password: "x" }).href;
    const app = await open(db, { database });
    const { status } = await app.user.get("/open/1");
    await expectOmissions(app, database, [
      "“shut” is left out, because this account may not read it",
      "“pay” of “open” is left out",
    ]);
    await app.stop();
    await db.script(`DROP OWNED BY ${db.name}; DROP ROLE ${db.name}`);
    expect(status).toBe(200);
  });
});

describe.each(providers.filter((each) => each !== "sqlite"))("on %s", (provider) => {
  test("every member of an enum can be chosen, and shows as it is stored", async () => {
    const values = [
      "1",
      "2",
      "A+",
      "A-",
      "A_",
      "PG-13",
      "so so",
      "é",
      "名",
      "it's",
      "a\\b",
      "@id",
      "constructor",
      "enum",
    ];
    const members = values.map((value) => `'${value.replace(provider === "mysql" ? /['\\]/g : /'/g, "$&$&")}'`).join();
    const db = await createTables(
      provider,
      provider === "mysql"
        ? `CREATE TABLE film (id int PRIMARY KEY, rating enum(${members}) DEFAULT 'A-')`
        : `CREATE TYPE rating AS ENUM (${members}); CREATE TABLE film (id int PRIMARY KEY, rating rating DEFAULT 'A-')`,
    );
    const app = await open(db);
    const { page } = await app.user.open("/film/-/new");
    const options = page.$("[name=rating] option[value!='']").toArray();
    expect([options.map((option) => page.$(option).text()), page.texts("[name=rating] [selected]")]).toEqual([
      values,
      ["Default: A-"],
    ]);
    for (const [id, { attribs }] of options.entries()) {
      expect((await (await create(app, "film", { id, rating: attribs.value })).follow()).facts.Rating).toBe(values[id]);
    }
    expect(await db.values("film", "id rating")).toEqual([...values.entries()]);
  });

  test("a database that Prisma made keeps its implicit many-to-many", async () => {
    const db = await createTables(
      provider,
      `CREATE TABLE "Post" (id int PRIMARY KEY); CREATE TABLE "Tag" (id int PRIMARY KEY);
       CREATE TABLE "_PostToTag" ("A" int NOT NULL, "B" int NOT NULL, UNIQUE ("A", "B"),
         FOREIGN KEY ("A") REFERENCES "Post" (id), FOREIGN KEY ("B") REFERENCES "Tag" (id));
       CREATE INDEX by_b ON "_PostToTag" ("B"); INSERT INTO "Post" VALUES (1); INSERT INTO "Tag" VALUES (7)`,
    );
    await edit(await open(db), "/Post/1", { Tag: 7 });
    expect(await db.values("_PostToTag", "A B")).toEqual([[1, 7]]);
  });
});

describe.runIf(providers.includes("mysql"))("on MySQL", () => {
  test("a database needs no schema, and gets the names of prisma db pull", async () => {
    const db = await createTables(
      "mysql",
      `CREATE TABLE class (id int PRIMARY KEY, "2nd try" int, kind enum('a b', '1st'));
       CREATE TABLE "Bücher" (id int PRIMARY KEY, up int, first int, last int, CONSTRAINT k1 FOREIGN KEY (up) REFERENCES "Bücher" (id),
         CONSTRAINT k2 FOREIGN KEY (first) REFERENCES class (id), CONSTRAINT k3 FOREIGN KEY (last) REFERENCES class (id))`,
    );
    expect(await listIntrospectedNames(db.address)).toEqual([
      "B_cher = Bücher, by id (id)",
      ...["id", "up", "first", "last"].map((name) => `B_cher.${name} = ${name}`),
      "B_cher.B_cher -> B_cher (up)",
      "B_cher.other_B_cher -> B_cher[] ()",
      "B_cher.Renamedclass_B_cher_firstToRenamedclass -> Renamedclass (first)",
      "B_cher.Renamedclass_B_cher_lastToRenamedclass -> Renamedclass (last)",
      "Renamedclass = class, by id (id)",
      "Renamedclass.id = id",
      "Renamedclass.nd_try = 2nd try",
      "Renamedclass.kind = kind, a_b: a b, st: 1st",
      "Renamedclass.B_cher_B_cher_firstToRenamedclass -> B_cher[] ()",
      "Renamedclass.B_cher_B_cher_lastToRenamedclass -> B_cher[] ()",
    ]);
  });

  test("a new record gets each kind of default, as another client's would", async () => {
    const columns = `word varchar(20) DEFAULT 'it''s \\\\ "x"', blank varchar(5) NOT NULL DEFAULT '', nothing varchar(5) DEFAULT 'NULL',
      face varchar(5) DEFAULT ${isMariaDb ? "'😀'" : "'?'"}, flag tinyint(1) DEFAULT 1, level tinyint(1) DEFAULT 2, one bit(1) DEFAULT b'1', price decimal(6, 2) DEFAULT 1.50,
      big bigint unsigned DEFAULT 18446744073709551615, day date DEFAULT '2020-02-03', tags set('a', 'b') DEFAULT 'a,b',
      doc json DEFAULT ('{"a": 1}'), sum int DEFAULT (1 + 2), twice int AS (level * 2)`;
    const db = await createTables(
      "mysql",
      `CREATE TABLE t (id int PRIMARY KEY, ${columns}); INSERT INTO t (id) VALUES (1)`,
    );
    await (await create(await open(db), "t", { id: 2 })).follow();
    const [theirs, ours] = await db.query("SELECT * FROM t ORDER BY id");
    expect({ ...ours, id: 1 }).toEqual(theirs);
  });

  test("a broken view, a spatial column and a foreign key to another database are named", async () => {
    const other = await createTables("mysql", "CREATE TABLE far (id int PRIMARY KEY)");
    const db = await createTables(
      "mysql",
      `CREATE TABLE loose (id int, place point); CREATE TABLE gone (id int); CREATE VIEW broken AS SELECT id FROM gone; DROP TABLE gone;
       CREATE TABLE near (id int PRIMARY KEY, place point, far_id int, FOREIGN KEY (far_id) REFERENCES ${other.name}.far (id))`,
    );
    await expectOmissions(await open(db), db.address, [
      "The table “broken” is left out",
      "The column “place” of “loose” is left out, because Prisma has no type for point, and the rows have no key",
      "The table “loose” is read-only",
      `The relation from “near” (far_id) to “${other.name}.far” is left out`,
    ]);
  });
});

describe("on SQLite, with collations and functions that only the file's application has", () => {
  const createLibrary = () =>
    createTables(
      "sqlite",
      `CREATE TABLE plain (id INTEGER PRIMARY KEY, name TEXT COLLATE RTRIM, seen DATETIME COLLATE RTRIM);
       CREATE TABLE keyed (code TEXT COLLATE RTRIM PRIMARY KEY, name TEXT);
       CREATE TABLE keyed_use (id INTEGER PRIMARY KEY, code TEXT COLLATE RTRIM REFERENCES keyed);
       CREATE TABLE clustered (code TEXT COLLATE RTRIM PRIMARY KEY) WITHOUT ROWID;
       CREATE TABLE indexed (id INTEGER PRIMARY KEY, name TEXT); CREATE INDEX by_name ON indexed (soundex(name));
       CREATE TABLE computed (id INTEGER PRIMARY KEY, name TEXT, sound TEXT AS (soundex(name)));
       CREATE TABLE book (id INTEGER PRIMARY KEY, name TEXT, sort TEXT);
       CREATE VIEW sounds AS SELECT soundex(name) AS sound FROM book;
       INSERT INTO plain VALUES (1, 'b', '2020-01-01'), (2, 'a', NULL); INSERT INTO keyed VALUES ('k', 'x'); INSERT INTO keyed_use VALUES (1, 'k');
       INSERT INTO indexed VALUES (1, 'x'); INSERT INTO computed VALUES (1, 'x'); INSERT INTO book VALUES (1, 'x', 'x');
       CREATE TRIGGER sorts AFTER UPDATE OF name ON book BEGIN UPDATE book SET sort = title_sort(new.name); END;
       PRAGMA writable_schema = ON;
       UPDATE sqlite_master SET sql = replace(replace(sql, 'RTRIM', 'LOCALIZED'), 'soundex', 'own_sound')`.replaceAll(
        "soundex",
        "unicode",
      ),
    );

  test("the tables that need them are read-only or left out, with the reason", async () => {
    const db = await createLibrary();
    const app = await open(db);
    await expectOmissions(app, db.address, [
      "The table “clustered” is left out, because it needs something that only the file's own application defines",
      "The table “sounds” is left out, because it needs something that only the file's own application defines (no such function: own_sound)",
      "The column “sound” of “computed” is left out",
      "The table “book” is read-only, because it needs something that only the file's own application defines (no such function: title_sort)",
      "The table “computed” is read-only",
      "The table “indexed” is read-only",
      "The table “keyed” is read-only, because it needs something that only the file's own application defines (no such collation sequence: LOCALIZED)",
      "The table “keyed_use” is read-only",
    ]);
    for (const record of ["/book/1", "/computed/1", "/indexed/1", "/keyed/k", "/keyed_use/1"]) {
      const list = record.replace(/\/\w+$/, "");
      const pages = [list, `${list}?q=x`, `${list}?sort=-code`, record, `${record}/edit`];
      const statuses = await Promise.all(pages.map(async (path) => (await app.user.get(path)).status));
      expect([record, statuses]).toEqual([record, [200, 200, 200, 200, 403]]);
    }
  });

  test("a column that only names such a collation is sorted, searched and saved", async () => {
    const db = await createLibrary();
    const app = await open(db);
    expect((await app.user.get("/plain?sort=name")).texts("tbody tr")).toEqual([
      expect.stringMatching(/^\d a/),
      expect.stringMatching(/^\d b/),
    ]);
    await (await edit(app, "/plain/1", { name: "c" })).follow();
    expect((await app.user.get("/plain?q=c")).texts("tbody tr")).toEqual([expect.stringMatching(/^\d c/)]);
  });
});
