import { describe, expect, test } from "vitest";
import { config, rows, tables } from "../fixtures/office.js";
import { useSqlite } from "../support/sqlite-site.js";
import { undo, openUndoPreview } from "../support/team.js";

describe("an undo after later changes", () => {
  const app = useSqlite(tables, rows, config);
  const save = async (path, values = {}) => (await app.user.open(path)).set(values).save();
  const all = () => Promise.all(["person", "post", "remark"].map((table) => app.db.query(`SELECT * FROM ${table}`)));

  test("counts the rows that a cascade would delete, including rows of the same model", async () => {
    const made = await save("/folder/-/new", { name: "Top" });
    await app.db.script("INSERT INTO folder VALUES (2, 'a', 1), (3, 'b', 1)");
    expect((await openUndoPreview(made)).texts("[data-effect=delete] li")).toEqual(["2 folders as “Parent”"]);
  });

  test("brings back odd values and both references, and can be redone", async () => {
    const before = await all();
    const deleted = await save("/person/3/delete");
    const after = await all();
    const undone = await undo(deleted);
    expect(await all()).toEqual(before);
    await undo(undone);
    expect(await all()).toEqual(after);
  });

  test.each([
    ["theirs", [["Edited"]]],
    ["mine", []],
  ])("asks before a redo deletes a cascaded row that was edited, and can keep %s", async (side, titles) => {
    const undone = await undo(await save("/person/3/delete"));
    await save("/remark/1/edit", { title: "Edited" });
    const preview = await openUndoPreview(undone);
    expect(preview.texts(".conflict li")).toEqual(["Title changed from “By Cy” to “Edited”"]);
    await preview.form.choose(side).save();
    expect(await app.db.values("remark", "title")).toEqual(titles);
  });

  test("skips a cascaded row whose other parent has been deleted", async () => {
    const deleted = await save("/person/3/delete");
    await save("/post/2/delete");
    const preview = await openUndoPreview(deleted);
    expect(preview.texts(".notice li")).toEqual([expect.stringContaining("“By Cy” cannot go back")]);
    await preview.form.save();
    expect([await app.db.values("person", "id"), await app.db.values("remark", "id")]).toEqual([[[1], [2], [3]], []]);
  });

  test("never changes a record that has reused the key, and restores the old record under a new key", async () => {
    await app.db.script("INSERT INTO payment VALUES (3, 'By Cy', 3)");
    const [edited, unpaid] = [await save("/person/3/edit", { status: "paid" }), await save("/payment/3/delete")];
    const deleted = await save("/person/3/delete");
    await save("/person/-/new", { name: "Stranger", status: "paid" });
    const before = await all();
    expect((await openUndoPreview(edited)).notices).toContain("nothing to undo");
    expect([(await (await openUndoPreview(unpaid)).form.submit()).notices, await all()]).toEqual([
      expect.stringContaining("deleted since. Undo that first"),
      before,
    ]);

    const [first, second] = [await openUndoPreview(deleted), await openUndoPreview(deleted)];
    await first.form.save();
    await second.form.save();
    expect((await openUndoPreview(deleted)).notices).toContain("already been undone");
    expect([
      await app.db.values("person", "id status", "id > 2"),
      await app.db.values("remark", "author"),
      await app.db.values("post", "maker", "id = 1"),
    ]).toEqual([
      [
        [3, "paid"],
        [4, "paid"],
      ],
      [[4]],
      [[4]],
    ]);
  });

  test("does not need the delete to read the long texts of rows that only lose a reference", async () => {
    const statements = await app.captureStatements(() => save("/person/3/delete"));
    expect(statements.filter((sql) => sql.includes("`body`"))).toEqual([]);
  });
});
