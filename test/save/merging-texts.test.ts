import { describe, expect, test } from "vitest";
import { providers } from "../support/drivers.js";
import { createTables, edit, openWith } from "../support/tables.js";
import { addSignedInUser } from "../support/team.js";

describe.each(providers)("two editors of one text on %s", (provider) => {
  async function start(config = {}) {
    const db = await createTables(provider, "CREATE TABLE page (id int PRIMARY KEY, body varchar(40), data json)");
    await db.query(`INSERT INTO page VALUES (1, 'one two\r\n\r\nthree', '{"a": 1, "b": 1}')`);
    const app = await openWith(db, config);
    const form = await app.user.open("/page/1/edit");
    return { db, app, form, body: async () => (await db.values("page", "body"))[0][0] };
  }

  test("changes to different lines and keys are both kept, with the line ends, and the message says so", async () => {
    const { app, form, body } = await start();
    await (await edit(app, "/page/1", { body: "ONE two\n\nthree", data: '{"a": 2, "b": 1}' })).follow();
    const page = await form.set({ body: "one two\n\nTHREE", data: '{"a": 1, "b": 3}' }).save();
    expect([await body(), JSON.parse(page.facts.Data)]).toEqual(["ONE two\r\n\r\nTHREE", { a: 2, b: 3 }]);
    expect(page.notices).toContain("Body: you changed different parts, so both changes were merged");
  });

  test("the merged text is what is validated", async () => {
    const { app, form, body } = await start();
    const theirs = `${"x".repeat(25)}\r\n\r\nthree`;
    await (await edit(app, "/page/1", { body: theirs })).follow();
    const page = await form.set({ body: `one two\n\n${"y".repeat(25)}` }).submit();

    expect([page.status, await body()]).toEqual([422, theirs]);
  });

  test("a strict model merges nothing", async () => {
    const { app, form, body } = await start({ models: { page: { strict: true } } });
    await (await edit(app, "/page/1", { body: "ONE two\n\nthree" })).follow();
    const page = await form.set({ body: "one two\n\nTHREE" }).submit();
    expect([page.status, await body()]).toEqual([409, "ONE two\r\n\r\nthree"]);
  });

  test("a conflict marks the words, names the other editor, and takes a blend as it is", async () => {
    const { app, form, body } = await start();
    const ann = await addSignedInUser(app.user, "ann", "editor");
    await (await ann.open("/page/1/edit")).set({ body: "one <b>\n\nthree" }).save();
    const page = await form.set({ body: "one mine\n\nthree" }).submit();
    expect([page.texts("mark"), page.texts(".conflict-hint")]).toEqual([
      ["<b>", "mine"],
      [expect.stringMatching(/^ann changed it on .*\d.*edit the text/)],
    ]);
    await page.form.choose("mine").set({ body: "one two\n\nblend" }).save();
    expect(await body()).toBe("one two\r\n\r\nblend");
  });

  test("nobody is named for a change that the history does not hold", async () => {
    const { db, app, form } = await start();
    await (await edit(app, "/page/1", { body: "first" })).follow();
    await db.query("UPDATE page SET body = 'outside'");
    const page = await form.set({ body: "mine" }).submit();
    expect([page.status, page.texts(".conflict-hint")]).toEqual([409, []]);
  });
});
