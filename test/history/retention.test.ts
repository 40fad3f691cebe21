import { describe, expect, onTestFinished, test, vi } from "vitest";
import { firstIdAt } from "../../src/state/entry.js";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";
import { create, createTables, edit, open, openWith } from "../support/tables.js";
import { addSignedInUser, readRowChanges, undo } from "../support/team.js";

const roles = { packer: { can: ["view"], models: { Order: { hidden: ["lines"] }, Tag: { can: [] } } } };
const dayMs = 86_400_000;

/** Moves the oldest entries to the given times. */
async function backdate(db, times: number[]) {
  const ids = await db.values("regraft_change", "id");
  for (const [index, time] of times.entries()) {
    await db.query(`UPDATE "regraft_change" SET "id" = ? WHERE "id" = ?`, firstIdAt(time), ids[index][0]);
    await db.query(`UPDATE "regraft_timeline" SET "changeId" = ? WHERE "changeId" = ?`, firstIdAt(time), ids[index][0]);
  }
}

describe.each(providers)("the history on %s", (provider) => {
  const app = useSite(provider, { ...shop, config: { ...shop.config, roles, timeZone: "Asia/Tokyo" } }, true);
  const clear = () => app.db.script(`DELETE FROM regraft_change; DELETE FROM regraft_timeline`);
  const headings = async (path, user = app.user) => (await user.get(path)).texts(".entry h2");
  const stored = async () => JSON.stringify(await app.db.values("regraft_change", "changes files recordKey"));
  const erase = async (record) => (await app.user.open(`${record}/history/erase`)).save();
  const setFreight = async (...keys) => {
    const form = await app.user.open(`/Order/-/bulk?_do=set.freight&${keys.map((key) => `_key=${key}`).join("&")}`);
    await (await form.set({ freight: 77 }).submit()).form.set({ _apply: "on" }).save();
  };

  test("is pruned only with historyDays, and not by a read-only site", async () => {
    const db = await createDatabase(provider, shop, true);
    onTestFinished(() => db.drop());
    const first = await open(db);
    for (const shipTo of ["ancient", "old", "recent"]) await edit(first, "/Order/1", { shipTo });
    await backdate(
      db,
      [9000, 31, 29].map((days) => Date.now() - days * dayMs),
    );
    const counts = async () => [
      (await db.values("regraft_change", "id")).length,
      (await db.values("regraft_timeline", "changeId")).length,
    ];
    await (await open(db)).stop();
    await (await open(db, { historyDays: 1, readOnly: true }, "mounted")).stop();
    expect(await counts()).toEqual([3, 3]);

    const { user, logged } = await openWith(db, { historyDays: 30 });
    await vi.waitFor(() => expect(logged.join()).toContain("were deleted: 2"), 20_000);
    const page = await user.get("/Order/1/history");
    expect([await counts(), page.texts(".lead")[0]]).toEqual([[1, 1], expect.stringContaining("kept for 30 days")]);
    await undo(page);
    expect(await db.values("Order", "shipTo", `"id" = 1`)).toEqual([["old"]]);
  });

  test("of a deleted record is erased with its parts, from whichever form, and that is recorded", async () => {
    await clear();
    const form = (await app.user.open("/Order/1/edit")).set({ shipTo: "PRIVATE street" });
    await form.save();
    await edit(app, "/Parcel/4", { label: "PRIVATE parcel" });
    await setFreight(1, 2);
    await edit(app, "/Tag/1", { name: "Kept" });
    await (await app.user.open("/Order/1/delete")).save();

    const asked = await app.user.get((await app.user.get("/Order/1/history")).$("a:contains(Erase)").attr("href"));
    expect(asked.texts("main").join()).toMatch(
      /from 4 changes.*1 change also concerns other records.*No record has this key now/,
    );
    expect((await asked.form.save()).texts(".entry h2")).toEqual(["admin erased the history of order 1"]);
    expect(await stored()).not.toMatch(/PRIVATE|R1|Oslo/);
    expect(await app.db.values("regraft_change", "files", `"model" <> 'Tag' AND "files" <> '{}'`)).toEqual([]);

    const page = await app.user.get("/-/history");
    expect([page.texts(".entry h2"), page.texts(".entry-foot"), page.texts(".entry .button")]).toEqual([
      ["admin erased the history of order 1", "admin changed tag “Kept”", "admin changed order “R2”"],
      ["Part of this change was erased, so it cannot be undone"],
      ["Undo"],
    ]);
    const refused = await app.user.get(`${page.$("a.when").last().attr("href")}/undo`);
    expect([refused.status, (await app.user.get("/Parcel/4/history")).status]).toEqual([409, 404]);

    // The erasure cannot be erased, and a form that was saved is not saved again.
    await asked.form.save();
    expect([await headings("/Order/1/history"), (await form.save()).notices]).toEqual([
      ["admin erased the history of order 1"],
      expect.stringContaining("already saved"),
    ]);
  });

  test("of a part is erased alone, and two erasures at once put nothing back", async () => {
    await clear();
    const form = await app.user.open("/Order/1/edit");
    for (const label of ["a", "b", "d"]) {
      form.fill(form.row("label", label), { label: label === "d" ? "kept" : `PRIVATE ${label}` });
    }
    await form.set({ shipTo: "Bonn" }).save();
    const keys = await app.db.values("Parcel", "id", `"label" LIKE 'PRIVATE%'`);
    await Promise.all(keys.map(([id]) => erase(`/Parcel/${id}`)));
    expect(await stored()).not.toContain("PRIVATE");
    expect(readRowChanges(await app.user.get("/Order/1/history"))).toEqual([
      "Changed order “R1” Ship to Oslo → Bonn",
      "Changed parcel “kept” Label d → kept",
    ]);
    expect(await headings("/Parcel/4/history")).toHaveLength(1);
  });

  test("is erased by administrators only", async () => {
    await edit(app, "/Order/1", { shipTo: "Bonn" });
    const editor = await addSignedInUser(app.user, "ed", "editor");
    const [before, { formData }] = [await stored(), await editor.open("/-/password")];
    expect([
      (await editor.get("/Order/1/history")).html.includes("/erase"),
      (await editor.get("/Order/1/history/erase")).status,
      (await editor.post("/Order/1/history/erase", formData)).status,
      await stored(),
    ]).toEqual([false, 403, 403, before]);
  });

  test("is filtered by user, model and day, on every page, and only by what the user may see", async () => {
    await clear();
    const [user, packer] = [
      await addSignedInUser(app.user, "öda", "editor"),
      await addSignedInUser(app.user, "pat", "packer"),
    ];
    await edit({ user }, "/Tag/1", { name: "One" });
    await edit({ user }, "/Tag/2", { name: "Two" });
    await edit(app, "/Tag/3", { name: "Three" });
    const form = await user.open("/Order/1/edit");
    await form.set({ shipTo: "Bonn" }).fill(form.row("quantity", 10), { quantity: 11 }).save();
    await backdate(
      app.db,
      ["01T23:59:59.999", "02T00:00", "02T23:59:59.999", "03T00:00"].map((time) => Date.parse(`2024-03-${time}+09:00`)),
    );

    const found = async (query, who?) =>
      (await headings(`/-/history?${query}`, who)).map((text) => /“(.*)”/.exec(text)[1]).join();
    expect([
      await found("user=%C3%96D"),
      await found("user=%25"),
      await found("model=Tag"),
      await found("model=OrderLine"),
      await found("from=2024-03-02&to=2024-03-02"),
      await found("from=1000-01-01&to=9999-12-31&user=admin"),
      await found("model=OrderLine", packer),
    ]).toEqual(["R1,Two,One", "", "Three,Two,One", "Anvil", "Three,Two", "Three", ""]);

    const older = (await app.user.get("/-/history?user=%C3%B6da&model=Tag&to=2024-03-02&size=1"))
      .$("[rel=next]")
      .attr("href");
    const wrong = await app.user.get("/-/history?from=2024-02-30");
    expect([
      await headings(older),
      wrong.status,
      wrong.errors,
      (await packer.get("/-/history?model=Tag")).status,
    ]).toEqual([["öda changed tag “One”"], 400, { from: "Enter a date such as 2025-12-31." }, 400]);
  });

  test.runIf(provider === "sqlite")("offers the older entries when a search has stopped", async () => {
    await clear();
    await edit(app, "/Tag/1", { name: "One" });
    await backdate(app.db, [1000]);
    await app.db.script(`
      WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 10000)
      INSERT INTO regraft_change SELECT i, printf('1%021d', i), status, userId, 'bot', viewpoint, model, recordKey, undoes, complete, '[]', files, createdAt
      FROM n, regraft_change`);
    for (const query of ["user=admin", "model=Tag"]) {
      const page = await app.user.get(`/-/history?${query}`);
      expect([page.texts(".empty")[0], await headings(page.$("[rel=next]").attr("href"))]).toEqual([
        expect.stringContaining("among older ones"),
        ["admin changed tag “One”"],
      ]);
    }
  });
});

