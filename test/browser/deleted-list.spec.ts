import { expect, test } from "@playwright/test";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { prepareStateFolder, startProcess } from "../support/servers.js";
import { findViolations } from "./axe.js";
import { signIn } from "./demo.js";

test("a soft-deleted record is restored from its list", async ({ page }) => {
  const db = await createDatabase("sqlite", { ...shop, config: { models: { Order: { softDelete: "rush" } } } });
  await db.query(`UPDATE "Order" SET "rush" = true`);
  const server = await startProcess([db.address, "--state", prepareStateFolder(db.folder)], { cwd: db.folder });
  try {
    await page.goto(`${server.origin}/Order?deleted=on`);
    await signIn(page);
    await page.locator("[name=_key]").first().check();
    expect(await findViolations(page)).toEqual([]);
    await page.getByRole("button", { name: "Restore" }).click();
    await expect(page.locator(".notice")).toBeVisible();
    expect(await db.values("Order", "rush")).toEqual([[0], [1]]);
  } finally {
    await server.stop();
    await db.drop();
  }
});
