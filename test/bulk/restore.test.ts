import { describe, expect, test } from "vitest";
import { providers } from "../support/drivers.js";
import { readIds } from "../support/lists.js";
import { addSignedInUser, undo } from "../support/team.js";
import { createTables, openWith } from "../support/tables.js";

const sql = `CREATE TABLE shelf (id integer PRIMARY KEY, name varchar(9));
  CREATE TABLE book (id integer PRIMARY KEY, name varchar(9), shelf_id integer NOT NULL, gone boolean, version integer NOT NULL,
    FOREIGN KEY (shelf_id) REFERENCES shelf (id));
  INSERT INTO shelf VALUES (1, 'Top'), (2, 'Low');
  INSERT INTO book VALUES (1, 'Emma', 1, NULL, 1), (2, 'Ulysses', 1, true, 1), (3, 'Dune', 1, true, 1), (4, 'Kim', 2, true, 1);`;
const config = `{
  models: { book: { softDelete: "gone", version: "version" }, shelf: { inline: ["book"], fields: { book: { maxRows: 2 } } } },
  roles: {
    low: { can: ["view", "create", "update"], models: { book: { scope: () => ({ shelf_id: 2 }) } } },
    typist: { can: ["view", "update"] },
    filer: { can: ["view", "create"] },
  },
}`;

describe.each(providers)("the list of soft-deleted records on %s", (provider) => {
  test("restores the selected ones, all or none, within the rules and the user's rights", async () => {
    const db = await createTables(provider, sql);
    const { user } = await openWith(db, config);
    const page = await user.get((await user.get("/book")).$("a:contains(Deleted)").attr("href"));
    expect([page.texts("h1"), readIds(page), page.$("tbody a[href^='/book']").length]).toEqual([
      ["Deleted books"],
      "2 3 4",
      0,
    ]);

    const [low, typist] = [await addSignedInUser(user, "low", "low"), await addSignedInUser(user, "typist", "typist")];
    const own = await low.get("/book?deleted=on");
    await own.form.set({ _key: 2 }).save();
    const forged = await typist.post("/book/-/restore", (await typist.open("/book")).set({ _key: 2 }).formData);
    expect([readIds(own), forged.status, (await typist.get("/book?deleted=on")).status]).toEqual(["4", 403, 403]);

    expect((await (await addSignedInUser(user, "filer", "filer")).get("/book?deleted=on")).status).toBe(403);

    const refused = await page.form.set({ _key: [2, 3] }).save();
    expect([refused.notices, readIds(refused)]).toEqual([
      expect.stringMatching(/^Nothing was saved.*at most 2/),
      "2 3 4",
    ]);
    const saved = await page.form.set({ _key: [1, 2, 4] }).save();
    expect([saved.notices, readIds(saved), await db.values("book", "id", "version = 2")]).toEqual([
      "Restored 2 books. Undo",
      "3",
      [[2], [4]],
    ]);
    await undo(saved);
    expect(readIds(await user.get("/book"))).toBe("1");
  });
});
