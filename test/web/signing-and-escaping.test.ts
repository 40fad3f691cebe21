import { expect, test } from "vitest";
import { create, createTables, edit, open } from "../support/tables.js";
import { addSignedInUser } from "../support/team.js";

test("a signed base is valid only for its own model, key and user", async () => {
  const db = await createTables(
    "sqlite",
    `CREATE TABLE a (id int PRIMARY KEY, name text); CREATE TABLE b (id int PRIMARY KEY, name text);
     INSERT INTO a VALUES (1, 'same'), (2, 'same'); INSERT INTO b SELECT * FROM a`,
  );
  const { user } = await open(db);
  const colleague = await addSignedInUser(user, "ann", "editor");
  const statuses = [];
  for (const [opener, opened, posted] of [
    [user, "/b/1/edit", "/a/1/edit"],
    [user, "/a/2/edit", "/a/1/edit"],
    [user, "/b/-/new", "/a/-/new"],
    [user, "/b/1/delete", "/a/1/delete"],
    [colleague, "/a/1/edit", "/a/1/edit"],
  ]) {
    const base = (await opener.open(opened)).get("_base");
    const form = (await user.open(posted)).set({ _base: base });
    statuses.push((await (posted.endsWith("delete") ? form : form.set({ name: "changed" })).submit()).status);
  }
  expect(statuses).toEqual([400, 400, 400, 400, 400]);
  expect(await db.values("a", "id name")).toEqual([
    [1, "same"],
    [2, "same"],
  ]);
});

// The raw HTML is searched, because a parser drops the markup that it finds inside a <select> or a <textarea>.
test("stored text never reaches a page as markup", async () => {
  const markup = `"'><x-injected>`;
  const db = await createTables(
    "sqlite",
    `CREATE TABLE author (code text PRIMARY KEY, name text NOT NULL);
     CREATE TABLE tag (id integer PRIMARY KEY, name text NOT NULL);
     CREATE TABLE book (id integer PRIMARY KEY, title text NOT NULL, notes text, author text REFERENCES author);
     CREATE TABLE book_tag (book int NOT NULL REFERENCES book ON DELETE CASCADE, tag int NOT NULL REFERENCES tag, PRIMARY KEY (book, tag));
     CREATE TABLE book_page (id integer PRIMARY KEY, book int NOT NULL REFERENCES book ON DELETE CASCADE, name text, author text REFERENCES author)`,
  );
  await db.query("INSERT INTO author VALUES (?, ?)", markup, markup);
  await db.query("INSERT INTO tag VALUES (1, ?)", markup);
  await db.query("INSERT INTO book VALUES (1, ?, ?, ?)", markup, `${markup}\n${markup}`, markup);
  await db.query("INSERT INTO book_tag VALUES (1, 1)");
  await db.query("INSERT INTO book_page VALUES (1, 1, ?, ?)", markup, markup);
  const app = await open(db);
  const stale = await app.user.open("/book/1/edit");
  const pages = {
    saved: await (await edit(app, "/book/1", { title: `${markup} theirs` })).follow(),
    conflict: await stale.set({ title: `${markup} mine` }).submit(),
    invalid: await create(app, "book", { title: "", notes: markup }),
  };
  const paths = [
    "/",
    "/-/history",
    "/book",
    "/book/1",
    "/book/1/edit",
    "/book/1/delete",
    "/book/1/history",
    "/book/-/new",
    "/author",
    "/tag/1/delete",
  ];
  for (const path of [...paths, `/book?q=${encodeURIComponent(markup)}`, "/-/search?q=injected"]) {
    pages[path] = await app.user.get(path);
  }
  for (const [name, { html }] of Object.entries(pages)) {
    expect([name, html.includes("&lt;x-injected"), html.includes("<x-injected")]).toEqual([name, true, false]);
  }
});
