import { expect, test } from "vitest";
import { providers } from "../support/drivers.js";
import { createTables, edit, open } from "../support/tables.js";
import { readErrors, upload } from "../support/transfer.js";

async function expectCause(page: Promise<{ status; texts }>, cause: string) {
  const { status } = await page;
  const text = (await page).texts("main").join();
  expect([status, text]).toEqual([403, expect.stringContaining(cause)]);
  expect(text).not.toMatch(/not allowed|may not/);
}

test.each(providers)("on %s, an administrator is told why something cannot be done", async (provider) => {
  const db = await createTables(
    provider,
    `CREATE TABLE note (id int PRIMARY KEY, body varchar(191), kept int NOT NULL); INSERT INTO note VALUES (1, 'a', 1);
     CREATE VIEW body AS SELECT body FROM note`,
    { models: "model note {\nid Int @id\nbody String?\nkept Int @ignore\n}\nview body {\nbody String?\n}" },
  );
  const app = await open(db);
  for (const path of ["new", "import", "bulk"]) {
    await expectCause(app.user.get(`/body/-/${path}`), "read-only for everyone");
  }
  await expectCause(app.user.get("/note/-/new"), "cannot fill in kept");
  expect(readErrors(await upload(app.user, "note", "id,body\n2,b"))[0].at(-1)).toContain("needs a value for kept");

  const undoPath = (await (await edit(app, "/note/1", { body: "b" })).follow()).$(".notice a[href*=undo]").attr("href");
  await app.stop();
  const { user } = await open(db, { readOnly: true });
  for (const path of ["/note/1/edit", "/note/1/delete", undoPath]) {
    await expectCause(user.get(path), "whole site is read-only");
  }
});
