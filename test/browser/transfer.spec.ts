import { readFileSync } from "node:fs";
import { expect } from "@playwright/test";
import { test } from "./demo.js";
import { upload } from "./screens.js";

test("a list is exported, edited, imported after choosing the date order, and undone", async ({ page, demo }) => {
  const hired = async () => (await demo.rows(`SELECT date(hiredOn) FROM "Employee" WHERE id = 1`))[0][0];
  const before = await hired();
  await page.goto("/Employee?col=id&col=hiredOn&sort=id");
  await page.getByText("Export", { exact: true }).click();
  const [download] = await Promise.all([
    page.waitForEvent("download"),
    page.getByRole("group", { name: "The columns of this list" }).getByRole("link", { name: "CSV" }).click(),
  ]);
  await upload(page, "Employee", readFileSync(await download.path(), "utf8").replace(before, "03/04/2011"));
  await page.getByRole("radio", { name: "day first" }).check();
  await page.locator(".conflicts").getByRole("button").click();
  await page.getByRole("button", { name: "Import 1 record" }).click();
  await expect(page.locator(".notice")).toContainText("Imported: 0 added, 1 changed.");
  expect(await hired()).toBe("2011-04-03");

  await page.getByRole("link", { name: "Undo" }).click();
  await page.getByRole("button", { name: "Undo" }).click();
  await expect.poll(hired).toBe(before);
});

test("a slow import shows its progress, and then continues to the result automatically", async ({ page, demo }) => {
  await upload(page, "Tag", "name\nSlow to come");
  // The save has to wait for this lock, and so takes long on any machine.
  await demo.db.query("BEGIN IMMEDIATE");
  let html;
  await page.route(
    "**/-/import/**",
    async (route) => {
      const response = await route.fetch({ maxRedirects: 0 });
      html = await response.text();
      await route.fulfill({ response });
    },
    { times: 1 },
  );
  const answer = page.waitForResponse((response) => response.request().method() === "POST");
  await page.getByRole("button", { name: "Import 1 record" }).click({ noWaitAfter: true });
  await page.waitForTimeout(2800);
  await demo.db.query("COMMIT");
  expect([(await answer).status(), await page.getByText("Imported: 1 added").innerText()]).toEqual([
    202,
    expect.any(String),
  ]);
  expect(await demo.rows(`SELECT count(*) FROM "Tag" WHERE name = 'Slow to come'`)).toEqual([[1]]);

  // Render the progress page as it is before its last chunk arrives, with the document still open.
  const unfinished = html.slice(0, html.indexOf('<div><meta http-equiv="refresh"'));
  await page.evaluate(`document.open(); document.write(${JSON.stringify(unfinished)})`);
  const steps = page.locator(".steps > *");
  await expect(steps.last()).toHaveCSS("margin-top", "12px");
  await expect(steps.last()).toBeVisible();
  await page.evaluate(`document.write("<label>Further <progress></progress></label>")`);
  await expect(steps.last()).toHaveText("Further");
  expect((await steps.last().boundingBox()).y).toBe((await steps.first().boundingBox()).y);
});