test("erasing follows a record to its former keys, but not to another record that had one of them", async () => {
  const db = await createTables("sqlite", `CREATE TABLE member (email TEXT PRIMARY KEY NOT NULL, note TEXT)`);
  const app = await open(db);
  await create(app, "member", { email: "a", note: "someone else" });
  await (await app.user.open("/member/a/delete")).save();
  await create(app, "member", { email: "a", note: "PRIVATE" });
  await edit(app, "/member/a", { email: "b" });
  await edit(app, "/member/b", { email: "c" });
  await (await app.user.open("/member/c/history/erase")).save();
  const page = await app.user.get("/-/history");
  expect([page.texts(".entry h2").map((text) => text.split(" ")[1]), page.html.includes("PRIVATE")]).toEqual([
    ["erased", "deleted", "created"],
    false,
  ]);
});

test("erasing follows a record that an undo brought back under a new key, and takes one holder of a key at a time", async () => {
  const db = await createTables("sqlite", `CREATE TABLE artist (id INTEGER PRIMARY KEY, name TEXT)`);
  const app = await open(db);
  const remove = async (id) => (await app.user.open(`/artist/${id}/delete`)).save();
  const names = async () =>
    [
      ...new Set(
        (await app.user.get("/-/history"))
          .texts("main")
          .join()
          .match(/First|Second|Third|Fourth/g),
      ),
    ].sort();
  await create(app, "artist", { name: "First" });
  await remove(1);
  await create(app, "artist", { name: "Second" });
  await edit(app, "/artist/1", { name: "Third" });
  const deleted = await remove(1);
  await create(app, "artist", { name: "Fourth" });
  await undo(deleted);
  await remove(2);
  await (await app.user.open("/artist/2/history/erase")).save();
  expect(await names()).toEqual(["First", "Fourth"]);

  const form = await app.user.open("/artist/1/history/erase");
  await form.save();
  const again = await form.save();
  expect([form.page.texts("main").join(), again.texts("main").join(), await names()]).toEqual([
    expect.stringMatching(/“Fourth”.*Older changes/),
    expect.stringMatching(/nothing more was erased.*an earlier one/),
    ["First"],
  ]);
  await again.form.save();
  expect(await names()).toEqual([]);
});
