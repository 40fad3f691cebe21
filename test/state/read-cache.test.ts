import Database from "libsql";
import { expect, onTestFinished, test, vi } from "vitest";
import { ReadCache } from "../../src/state/read-cache.js";
import { createTables, edit, open } from "../support/tables.js";

const tables = "CREATE TABLE book (id integer PRIMARY KEY, name text); INSERT INTO book VALUES (1, 'Emma')";

test("a result is kept until the next commit, and not at all if one came during its read", async () => {
  const db = await createTables("sqlite", tables);
  const cache = new ReadCache(db.address);
  onTestFinished(() => cache.close());
  const read = vi.fn(async () => (await db.values("book", "name"))[0][0]);
  expect([await cache.get("a", read), await cache.get("a", read), read.mock.calls.length]).toEqual(["Emma", "Emma", 1]);

  await db.query("UPDATE book SET name = 'Kim'");
  const readBeforeWrite = async () => {
    const name = await read();
    await db.query("UPDATE book SET name = 'Ada'");
    await cache.get("b", read);
    return name;
  };
  expect([await cache.get("a", readBeforeWrite), await cache.get("a", read)]).toEqual(["Kim", "Ada"]);
});

test.each(["regraft_session", "regraft_user"])("emptying %s from outside ends a sign-in at once", async (table) => {
  const { user, site } = await open(await createTables("sqlite", tables));
  expect([(await user.get("/book")).status, (await user.get("/book")).status]).toEqual([200, 200]);
  const state = new Database(site.store.file);
  state.exec(`DELETE FROM ${table}`);
  state.close();
  expect((await user.get("/book")).headers.get("location")).toContain("/-/login");
});

test("a save stores its session once", async () => {
  const app = await open(await createTables("sqlite", tables));
  const update = vi.spyOn(app.site.store.sessions, "update");
  expect([(await edit(app, "/book/1", { name: "Kim" })).status, update.mock.calls.length]).toEqual([303, 1]);
});
