import { randomBytes } from "node:crypto";
import { describe, expect, test } from "vitest";
import { studio } from "../fixtures/studio.js";
import { tangles } from "../fixtures/tangles.js";
import { useTypes } from "../support/both-ways.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";
import { readRowChanges, undo, openUndoPreview, useTeam } from "../support/team.js";

describe.each(providers)("undo with options on %s", (provider) => {
  const events = [];
  const hooks = {
    beforeSave({ action, before, after, set, refuse, user }) {
      events.push(`${action} by ${user.name}`);
      if (before?.stage === "signed") refuse("It is signed.");
      if (before && after?.urgent && !before.urgent) set({ internal: "rushed" });
    },
    async afterSave({ tx, after }) {
      if (after?.name === "Vanish") await tx.project.delete({ where: { id: after.id } });
    },
  };
  const models = {
    Project: { inline: ["tasks"], links: ["people"], fields: { internal: { hidden: true } }, hooks },
    Task: { softDelete: "removed" },
    Client: { softDelete: "gone" },
  };
  const team = useTeam(provider, studio, { models });
  const open = (path) => team.admin.open(path);

  test("runs hooks, reverts what they set, and can be refused by one", async () => {
    const before = await team.db.dump();
    await undo(await (await open("/Project/1/edit")).set({ urgent: "on" }).save());
    expect([events.slice(-2), await team.db.dump()]).toEqual([["update by admin", "update by admin"], before]);
    const preview = await openUndoPreview(await (await open("/Project/1/edit")).set({ stage: "signed" }).save());
    const page = await preview.form.submit();
    expect([page.status, page.texts(".notice li"), await team.db.values("Project", "stage", `"id" = 1`)]).toEqual([
      422,
      ["Project “Bridge”: It is signed."],
      [["signed"]],
    ]);
  });

  test.each([
    ["a soft delete", "/Client/1/delete", (form) => form],
    ["a soft delete of a row", "/Project/1/edit", (form) => form.remove(form.row("title", "Draw"))],
    ["a row that was picked away from another parent", "/Project/1/edit", (form) => form.set({ people: [2, 3] })],
    ["a delete with hidden fields and rows", "/Project/2/delete", (form) => form],
  ])("reverts %s", async (_name, path, edit) => {
    await team.db.insert("Task", [{ id: 3, projectId: 2, title: "Old", removed: true }]);
    await team.db.query(`UPDATE "Project" SET "internal" = '', "owner" = ' two\r\nlines '`);
    const before = await team.db.dump();
    const saved = await edit(await open(path)).save();
    const after = await team.db.dump();
    const undone = await undo(saved);
    expect(await team.db.dump()).toEqual(before);
    await undo(undone);
    expect([await team.db.dump(), after]).toEqual([after, expect.not.objectContaining(before)]);
  });

  test("brings back a record that a hook deleted", async () => {
    await undo(await (await open("/Project/1/edit")).set({ name: "Vanish" }).save());
    expect([await team.db.values("Project", "name"), await team.db.values("Task", "title")]).toEqual([
      [["Bridge"], ["Canal"]],
      [["Build"], ["Draw"]],
    ]);
  });

  test("brings back a file, and says when one is too large to keep", async () => {
    const file = randomBytes(3000);
    await team.db.insert("Note", [
      { id: "small", file },
      { id: "large", file: randomBytes(5_000_001) },
    ]);
    const saved = await (await open("/Note/small/edit")).set({ file: new File([randomBytes(200)], "new") }).save();
    expect(readRowChanges(await team.admin.get("/Note/small/history"))).toEqual([
      "Changed note small File File, 3 KB → File, 200 bytes",
    ]);
    await undo(saved);
    await undo(await (await open("/Note/small/delete")).save());
    expect(Buffer.from((await team.db.query(`SELECT "file" FROM "Note" WHERE "id" = 'small'`))[0].file)).toEqual(file);
    expect((await team.admin.get("/Note/large/delete")).texts(".outlook")).toEqual([
      expect.stringContaining("does not keep: file (note)"),
    ]);
  });
});

describe.each(providers)("undo with overlapping and changing keys on %s", (provider) => {
  const app = useSite(provider, tangles);

  test.each(["/Box/1", "/Doc/1,1", "/Bill/1", "/Trip/1"])("brings back %s", async (path) => {
    await app.db.query(`UPDATE "Box" SET "mainId" = 2`);
    const before = await app.db.dump();
    await undo(await (await app.user.open(`${path}/delete`)).save());
    expect(await app.db.dump()).toEqual(before);
  });

  test("reverts a reorder of rows whose position is in their key", async () => {
    const [before, form] = [await app.db.dump(), await app.user.open("/Bill/1/edit")];
    await undo(await form.fill(form.row("what", "Anvil"), { lineNo: 3, amount: 5 }).save());
    expect(await app.db.dump()).toEqual(before);
  });
});

describe.each(providers)("undo of every column type on %s", (provider) => {
  const app = useTypes(provider, "served", { timeZone: "Asia/Tokyo", locale: "de", language: "en" });
  const row = async () =>
    JSON.stringify(await app.db.query(`SELECT * FROM "Thing"`), (_name, value) =>
      typeof value === "bigint" ? `${value}` : value,
    );
  const stored = {
    short: "''",
    words: "' a\r\nb '",
    count: "-4",
    big: "9007199254740993",
    ratio: "0.1",
    single: "0.1",
    price: "83261.85",
    wide: "1.000000001",
    cash: "12.5",
    maybe: "false",
    day: "'2020-02-29'",
    at: "'2020-01-02 03:04:05.678'",
    clock: "'23:59:58'",
    year: "1999",
    data: `'{"b": 1, "a": [null]}'`,
    mood: "'so so'",
    moods: "'{}'",
    moments: "'{}'",
    documents: "'{}'",
    labels: `'{"", " x"}'`,
    numbers: "'{1,2}'",
    address: "'10.0.0.1'",
    made: "'2020-01-02 03:04:05.678'",
  };
  const typed = {
    short: "x",
    words: "",
    count: "7",
    big: "1",
    ratio: "2,5",
    price: "1",
    maybe: "",
    day: "2021-01-01",
    at: "2021-01-01T00:00",
    data: '{"z":1,"y":2}',
    mood: "GLAD",
    labels: "q",
  };

  test("restores each value exactly, after an edit and after a delete", async () => {
    await app.db.thing(Object.fromEntries(Object.entries(stored).filter(([name]) => app.db.has(name))));
    const before = await row();
    await undo(await (await app.edit(typed)).save());
    const values = (text) =>
      JSON.parse(text).map((each) => ({
        ...each,
        data: typeof each.data === "string" ? JSON.parse(each.data) : each.data,
        at: each.at.slice(0, 23).replace("T", " "),
        made: 0,
        day: each.day.slice(0, 10),
      }));
    expect(values(await row())).toEqual(values(before));
    const form = await app.user.open("/Thing/1/delete");
    expect(form.page.texts(".outlook")).toEqual(["You can undo this afterwards, from the history."]);
    await undo(await form.save());
    expect(values(await row())).toEqual(values(before));
  });
});
