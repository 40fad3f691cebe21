import { expect, test } from "@playwright/test";
import { createEmptyDatabase } from "../support/databases.js";
import { startProcess, prepareStateFolder } from "../support/servers.js";
import { save, signIn } from "./demo.js";

// In the DOM, a control shadows the form's property of the same name, such as `form.action`.
const names = ["action", "after", "before", "children", "dataset", "elements", "matches", "method", "reset", "submit"];

test("columns that are named like a form's own properties leave the scripts working", async ({ page }) => {
  const db = await createEmptyDatabase("sqlite");
  await db.script(`CREATE TABLE run (id INTEGER PRIMARY KEY, ${names.map((name) => `"${name}" VARCHAR(9)`).join()});
    CREATE TABLE run_step (id INTEGER PRIMARY KEY, run_id INTEGER NOT NULL REFERENCES run ON DELETE CASCADE, label VARCHAR(9), size INTEGER);
    INSERT INTO run (id) VALUES (1); INSERT INTO run_step VALUES (1, 1, 'old', 0)`);
  const server = await startProcess([db.address, "--state", prepareStateFolder(db.folder)], { cwd: db.folder });
  const errors = [];
  page.on("pageerror", ({ message }) => errors.push(message));
  try {
    await page.goto(`${server.origin}/run/1/edit`);
    await signIn(page);
    await page.getByLabel("After").fill("late");
    await page.waitForLoadState();
    await page.getByLabel("Label").focus();
    await page.evaluate(`{
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", "a\\t1\\nb\\t2");
      document.dispatchEvent(new ClipboardEvent("paste", { clipboardData }));
    }`);
    await expect(page.locator(".announcement")).toHaveText("Rows pasted: 2.");
    await save(page);
    await expect(page.locator(".notice")).toContainText("Saved");
    expect([errors, await db.values("run", "after"), await db.values("run_step", "label size")]).toEqual([
      [],
      [["late"]],
      [
        ["a", 1],
        ["b", 2],
      ],
    ]);
  } finally {
    await server.stop();
    await db.drop();
  }
});
