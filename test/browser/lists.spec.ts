import { expect } from "@playwright/test";
import { test } from "./demo.js";

test("a column is typed and pasted in a list, and saved once", async ({ page, demo }) => {
  await page.goto("/Product?id.min=30&size=4");
  const cell = (label: string, row: number) => page.getByLabel(`${label} of`).nth(row);
  await page.locator("[name=_key]").first().check();
  await expect(page.locator(".unsaved")).toBeHidden();

  await cell("Stock", 0).focus();
  await page.keyboard.press("Control+a");
  for (const key of ["7", "1", "Enter", "7", "2", "ArrowDown"]) await page.keyboard.press(key);
  await page.keyboard.press("ArrowLeft");
  await expect(cell("Price", 2)).toBeFocused();
  const paste = (text: string) =>
    page.evaluate((text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      document.activeElement.dispatchEvent(
        new ClipboardEvent("paste", { clipboardData, bubbles: true, cancelable: true }),
      );
    }, text);
  await paste("12\r\n");
  await expect(cell("Price", 2)).toHaveValue("12");
  await paste("1.5\t73\n2.5\t74\n3.5\t75\n");
  await expect(page.locator(".announcement")).toHaveText(
    "Rows pasted: 2. Some rows lay past the last row, and were left out.",
  );
  await expect(page.locator("td.changed")).toHaveCount(6);
  await page.keyboard.press("Control+s");
  await expect(page.locator(".notice")).toContainText("Changed 4 products.");
  const rows = await demo.db.query(`SELECT "stock" FROM "Product" WHERE "id" BETWEEN 30 AND 33 ORDER BY "id"`);
  expect(rows.map(({ stock }) => Number(stock))).toEqual([71, 72, 73, 74]);
});

test("a summary is built, pinned and followed to its rows by clicking", async ({ page, demo }) => {
  await expect(page.locator(".figure:has(.figure-value) h2")).toHaveText([
    "Sales by month",
    "Open orders",
    "Low stock",
  ]);
  await page.goto("/Shipment");
  await page.getByRole("link", { name: "Summary" }).click();
  await page.getByLabel("Grouped by").selectOption("Carrier");
  await page.getByRole("button", { name: "Show" }).click();
  await page.getByRole("link", { name: "Save view" }).click();
  await page.getByRole("button", { name: "Save", exact: true }).click();

  const [{ count }] = await demo.db.query(`SELECT count(*) AS count FROM "Shipment" WHERE "carrier" = 'POST'`);
  await page.locator(".figure", { hasText: "Shipments by carrier" }).locator("svg a[href$=POST]").click();
  await expect(page.locator(".count")).toHaveText(`${Number(count).toLocaleString("en")} records`);
  await page.goto("/-/views");
  await page.getByRole("button", { name: "Unpin" }).click();
  await expect(page.locator(".notice")).toContainText("no longer");
});
