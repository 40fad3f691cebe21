import { expect, test } from "vitest";
import { createSlowView, shortenTimeLimits } from "../support/slow-view.js";
import { edit, open } from "../support/tables.js";

test("a slow SQLite read is stopped at its limit, while other reads and a save go on", async () => {
  shortenTimeLimits();
  const db = await createSlowView("sqlite");
  const app = await open(db);
  const finished = [];
  const note = (name) => (page) => (finished.push(name), page);

  const slow = app.user.get("/slow").then(note("slow"));
  const list = await app.user.get("/item?amount.max=0").then(note("list"));
  const saved = await edit(app, "/item/1", { amount: 9 });
  expect([list.texts(".count"), saved.status, finished[0]]).toEqual([["43 records"], 303, "list"]);
  expect([(await slow).status, (await slow).texts(".empty p")[0]]).toEqual([503, expect.stringContaining("2 seconds")]);
  expect(await db.values("item", "amount", "id = 1")).toEqual([[9]]);
  expect((await app.user.get("/item?amount.min=9")).texts(".count")).toEqual(["1 record"]);
});
