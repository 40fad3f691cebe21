import { expect, test } from "vitest";
import { createTables, open } from "../support/tables.js";
import { Form, Visitor } from "../support/visitor.js";

test("a save that finishes after signing out does not bring the session back", async () => {
  const db = await createTables(
    "sqlite",
    "CREATE TABLE Book (id integer PRIMARY KEY, title text); INSERT INTO Book VALUES (1, 'Atlas')",
    { models: "model Book {\n id Int @id\n title String?\n}" },
  );
  let signOutStatus;
  // The hook signs out while the save's request still holds the session that it loaded.
  const beforeSave = async () => {
    signOutStatus ??= (await signOut.submit()).status;
  };
  const { user, origin } = await open(db, { models: { Book: { hooks: { beforeSave } } } }, "mounted");
  const { cookie } = user;
  const signOut = new Form(await user.get("/"), "form[action$='/logout']");
  const [slow, later] = [await user.open("/Book/1/edit"), await user.open("/Book/1/edit")];
  await slow.set({ title: "Slow" }).submit();

  const copyOfCookie = () => Object.assign(new Visitor(origin, user.base), { cookie });
  const list = await copyOfCookie().get("/Book");
  expect([signOutStatus, list.status, list.location]).toEqual([303, 303, expect.stringContaining("/-/login")]);
  await later.set({ title: "Later" }).submit(copyOfCookie());
  expect(await db.values("Book", "title")).toEqual([["Slow"]]);
});
