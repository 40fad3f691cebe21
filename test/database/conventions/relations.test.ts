import { describe, expect, test } from "vitest";
import { check } from "../../../src/cli/check/check.js";
import { providers } from "../../support/drivers.js";
import { create, createTables, edit, open, openWith, undo } from "../../support/tables.js";
import { exportFile, importFile, previewRoundTrips } from "../../support/transfer.js";
import { Visitor, password } from "../../support/visitor.js";

const listGuesses = async (db) =>
  (await check({ database: db.address }, true)).text.match(/\S+ (refers to \S+|is a join table)(?=,)/g);

describe.each(providers)("guessed references on %s", (provider) => {
  const library = `
    CREATE TABLE authors (id bigint PRIMARY KEY, name varchar(9)); CREATE TABLE owners (id int PRIMARY KEY);
    CREATE TABLE shelves (id int PRIMARY KEY, name varchar(9)); CREATE TABLE customers (id int PRIMARY KEY);
    CREATE TABLE books (id int PRIMARY KEY, title varchar(9), author_id int NOT NULL, shelf_id bigint NOT NULL DEFAULT 0,
      parent_id int, owner_type varchar(9), owner_id int, stripe_customer_id int, customer_id int);
    CREATE TABLE tunnels (id int PRIMARY KEY, tunnel_id int);
    INSERT INTO authors VALUES (1, 'Ann'), (2, 'Bo'); INSERT INTO owners VALUES (1); INSERT INTO shelves VALUES (1, 'Top');
    INSERT INTO books VALUES (1, 'One', 1, 1, NULL, 'Shop', 1, 77, 88), (2, 'Lost', 404, 0, 1, 'Shop', 1, 78, 89), (3, 'Three', 2, 0, NULL, NULL, NULL, NULL, NULL);`;

  test("come from names, types and values, and never from a polymorphic pair", async () => {
    expect(await listGuesses(await createTables(provider, library))).toEqual([
      "books.author_id refers to authors",
      "books.shelf_id refers to shelves",
      "books.parent_id refers to books",
    ]);
  });

  test("get pickers, labels, filters and related lists, under the column's own name", async () => {
    const db = await createTables(provider, library);
    const app = await open(db);
    expect([app.notes, (await app.user.get("/books/1")).facts]).toMatchObject(["", { Author: "Ann", Shelf: "Top" }]);
    expect((await app.user.get("/books/1/edit")).texts("[name=author_id] option")).toEqual(["Ann", "Bo"]);
    const related = (await app.user.get("/authors/1")).$("a[href*='via=']").attr("href");
    const count = async (path: string) => (await app.user.get(path)).$("tbody tr").length;
    const queries = ["q=Ann", "author_id.is=2", "author_id.min=2", "sort=author_id", "shelf_id.is=1"];
    expect(await Promise.all([related, ...queries.map((query) => `/books?${query}`)].map(count))).toEqual([
      1, 1, 1, 2, 3, 1,
    ]);

    expect(Object.keys((await edit(app, "/books/1", { author_id: 999 })).errors)).toEqual(["author_id"]);
    await (await edit(app, "/books/1", { author_id: 2, shelf_id: "" })).follow();
    await (await create(app, "books", { id: 4, author_id: 1 })).follow();
    await importFile(app.user, "books", "id,author_id,shelf_id\n5,1,0\n6,2,1");
    expect(await db.values("books", "id author_id shelf_id", "id NOT IN (2, 3)")).toEqual([
      [1, 2, 0],
      [4, 1, 0],
      [5, 1, 0],
      [6, 2, 1],
    ]);
    expect(String(await exportFile(app.user, "books", "format=csv&columns=all"))).toMatch(
      /id,title,author_id,shelf_id,[^]*2,Lost,404,0,1,/,
    );
    for (const counts of Object.values(await previewRoundTrips(app.user, "books"))) {
      expect(counts).toEqual({ unchanged: 6 });
    }
  });

  test("may hold their column's default, and a key that points nowhere still finds its row", async () => {
    const db = await createTables(
      provider,
      `CREATE TABLE products (id int PRIMARY KEY); INSERT INTO products VALUES (1), (2);
       CREATE TABLE orders (id int PRIMARY KEY, product_id int NOT NULL DEFAULT -1); INSERT INTO orders VALUES (1, 1);
       CREATE TABLE order_lines (order_id int, product_id int, qty int, PRIMARY KEY (order_id, product_id),
         FOREIGN KEY (order_id) REFERENCES orders (id) ON DELETE CASCADE);
       INSERT INTO order_lines VALUES (1, 1, 5), (1, 2, 5), (1, 99, 5)`,
    );
    const app = await open(db);
    expect(await listGuesses(db)).toHaveLength(2);
    await (await create(app, "orders", { id: 2, product_id: "" })).follow();
    expect(await db.values("orders", "product_id", "id = 2")).toEqual([[-1]]);
    for (const counts of Object.values(await previewRoundTrips(app.user, "orders"))) {
      expect(counts).toEqual({ unchanged: 2 });
    }
  });

  test("leave exports as they are without the guess, and read those back", async () => {
    const db = await createTables(provider, `${library} UPDATE authors SET name = '1' WHERE id = 2`);
    const exportAll = ({ user }) =>
      Promise.all(
        ["csv", "csv&columns=all", "json"].map(async (format) =>
          String(await exportFile(user, "books", `format=${format}`)),
        ),
      );
    const files = await exportAll(await openWith(db, { conventions: false }));
    const app = await open(db);
    expect(await exportAll(app)).toEqual(files);
    await db.query("UPDATE books SET author_id = 2, shelf_id = 0 WHERE id = 1");
    await importFile(app.user, "books", files[0]);
    expect(await db.values("books", "id author_id shelf_id")).toEqual([
      [1, 1, 1],
      [2, 404, 0],
      [3, 2, 0],
    ]);
  });

  test("never cost data: a value that points nowhere stays, and a delete reaches nothing", async () => {
    const db = await createTables(provider, library);
    const app = await open(db);
    await (await edit(app, "/books/2", { title: "Still" })).follow();
    await undo(await (await edit(app, "/books/2", { author_id: 1 })).follow());
    await undo(await (await app.user.open("/books/2/delete")).save());
    const form = await app.user.open("/authors/1/delete");
    expect(form.page.texts(".impact")).toEqual([
      "These seem to refer to it. They will stay as they are, and then refer to nothing: 1 book",
    ]);
    await form.save();
    expect([await db.values("authors", "id"), await db.values("books", "title author_id")]).toEqual([
      [[2]],
      [
        ["One", 1],
        ["Still", 404],
        ["Three", 2],
      ],
    ]);
  });

  test("leave options, roles and hooks working as they did, and can be corrected", async () => {
    const db = await createTables(provider, library);
    const app = await openWith(
      db,
      `{ conventions: { columns: { "books.parent_id": false, "books.customer_id": { references: "owners" } } },
         roles: { clerk: { models: { books: { can: ["view", "update", "delete"] } } } },
         models: { books: { fields: { shelf_id: { choices: { 0: "None", 1: "A", 7: "B" } } },
           hooks: { beforeSave: ({ after, set }) => set({ title: typeof after.author_id }) } } } }`,
    );
    expect(Object.keys((await edit(app, "/books/1", { customer_id: 5 })).errors)).toEqual(["customer_id"]);
    await (await app.user.open("/-/users/new")).set({ username: "cy", role: "clerk", password }).save();
    const clerk = await new Visitor(app.origin).signIn("cy");
    expect((await clerk.get("/books/1")).html).not.toContain("Ann");
    await (await edit({ user: clerk }, "/books/1", { author_id: 2, shelf_id: 7, parent_id: 99 })).follow();
    expect(await db.values("books", "title author_id shelf_id parent_id", "id = 1")).toEqual([
      [provider === "sqlite" ? "bigint" : "number", 2, 7, 99],
    ]);
  });
});

