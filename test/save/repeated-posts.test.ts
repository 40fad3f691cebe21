import { describe, expect, onTestFinished, test } from "vitest";
import { providers } from "../support/drivers.js";
import { startRelay } from "../support/relay.js";
import { useSqlite } from "../support/sqlite-site.js";
import { createTables, open } from "../support/tables.js";
import type { Form } from "../support/visitor.js";

describe("a form that is posted again with one more change", () => {
  const app = useSqlite(
    `CREATE TABLE tag (id integer PRIMARY KEY, name text);
     CREATE TABLE book (id integer PRIMARY KEY, title text, notes text);
     CREATE TABLE book_tag (book int NOT NULL REFERENCES book ON DELETE CASCADE, tag int NOT NULL REFERENCES tag,
       PRIMARY KEY (book, tag));
     CREATE TABLE page (id integer PRIMARY KEY, book int NOT NULL REFERENCES book ON DELETE CASCADE, name text)`,
    `INSERT INTO tag VALUES (1, 'Maps'), (2, 'Rare'); INSERT INTO book VALUES (1, 'Atlas', 'Worn');
     INSERT INTO book_tag VALUES (1, 1); INSERT INTO page VALUES (1, 1, 'One')`,
    `{ models: { book: { inline: ["page"] } } }`,
  );
  const pageOne = (form: Form) => form.row("name", "One");

  test.each<[string, (form: Form) => Form, string, string, unknown[]]>([
    ["an added link", (form) => form.set({ book_tag: [1, 2] }), "book_tag", "tag", [1, 2]],
    ["a removed link", (form) => form.set({ book_tag: [] }), "book_tag", "tag", []],
    ["a cleared field", (form) => form.set({ notes: "" }), "book", "notes", [null]],
    ["an edited row", (form) => form.fill(pageOne(form), { name: "First" }), "page", "name", ["First"]],
    ["an added row", (form) => form.fill("page[new1]", { name: "Two" }), "page", "name", ["One", "Two"]],
    ["a removed row", (form) => form.remove(pageOne(form)), "page", "name", []],
  ])("is saved, and not taken for a replay, when the change is %s", async (_name, change, table, column, expected) => {
    const form = (await app.user.open("/book/1/edit")).set({ title: "World atlas" });
    await form.save();
    await change(form).save();
    expect((await app.db.values(table, column)).flat()).toEqual(expected);
  });
});

for (const provider of ["postgresql", "mysql"] as const) {
  test.runIf(providers.includes(provider))(
    `a post whose connection to ${provider} was lost during the commit saves nothing when it is sent again`,
    async () => {
      const db = await createTables(provider, "CREATE TABLE book (id serial PRIMARY KEY, title varchar(20))");
      const relay = await startRelay(db.address);
      onTestFinished(() => relay.close());
      const { user } = await open(db, { database: relay.address });
      const form = (await user.open("/book/-/new")).set({ title: "Atlas" });
      relay.state.dropAfterCommit = true;
      const statuses = [(await form.submit()).status, (await form.submit()).status];
      expect([statuses, await db.values("book", "title")]).toEqual([[503, 503], [["Atlas"]]]);
    },
  );
}
