import { describe, expect, test } from "vitest";
import { useSqlite } from "../support/sqlite-site.js";

describe("rows that are updated in one statement", () => {
  const app = useSqlite(
    `CREATE TABLE book (id integer PRIMARY KEY);
     CREATE TABLE page (id integer PRIMARY KEY, book int NOT NULL REFERENCES book ON DELETE CASCADE, name text, words int)`,
    `INSERT INTO book VALUES (1);
     INSERT INTO page SELECT column1, 1, 'old ' || column1, 100 FROM (VALUES (1), (2), (3), (4))`,
    `{ models: { book: { inline: ["page"] } } }`,
  );

  test.each([
    [[1, 1, 1, 1]],
    [[2, 1, 1, 1]],
    [[1, 2, 1, 1]],
    [[1, 1, 2, 1]],
    [[1, 1, 1, 2]],
    [[null, 0, 0, null]],
    [[0, null, null, 0]],
  ])("each get their own value of %j", async (words) => {
    const form = await app.user.open("/book/1/edit");
    for (const [index, count] of words.entries()) {
      form.fill(form.row("name", `old ${index + 1}`), { name: `new ${count}`, words: count ?? "" });
    }
    expect(await app.captureWrites(() => form.save())).toHaveLength(1);
    expect(await app.db.values("page", "id name words")).toEqual(
      words.map((count, index) => [index + 1, `new ${count}`, count]),
    );
  });
});
