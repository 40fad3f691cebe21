import { describe, expect, test } from "vitest";
import { findAssignedColumns, findUpdatedColumns } from "../../src/database/catalog/trigger-code.js";
import { providers } from "../support/drivers.js";
import { create, createTables, edit, open, undo } from "../support/tables.js";
import { importFile } from "../support/transfer.js";

const plpgsql = (name: string, body: string) =>
  `CREATE FUNCTION ${name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body} END $$;`;

test.each([
  ["NEW.slug := lower(NEW.title); RETURN NEW;", ["slug"]],
  ["IF NEW.title = 'x' THEN new.Slug = 'y'; END IF;", ["slug"]],
  ["NEW.title := lower(trim(NEW.title)); -- ; NEW.slug := 1", []],
  ["SET NEW.`a b` = 1, NEW.slug = COALESCE(NEW.slug, 'x')", ["slug", "a b"]],
  ['SELECT 1, 2 INTO NEW.slug, NEW."a b" FROM t;', ["slug", "a b"]],
  ["NEW := jsonb_populate_record(NEW, jsonb_build_object('slug', 1));", ["slug"]],
])("the trigger code %s sets %j", (code, columns) => {
  expect(findAssignedColumns(code, ["title", "slug", "a b"])).toEqual(columns);
});

test("a SQLite trigger sets the columns that it updates in its own table", () => {
  const code = `AFTER UPDATE ON t BEGIN UPDATE u SET a = 1; UPDATE "T" SET b = 1, [c] = 2 WHERE a = NEW.a; END`;
  expect(findUpdatedColumns(code, "t", ["a", "b", "c"])).toEqual(["b", "c"]);
});

test.for(["postgresql", "mysql"].flatMap((provider) => ["introspected", "mounted"].map((mode) => [provider, mode])))(
  "on %s, %s, a blank column is left to the trigger that may fill it",
  async ([provider, mode], { skip }) => {
    skip(!providers.includes(provider));
    const slug = "COALESCE(NEW.slug, NULLIF(LOWER(NEW.title), 'none'))";
    const triggers =
      provider === "mysql"
        ? ["INSERT", "UPDATE"]
            .map((event) => `CREATE TRIGGER on_${event} BEFORE ${event} ON post FOR EACH ROW SET NEW.slug = ${slug};`)
            .join("")
        : `${plpgsql("fill", `NEW.slug := ${slug}; RETURN NEW;`)} CREATE TRIGGER fill BEFORE INSERT OR UPDATE ON post FOR EACH ROW EXECUTE FUNCTION fill()`;
    const db = await createTables(
      provider,
      `CREATE TABLE post (id ${provider === "mysql" ? "int AUTO_INCREMENT" : "serial"} PRIMARY KEY, title varchar(191) NOT NULL, slug varchar(191) NOT NULL UNIQUE); ${triggers}`,
      {
        models:
          mode === "mounted"
            ? "model post {\nid Int @id @default(autoincrement())\ntitle String\nslug String @unique\n}"
            : "",
      },
    );
    const app = await open(db, {}, mode);
    expect((await create(app, "post", { title: "One" })).location).toMatch(/\/post\/1$/);
    await (await create(app, "post", { title: "Two", slug: "own" })).follow();
    await (await create(app, "post", { title: "Three", slug: "own-too" })).follow();
    await (await edit(app, "/post/3", { slug: "" })).follow();
    expect((await create(app, "post", { title: "None" })).errors).toEqual({ slug: "This is required." });
    expect((await create(app, "post", { slug: "x" })).errors).toEqual({ title: "This is required." });
    await importFile(app.user, "post", "title\nA\nB\nC\nD");
    expect((await db.values("post", "slug")).flat()).toEqual(["a", "b", "c", "d", "one", "own", "three"]);
  },
);

test.for(["postgresql", "sqlite"])(
  "on %s, a write that a trigger cancels names the trigger",
  async (provider, { skip }) => {
    skip(!providers.includes(provider));
    const trigger = (event: string) =>
      `CREATE TRIGGER no_${event} BEFORE ${event} ON note FOR EACH ROW ${provider === "sqlite" ? "BEGIN SELECT RAISE(IGNORE); END" : "EXECUTE FUNCTION cancel()"};`;
    const db = await createTables(
      provider,
      `CREATE TABLE note (id int PRIMARY KEY, body text); INSERT INTO note VALUES (1, 'a');
     ${provider === "sqlite" ? "" : plpgsql("cancel", "RETURN NULL;")} ${["insert", "update", "delete"].map(trigger).join("")}`,
    );
    const app = await open(db);
    const pages = [
      await create(app, "note", { id: 2 }),
      await edit(app, "/note/1", { body: "b" }),
      await (await app.user.open("/note/1/delete")).submit(),
    ];
    expect(
      pages.map(({ status, notices }) => [status, /a trigger or a rule of the table \((.*)\)/.exec(notices)?.[1]]),
    ).toEqual([
      [422, "no_insert"],
      [422, "no_update"],
      [422, "no_delete"],
    ]);
    expect(await db.values("note", "id body")).toEqual([[1, "a"]]);
  },
);

