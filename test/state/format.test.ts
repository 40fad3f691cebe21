import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createEmptyDatabase } from "../support/databases.js";
import { openDriver } from "../support/drivers.js";
import { codeOf, turnOn } from "../support/second-factor.js";
import { prepareStateFolder } from "../support/servers.js";
import { serve } from "../support/site.js";
import { undo } from "../support/team.js";
import { Visitor, password } from "../support/visitor.js";

const fixture = (name: string) => readFileSync(new URL(`../fixtures/${name}`, import.meta.url), "utf8");

test.each(["beside", "inside"])("state of format 1 %s the database still works, with no migration", async (where) => {
  const db = await createEmptyDatabase("sqlite");
  await db.script(`
    CREATE TABLE pet (id INTEGER PRIMARY KEY, name TEXT, photo BLOB, password TEXT);
    CREATE TABLE pet_visit (id INTEGER PRIMARY KEY, pet INTEGER NOT NULL REFERENCES pet ON DELETE CASCADE, reason TEXT);
    INSERT INTO pet (id, name) VALUES (1, 'Rex'), (3, 'Kit'), (4, 'Tom')`);
  const state = await openDriver(
    "sqlite",
    where === "inside" ? db.address : join(prepareStateFolder(db.folder), "state.db"),
  );
  await state.script(fixture("state-1.sql"));
  await state.query("UPDATE regraft_session SET expiresAt = ?", new Date(Date.now() + 3_600_000));
  const users = await state.query("SELECT * FROM regraft_user");
  const readTables = () => state.query("SELECT sql FROM sqlite_master");
  const tables = await readTables();

  const app = await serve(db);
  onTestFinished(() => app.stop().then(state.close).then(db.drop));
  const { cookie, saved, open } = JSON.parse(fixture("state-1.json"));
  const browser = Object.assign(new Visitor(app.origin), { cookie });
  expect((await browser.get("/-/history")).texts(".row-change summary, .entry-foot")).toEqual([
    "Deleted pet “Old”",
    "Deleted pet visit 1",
    "Changed pet “Kit”",
    "This undid an earlier change",
    "Changed pet “Cat”",
    expect.stringContaining("Undone by admin, 2026-12-21"),
    "Added pet “Tom”",
  ]);
  expect((await browser.get("/-/users")).texts("tbody tr")[1]).toMatch(/^vera vet Pet: 1/);

  expect([
    (await browser.post("/pet/-/new", saved)).location,
    (await browser.post("/pet/1/edit", open)).location,
  ]).toEqual(["/pet/4", "/pet/1"]);
  expect((await browser.get("/pet/1")).notices).toContain("Saved");
  await undo(await browser.get("/pet/2/history"));
  expect((await db.query("SELECT id, name, length(photo) FROM pet")).map(Object.values)).toEqual([
    [1, "Max", null],
    [2, "Old", 80],
    [3, "Kit", null],
    [4, "Tom", null],
  ]);
  expect([await db.values("pet_visit", "pet reason"), await state.query("SELECT * FROM regraft_user")]).toEqual([
    [[2, "Paw"]],
    users,
  ]);

  await (await browser.open("/pet/2/history/erase")).save();
  expect((await browser.get("/-/history?model=pet_visit")).texts(".entry")).toEqual([]);
  const { key } = await turnOn(await browser.get("/-/second-factor"), { password });
  await (await (await new Visitor(app.origin).signIn()).open("/-/second-factor")).set({ code: codeOf(key, 1) }).save();
  expect(await readTables()).toEqual(tables);
});
