import { expect } from "@playwright/test";
import { password } from "../support/visitor.js";
import { save, test } from "./demo.js";

test("a sales representative is added, sees only their own orders, and undoes a delete without script", async ({
  page,
  browser,
  demo,
}) => {
  await page.getByRole("link", { name: "Users" }).click();
  await page.getByRole("link", { name: "Add user" }).click();
  await page.getByLabel("User name").fill("sam");
  await page.getByLabel("Role").selectOption("sales");
  await page.getByLabel("Employee ID").fill("5");
  await page.getByLabel("Password").fill(password);
  await save(page);
  await expect(page.getByRole("status")).toContainText("Added the user");

  const context = await browser.newContext({ baseURL: demo.origin, javaScriptEnabled: false });
  const sam = await context.newPage();
  await sam.goto("/Order");
  await sam.getByLabel("User name").fill("sam");
  await sam.getByLabel("Password").fill(password);
  await sam.getByRole("button", { name: "Sign in" }).click();
  const [[count, own]] = await demo.rows(`SELECT count(*), min(id) FROM "Order" WHERE salesRepId = 5`);
  const [[other]] = await demo.rows(`SELECT min(id) FROM "Order" WHERE salesRepId = 6`);
  await expect(sam.locator(".count")).toHaveText(`${count} records`);
  expect((await sam.goto(`/Order/${other}`)).status()).toBe(404);

  const state = () =>
    Promise.all(
      [
        `OrderLine WHERE orderId = ${own}`,
        `Parcel p JOIN Shipment s ON s.id = shipmentId WHERE orderId = ${own}`,
        "Product",
      ].map((from) => demo.rows(`SELECT * FROM ${from} ORDER BY 1, 2`)),
    );
  const before = await state();
  await sam.goto(`/Order/${own}/delete`);
  await sam.getByRole("button", { name: "Delete" }).click();
  await sam.getByRole("link", { name: "Undo" }).click();
  await expect(sam.locator(".row-change").first()).toContainText("Bring back order");
  expect((await state())[0]).toEqual([]);
  await sam.getByRole("button", { name: "Undo" }).click();
  await expect(sam.getByRole("status")).toContainText("Undid the change");
  expect(await state()).toEqual(before);

  await sam.getByRole("link", { name: "History" }).click();
  await expect(sam.locator(".entry h2")).toHaveText([/sam brought back order/, /sam deleted order/]);
  await context.close();
});
