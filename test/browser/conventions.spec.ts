import { expect, test } from "@playwright/test";
import { createEmptyDatabase } from "../support/databases.js";
import { prepareStateFolder, startProcess } from "../support/servers.js";
import { save, signIn } from "./demo.js";
import { findViolations } from "./axe.js";

for (const javaScriptEnabled of [true, false]) {
  test.describe(`with JavaScript ${javaScriptEnabled ? "on" : "off"}`, () => {
    test.use({ javaScriptEnabled });

    test("a record with guessed columns is edited, and empty text is stored on purpose", async ({ page }) => {
      const db = await createEmptyDatabase("sqlite");
      await db.script(`CREATE TABLE authors (id INTEGER PRIMARY KEY, name TEXT); INSERT INTO authors VALUES (1, 'Ann'), (2, 'Bo');
        CREATE TABLE books (id INTEGER PRIMARY KEY, title TEXT NOT NULL, subtitle TEXT, author_id INTEGER, is_public INTEGER NOT NULL, made_at INTEGER, opens TIME);
        CREATE TABLE book_notes (id INTEGER PRIMARY KEY, book_id INTEGER NOT NULL REFERENCES books, word TEXT);
        INSERT INTO books VALUES (1, 'One', NULL, 1, 0, 1700000000, '09:30:00'); INSERT INTO book_notes VALUES (1, 1, '')`);
      const server = await startProcess([db.address, "--state", prepareStateFolder(db.folder)], { cwd: db.folder });
      try {
        await page.goto(`${server.origin}/books/1/edit`);
        await signIn(page);
        await page.getByLabel("Author", { exact: true }).selectOption("Bo");
        await page.getByLabel("Is public").check();
        await page.getByRole("button", { name: "Choose what blank fields store" }).click();
        await page.getByLabel("Subtitle, if left blank").selectOption("empty");
        await page.getByLabel("Word, if left blank").selectOption("null");
        if (javaScriptEnabled) expect(await findViolations(page)).toEqual([]);
        await save(page);
        await expect(page.getByRole("img", { name: "Empty text" })).toHaveCount(1);
        expect([
          await db.values("books", "subtitle author_id is_public made_at opens"),
          await db.values("book_notes", "word"),
        ]).toEqual([[["", 2, 1, 1700000000, "09:30:00"]], [[null]]]);
      } finally {
        await server.stop();
        await db.drop();
      }
    });
  });
}