describe.each(providers)("guessed join tables on %s", (provider) => {
  const id = { sqlite: "INTEGER", postgresql: "serial", mysql: "int AUTO_INCREMENT" }[provider];
  const time = provider === "postgresql" ? "timestamp" : "datetime";
  const pair = "post_id int NOT NULL, tag_id int NOT NULL";
  const keys = "FOREIGN KEY (post_id) REFERENCES posts (id), FOREIGN KEY (tag_id) REFERENCES tags (id)";
  const createJoin = (columns: string, more = "") =>
    createTables(
      provider,
      `CREATE TABLE posts (id int PRIMARY KEY, title varchar(9)); CREATE TABLE tags (id int PRIMARY KEY, name varchar(9));
       CREATE TABLE taggings (${columns}); INSERT INTO posts VALUES (1, 'a'), (2, 'b'); INSERT INTO tags VALUES (1, 'x'), (2, 'y'), (3, 'z'); ${more}`,
    );
  const shapes = {
    "no key": `${pair}, ${keys}`,
    "no key, and nullable columns": `post_id int, tag_id int, ${keys}`,
    "no key and no foreign keys": pair,
    "a generated key": `id ${id} PRIMARY KEY, ${pair}, ${keys}`,
    "a defaulted timestamp": `${pair}, added ${time} DEFAULT CURRENT_TIMESTAMP, PRIMARY KEY (post_id, tag_id), ${keys}`,
    "Rails's timestamps": `id ${id} PRIMARY KEY, ${pair}, created_at ${time} NOT NULL, updated_at ${time} NOT NULL`,
  };

  test.each(Object.entries(shapes))("one with %s gives links", async (shape, columns) => {
    const db = await createJoin(columns);
    const app = await open(db);
    // A table that a form owns by its key stays a collection of that form, and gives links on the other.
    const [model, column, other] =
      shape === "a defaulted timestamp" ? ["tags", "tag_id", "post_id"] : ["posts", "post_id", "tag_id"];
    const [{ name }] = app.site.schema.aggregates.get(model).links;
    await (await edit(app, `/${model}/1`, { [name]: [1, 2] })).follow();
    await (await edit(app, `/${model}/2`, { [name]: [1] })).follow();
    const saved = await (await edit(app, `/${model}/1`, { [name]: [2] })).follow();
    expect(await db.values("taggings", `${column} ${other}`)).toEqual([
      [1, 2],
      [2, 1],
    ]);
    await undo(saved);
    expect([await db.values("taggings", `${column} ${other}`), app.notes]).toEqual([
      [
        [1, 1],
        [1, 2],
        [2, 1],
      ],
      "",
    ]);
    expect(await listGuesses(db)).toContain("taggings is a join table");
  });

  test("deleting a record removes the links of a unique pair, and an undo restores their rows whole", async () => {
    const db = await createJoin(
      `id ${id} PRIMARY KEY, ${pair}, UNIQUE (post_id, tag_id), ${keys}`,
      "INSERT INTO taggings VALUES (7, 1, 1), (8, 1, 2)",
    );
    const app = await open(db);
    const deleted = await (await app.user.open("/posts/1/delete")).save();
    expect(await db.values("taggings", "id")).toEqual([]);
    const undone = await undo(deleted);
    expect(await db.values("taggings", "id post_id tag_id")).toEqual([
      [7, 1, 1],
      [8, 1, 2],
    ]);
    await undo(undone);
    expect([await db.values("taggings", "id"), await db.values("posts", "id")]).toEqual([[], [[2]]]);
  });

  test("a role's general rights hold for the links", async () => {
    const db = await createJoin(shapes["a generated key"], "INSERT INTO taggings VALUES (7, 1, 1)");
    const models = { posts: { can: ["view", "update"] }, tags: { can: ["view"] } };
    const app = await openWith(db, { roles: { reader: { can: ["view"], models }, blind: { can: [], models } } });
    const [{ name }] = app.site.schema.aggregates.get("posts").links;
    const shown = [];
    for (const role of ["reader", "blind"]) {
      await (await app.user.open("/-/users/new")).set({ username: role, role, password }).save();
      const user = await new Visitor(app.origin).signIn(role);
      shown.push((await user.get("/posts/1")).$("a[href='/tags/1']").length);
      expect((await user.get("/posts/1/edit")).$(`[name='${name}']`).length).toBe(0);
    }
    expect(shown).toEqual([1, 0]);
  });

  test("a form refuses to remove a pair that has since been repeated", async () => {
    const db = await createJoin(shapes["a generated key"], "INSERT INTO taggings VALUES (7, 1, 1)");
    const app = await open(db);
    await db.query("INSERT INTO taggings VALUES (8, 1, 1)");
    const [{ name }] = app.site.schema.aggregates.get("posts").links;
    const refused = await edit(app, "/posts/1", { [name]: [2] });
    expect([refused.status, refused.html.includes("exists more than once")]).toEqual([422, true]);
    expect(await db.values("taggings", "id")).toEqual([[7], [8]]);
  });

  test("rows that may be records of their own still block a delete", async () => {
    const db = await createJoin(shapes["a generated key"], "INSERT INTO taggings VALUES (7, 1, 1)");
    expect((await (await open(db)).user.get("/posts/1/delete")).texts(".impact")).toEqual([
      expect.stringContaining("still refer to it"),
    ]);
  });

  test("a table that repeats a pair, has data of its own, has hooks or is corrected gives none", async () => {
    const countLinks = async (db, config) =>
      (await openWith(db, config)).site.schema.aggregates.get("posts").links.length;
    const repeating = await createJoin(shapes["a generated key"], "INSERT INTO taggings VALUES (1, 1, 1), (2, 1, 1)");
    const weighted = await createJoin(`id ${id} PRIMARY KEY, ${pair}, weight int, ${keys}`);
    const plain = await createJoin(shapes["a generated key"]);
    expect([
      await countLinks(repeating, {}),
      await countLinks(weighted, {}),
      await countLinks(weighted, { conventions: { joinTables: { taggings: true } } }),
      await countLinks(plain, { conventions: { joinTables: { taggings: false } } }),
      await countLinks(plain, "{ models: { taggings: { hooks: { beforeSave() {} } } } }"),
    ]).toEqual([0, 0, 1, 0, 0]);
  });
});

