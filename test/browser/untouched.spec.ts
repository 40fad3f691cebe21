import { readFileSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { createEmptyDatabase } from "../support/databases.js";
import { startProcess, prepareStateFolder } from "../support/servers.js";
import { save, signIn } from "./demo.js";

// The other tests simulate what a browser posts. This one uses a real browser, on the most unusual values.
test("a real browser saves legacy records without changing a byte", async ({ page }) => {
  const db = await createEmptyDatabase("sqlite");
  await db.script(readFileSync("test/fixtures/legacy.sql", "utf8"));
  await db.script(
    `INSERT INTO Sales (Made, Due) VALUES ('2020-01-01 10:00:00.120', '0001-01-01'), ('2020-01-01 10:00:30', '9999-12-31')`,
  );
  const before = readFileSync(db.address);
  const server = await startProcess([db.address, "--state", prepareStateFolder(db.folder)], { cwd: db.folder });
  try {
    await page.goto(server.origin);
    await signIn(page);
    const paths = [];
    for (const model of ["Clients", "Sales", "strays", "fund"]) {
      await page.goto(`${server.origin}/${model}`);
      paths.push(...(await page.locator(".row-link a").evaluateAll((links) => links.map((link) => link.href))));
    }
    for (const path of paths) {
      await page.goto(path);
      await save(page);
      await expect(page.getByRole("status"), path).toHaveText("There was nothing to save.");
    }
    expect([paths.length, readFileSync(db.address).equals(before)]).toEqual([15, true]);
  } finally {
    await server.stop();
    await db.drop();
  }
});
