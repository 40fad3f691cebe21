import { expect, test } from "@playwright/test";
import { createEmptyDatabase } from "../support/databases.js";
import { prepareStateFolder, startProcess } from "../support/servers.js";
import { save, signIn } from "./demo.js";

const names = Array.from({ length: 400 }, (_, index) => `answer_to_question_${index + 1}`);

test("a table of 400 columns is searched, filtered, edited and deleted from", async ({ page }) => {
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

    await page.locator(".row-link a").click();
    await control(names[398]).fill("yes");
    await save(page);
    await expect(page.locator(".notice")).toContainText("Saved");
    expect(await db.values("survey", `id ${names[398]}`, "id = 3")).toEqual([[3, "yes"]]);
    await page.locator("a", { hasText: /^Delete$/ }).click();
    await page.getByRole("button", { name: "Delete" }).click();
    await expect(page.locator(".notice")).toContainText("Deleted");
    expect(await db.values("survey", "id")).toEqual([[1], [2]]);
  } finally {
    await server.stop();
    await db.drop();
  }
});
