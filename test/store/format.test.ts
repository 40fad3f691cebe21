import { readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { emptyDatabase } from "../support/databases.js";
import { openDriver } from "../support/drivers.js";
import { stateFolder } from "../support/servers.js";
import { serve } from "../support/site.js";
import { Visitor } from "../support/visitor.js";

const fixture = (name: string) => readFileSync(new URL(`../fixtures/${name}`, import.meta.url), "utf8");

test("state of format 1 opens whole: its password, its sign-in, its history and a form that was left open", async () => {
  const db = await emptyDatabase("sqlite");
  await db.script(
    "CREATE TABLE pet (id INTEGER PRIMARY KEY, name TEXT); INSERT INTO pet VALUES (1, 'Rex'), (2, 'Tom')",
  );
  const state = await openDriver("sqlite", join(stateFolder(db.folder), "state.db"));
  await state.script(fixture("state-1.sql"));
  await state.query("UPDATE regraft_session SET expiresAt = ?", new Date(Date.now() + 3_600_000));
  const users = await state.query("SELECT * FROM regraft_user");

  const app = await serve(db);
  onTestFinished(() => app.stop().then(state.close).then(db.drop));
  const { cookie, saved, open } = JSON.parse(fixture("state-1.json"));
  const browser = Object.assign(new Visitor(app.origin), { cookie });
  expect([
    (await browser.post("/pet/-/new", saved)).location,
    (await browser.post("/pet/1/edit", open)).location,
  ]).toEqual(["/pet/2", "/pet/1"]);
  expect([await db.values("pet", "id name"), await state.query("SELECT * FROM regraft_user")]).toEqual([
    [
      [1, "Max"],
      [2, "Tom"],
    ],
    users,
  ]);
});
