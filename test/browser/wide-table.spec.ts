import { readFileSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { createEmptyDatabase } from "../support/databases.js";
import { prepareStateFolder, startProcess } from "../support/servers.js";
import { save, signIn } from "./demo.js";

const names = Array.from({ length: 400 }, (_, index) => `answer_to_question_${index + 1}`);

test("a table of 400 columns works on every screen", async ({ page }) => {
  const db = await createEmptyDatabase("sqlite");
  await db.script(`CREATE TABLE survey (id INTEGER PRIMARY KEY, ${names.map((name) => `${name} VARCHAR(20)`).join()});
    INSERT INTO survey (id, ${names[399]}) VALUES (1, 'teapot'), (2, 'mug'), (3, 'teacup')`);
  const server = await startProcess([db.address, "--state", prepareStateFolder(db.folder)], { cwd: db.folder });
  const control = (name: string) => page.locator(`[name="${name}"]`);
  try {
    await page.goto(`${server.origin}/survey`);
    await signIn(page);
    await page.locator("main [name=q]").fill("tea");
    await page.keyboard.press("Enter");
    await expect(page.locator(".count")).toHaveText("2 records");
    await page.locator("summary", { hasText: "Filter" }).click();
    await control(`${names[399]}.has`).fill("cup");
    await page.keyboard.press("Enter");
    await expect(page).toHaveURL(`${server.origin}/survey?q=tea&${names[399]}.has=cup`);

    const list = page.url();
    await page.getByRole("link", { name: "Summary" }).click();
    await page.getByLabel("Grouped by").selectOption(names[399]);
    await page.getByRole("button", { name: "Show" }).click();
    await expect(page.locator(".summary-table tbody tr")).toHaveText(["teacup 1"]);
    await page.getByRole("link", { name: "Save view" }).click();
    await save(page);
    await expect(page.locator(".figure-value")).toContainText("1");

    await page.goto(list);
    await page.locator("summary", { hasText: "Columns" }).click();
    await page.locator("[name=col]").evaluateAll((boxes) => boxes.forEach((box) => (box.checked = true)));
    await page.getByRole("button", { name: "Apply" }).click();
    await expect(page.locator("thead th")).toHaveCount(402);
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      page
        .locator("summary", { hasText: "Export" })
        .click()
        .then(() => page.getByRole("link", { name: "CSV" }).first().click()),
    ]);
    await page.getByRole("link", { name: "Import" }).click();
    await page
      .getByLabel("file")
      .setInputFiles({ name: "a.csv", mimeType: "text/csv", buffer: readFileSync(await download.path()) });
    await page.getByRole("button", { name: "Preview" }).click();
    await expect(page.locator("main")).toContainText("Left alone 1");

    await page.getByRole("link", { name: "Surveys" }).last().click();
    await page.locator(".row-link a").click();
    await control(names[398]).fill("yes");
    await save(page);
    await expect(page.locator(".notice")).toContainText("Saved");
    expect(await db.values("survey", `id ${names[398]}`, "id = 3")).toEqual([[3, "yes"]]);
    await page.getByRole("link", { name: "History" }).click();
    await expect(page.locator(".row-change")).toContainText("yes");
    await page.goBack();
    await page.locator("a", { hasText: /^Delete$/ }).click();
    await page.getByRole("button", { name: "Delete" }).click();
    await expect(page.locator(".notice")).toContainText("Deleted");
    expect(await db.values("survey", "id")).toEqual([[1], [2]]);
    await page.getByRole("link", { name: "Undo" }).click();
    await page.getByRole("button", { name: "Undo" }).click();
    await expect(page.locator(".notice")).toBeVisible();

    await page.goto(`${server.origin}/survey`);
    await page.getByLabel("Select all on this page").check();
    await control("_do").selectOption(`set.${names[300]}`);
    await page.getByRole("button", { name: "Continue" }).click();
    await control(names[300]).fill("all");
    await page.getByRole("button", { name: "Preview" }).click();
    await page.getByRole("button", { name: "Save these changes" }).click();
    await expect(page.locator(".notice")).toContainText("Changed 3");
    expect(await db.values("survey", `${names[300]} ${names[398]}`, "id = 3")).toEqual([["all", "yes"]]);
  } finally {
    await server.stop();
    await db.drop();
  }
});
