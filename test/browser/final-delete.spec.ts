import { readFileSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { createEmptyDatabase } from "../support/databases.js";
import { prepareStateFolder, startProcess } from "../support/servers.js";
import { signIn } from "./demo.js";
import { findViolations } from "./axe.js";

const pages = { single: "/job/1/delete", bulk: "/job/-/bulk?_do=delete&_key=1" };

for (const [kind, path] of Object.entries(pages)) {
  for (const javaScriptEnabled of [true, false]) {
    test.describe(`with JavaScript ${javaScriptEnabled ? "on" : "off"}`, () => {
      test.use({ javaScriptEnabled });

      test(`a ${kind} delete that cannot be undone offers downloads, and needs a tick`, async ({ page }) => {
        const db = await createEmptyDatabase("sqlite");
        await db.script(`CREATE TABLE job (id INTEGER PRIMARY KEY, name TEXT); INSERT INTO job VALUES (1, 'Nightly');
          CREATE TABLE step (id INTEGER PRIMARY KEY, job INTEGER REFERENCES job ON DELETE CASCADE);
          CREATE TABLE log (job INTEGER REFERENCES job ON DELETE CASCADE); INSERT INTO log VALUES (1);
          WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i <= 10000) INSERT INTO step SELECT i, 1 FROM n`);
        const server = await startProcess([db.address, "--state", prepareStateFolder(db.folder)], { cwd: db.folder });
        try {
          await page.goto(server.origin + path);
          await signIn(page);
          await expect(page.locator(".downloads button")).toHaveText(["Jobs", "Logs", "Steps"]);
          if (javaScriptEnabled) expect(await findViolations(page)).toEqual([]);
          const [download] = await Promise.all([
            page.waitForEvent("download"),
            page.locator(".downloads").getByText("Steps").click(),
          ]);
          expect(JSON.parse(readFileSync(await download.path(), "utf8"))).toHaveLength(10_001);
          await page.locator("main button.danger").click();
          await expect(page.locator("input[name=_final]:invalid")).toBeFocused();
          await page.getByLabel("I understand that this cannot be undone.").check();
          await page.locator("main button.danger").click();
          await page.waitForURL(/\/job$/);
          expect(await db.values("step", "id")).toEqual([]);
        } finally {
          await server.stop();
          await db.drop();
        }
      });
    });
  }
}
