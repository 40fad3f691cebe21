import { describe, expect, test } from "vitest";
import { useSqlite } from "../support/sqlite-site.js";

describe("removing a row that someone else has changed", () => {
  const app = useSqlite(
    `CREATE TABLE book (id integer PRIMARY KEY, title text, memo text);
     CREATE TABLE page (id integer PRIMARY KEY, book int NOT NULL REFERENCES book ON DELETE CASCADE,
       name text, memo text, api_key text)`,
    "INSERT INTO book VALUES (1, 'Atlas', 'old'); INSERT INTO page VALUES (1, 1, 'One', 'old', 'old')",
    `{ models: {
       book: { inline: ["page"], fields: { memo: { hidden: true } } },
       page: { fields: { memo: { hidden: true } } },
     } }`,
  );
  const pages = () => app.db.values("page", "id");
  const removePage = async () => {
    const form = await app.user.open("/book/1/edit");
    return form.remove(form.row("name", "One"));
  };

  test.each([
    ["a hidden field of the record", "UPDATE book SET memo = 'new'"],
    ["a hidden field of an owned row", "UPDATE page SET memo = 'new'"],
    ["a hidden field that was cleared", "UPDATE page SET memo = NULL"],
    ["a secret of an owned row", "UPDATE page SET api_key = 'new'"],
  ])("a delete is a 409 when the only change is %s", async (_name, change) => {
    const confirmation = await app.user.open("/book/1/delete");
    await app.db.query(change);
    const conflict = await confirmation.submit();
    expect([conflict.status, await pages()]).toEqual([409, [[1]]]);
    await conflict.form.save();
    expect(await pages()).toEqual([]);
  });

  test.each([
    ["the same field", "UPDATE page SET name = 'Third'"],
    ["a hidden field", "UPDATE page SET memo = 'new'"],
    ["a secret", "UPDATE page SET api_key = 'new'"],
  ])("the choice to remove an inline row is asked for again after a further change to %s", async (_name, change) => {
    const form = await removePage();
    await app.db.query("UPDATE page SET name = 'Second'");
    const first = await form.submit();
    await app.db.query(change);
    const second = await first.form.choose("mine").submit();
    expect([first.status, second.status, await pages()]).toEqual([409, 409, [[1]]]);
    await second.form.choose("mine").save();
    expect(await pages()).toEqual([]);
  });

  test("a delete is asked about again when a row is added after the first conflict", async () => {
    const confirmation = await app.user.open("/book/1/delete");
    await app.db.query("UPDATE book SET title = 'Second'");
    const first = await confirmation.submit();
    await app.db.query("INSERT INTO page (id, book, name) VALUES (2, 1, 'Two')");
    const second = await first.form.submit();
    expect([first.status, second.status, await pages()]).toEqual([409, 409, [[1], [2]]]);
    await second.form.save();
    expect(await pages()).toEqual([]);
  });
});
