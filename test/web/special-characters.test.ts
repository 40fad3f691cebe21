import { describe, expect, test } from "vitest";
import { useSqlite } from "../support/sqlite-site.js";

describe("text with characters that HTML reserves", () => {
  const app = useSqlite(
    `CREATE TABLE book (id integer PRIMARY KEY, title text, copies int);
     CREATE TABLE chapter (id integer PRIMARY KEY, book int NOT NULL REFERENCES book ON DELETE CASCADE, name text)`,
    `INSERT INTO book VALUES (1, 'Atlas', 1); INSERT INTO chapter VALUES (1, 1, 'One')`,
    `{ models: { book: { inline: ["chapter"] } } }`,
  );

  // Each text has one such character only, because a text with none of them is printed without being escaped.
  test.each([
    ['a" data-injected="1', "a&#34; data-injected=&#34;1"],
    ["a' data-injected='1", "a&#39; data-injected=&#39;1"],
    ["a <x-injected b", "a &lt;x-injected b"],
    ["a &copy; b", "a &amp;copy; b"],
  ])("%s is escaped on each page, and is unchanged after a save", async (text, escaped) => {
    await app.db.query("UPDATE book SET title = ?", text);
    await app.db.query("UPDATE chapter SET name = ?", text);
    await (await app.user.open("/book/1/edit")).set({ copies: 2 }).save();
    expect(await app.db.values("book", "title copies")).toEqual([[text, 2]]);
    for (const path of ["/book", "/book/1", "/book/1/edit", "/book/1/delete"]) {
      const { html } = await app.user.get(path);
      expect([path, html.includes(escaped), html.includes(text)]).toEqual([path, true, false]);
    }
  });
});