test.each([
  ["INTEGER", "''"],
  ["INTEGER", "1.5"],
  ["", "'2'"],
])("a SQLite column of the type %j that holds %s is no reference, and an undo keeps the value", async (type, value) => {
  const db = await createTables(
    "sqlite",
    `CREATE TABLE authors (id INTEGER PRIMARY KEY); INSERT INTO authors VALUES (1), (2);
     CREATE TABLE books (id INTEGER PRIMARY KEY, author_id ${type}); INSERT INTO books VALUES (1, 1), (2, 2), (3, ${value})`,
  );
  expect(await listGuesses(db)).toBeNull();
  await undo(await (await edit(await open(db), "/books/3", { author_id: 1 })).follow());
  expect(await db.query("SELECT quote(author_id) AS text FROM books WHERE id = 3")).toEqual([{ text: value }]);
});

test("two join tables to one model give links with different labels", async () => {
  const joinTable = (name) => `CREATE TABLE ${name} (post_id int REFERENCES posts, tag_id int REFERENCES tags);`;
  const db = await createTables(
    "sqlite",
    `CREATE TABLE posts (id integer PRIMARY KEY, title text); CREATE TABLE tags (id integer PRIMARY KEY, name text);
     ${joinTable("topics")} ${joinTable("warnings")}`,
  );
  expect((await (await open(db)).user.get("/posts/-/new")).texts("legend")).toEqual(["Topics", "Warnings"]);
});