describe.runIf(providers.includes("postgresql"))("on PostgreSQL", () => {
  test("a required tsvector is left to its trigger", async () => {
    const db = await createTables(
      "postgresql",
      `CREATE TABLE film (id serial PRIMARY KEY, title text NOT NULL, words tsvector NOT NULL);
       CREATE TRIGGER words BEFORE INSERT OR UPDATE ON film FOR EACH ROW EXECUTE FUNCTION tsvector_update_trigger(words, 'pg_catalog.simple', title)`,
    );
    const app = await open(db);
    expect((await create(app, "film", {})).errors).toEqual({ title: "This is required." });
    await (await create(app, "film", { title: "Big Fish" })).follow();
    await undo(await (await app.user.open("/film/1/delete")).save());
    expect(await db.values("film", "id words")).toEqual([[1, "'big':1 'fish':2"]]);
  });

  test.each([
    [
      "rule",
      "CREATE RULE route AS ON INSERT TO payment WHERE NEW.amount > 10 DO INSTEAD INSERT INTO payment_large VALUES (DEFAULT, NEW.amount)",
    ],
    [
      "trigger",
      `${plpgsql("route", "IF NEW.amount <= 10 THEN RETURN NEW; END IF; INSERT INTO payment_large VALUES (NEW.*); RETURN NULL;")}
       CREATE TRIGGER route BEFORE INSERT ON payment FOR EACH ROW EXECUTE FUNCTION route()`,
    ],
  ])("a row that a %s routes to a child table is created, and restored under its own key", async (_kind, routing) => {
    const db = await createTables(
      "postgresql",
      `CREATE TABLE payment (id serial PRIMARY KEY, amount int NOT NULL); CREATE TABLE payment_large () INHERITS (payment); ${routing};
       CREATE RULE ignore_zero AS ON INSERT TO payment WHERE NEW.amount = 0 DO INSTEAD NOTHING`,
    );
    const app = await open(db);
    const [small, large] = [await create(app, "payment", { amount: 5 }), await create(app, "payment", { amount: 50 })];
    const rows = await db.values("payment", "id amount");
    expect([small.location, large.location]).toEqual(rows.map(([id]) => `/payment/${id}`));
    expect((await create(app, "payment", { amount: 0 })).notices).toContain("ignore_zero");
    await undo(await (await app.user.open(`${large.location}/delete`)).save());
    expect([await db.values("payment", "id amount"), await db.values("payment_large", "amount")]).toEqual([
      rows,
      [[50]],
    ]);
  });

  test.each(["serial", "int GENERATED BY DEFAULT AS IDENTITY"])(
    "a lagging %s is named, with a statement that mends it",
    async (type) => {
      const db = await createTables(
        "postgresql",
        `CREATE TABLE "Tag" (id ${type} PRIMARY KEY, name text UNIQUE); INSERT INTO "Tag" VALUES (1, 'a'), (2, 'b'), (3, 'c')`,
      );
      const app = await open(db);
      const page = await create(app, "Tag", { name: "d" });
      expect([page.status, page.errors, page.notices]).toEqual([
        422,
        {},
        expect.stringContaining('counter "Tag_id_seq"'),
      ]);
      await db.script(/SELECT setval.*;/.exec(page.notices)[0]);
      expect((await page.form.submit()).location).toBe("/Tag/4");
    },
  );

  test("row security is named when it hides every row, or stops a write", async () => {
    const db = await createTables(
      "postgresql",
      `CREATE TABLE diary (id int PRIMARY KEY); CREATE TABLE poster (id int PRIMARY KEY, body text);
       INSERT INTO diary VALUES (1); INSERT INTO poster VALUES (1, 'a');
       ALTER TABLE diary ENABLE ROW LEVEL SECURITY; ALTER TABLE poster ENABLE ROW LEVEL SECURITY;
       CREATE POLICY reading ON poster FOR SELECT USING (true)`,
    );
    await db.script(`CREATE ROLE ${db.name} LOGIN PASSWORD 'x'; GRANT ALL ON diary, poster TO ${db.name}`);
    const app = await open(db, {
      database: Object.assign(new URL(db.address), { username: db.name, password: "x" }).href,
    });
    try {
      expect((await app.user.get("/diary")).texts("main").join()).toContain("This table has row security");
      expect((await edit(app, "/poster/1", { body: "b" })).notices).toContain("its row security does not allow it");
      expect((await (await app.user.open("/poster/1/delete")).submit()).notices).toContain("row security");
    } finally {
      await app.stop();
      await db.script(`DROP OWNED BY ${db.name}; DROP ROLE ${db.name}`);
    }
  });
});
