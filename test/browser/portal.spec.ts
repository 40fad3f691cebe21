import { spawn } from "node:child_process";
import { on, once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { expect, test } from "@playwright/test";
import { createDemo } from "../support/demo.js";
import { openDriver } from "../support/drivers.js";
import { password } from "../support/visitor.js";
import { save, signIn } from "./demo.js";
import { findViolations } from "./axe.js";

let folder, server, db, origin, email;

test.beforeAll(async () => {
  folder = mkdtempSync(join(tmpdir(), "regraft-portal-"));
  const file = join(folder, "demo.db");
  createDemo(file);
  server = spawn(process.execPath, ["--import", "tsx", "examples/portal/main.ts", file], {
    env: { ...process.env, TSX_TSCONFIG_PATH: "examples/tsconfig.json", PORT: "0", REGRAFT_ADMIN_PASSWORD: password },
    stdio: ["ignore", "pipe", "inherit"],
  });
  let output = "";
  for await (const [chunk] of on(server.stdout, "data", { close: ["end"] })) {
    if ((output += chunk).includes("with the password")) break;
  }
  [, origin, email] = /is at (\S+),[^]* as (\S+),/.exec(output);
  db = await openDriver("sqlite", file);
});

test.afterAll(async () => {
  server.kill();
  await Promise.all([once(server, "exit"), db.close()]);
  rmSync(folder, { recursive: true, force: true });
});

async function signInAsCustomer(page) {
  await page.goto(origin);
  await page.getByLabel("Email").fill(email);
  await page.getByLabel("Password").fill("demo");
  await page.getByRole("button", { name: "Sign in" }).click();
  await page.waitForURL("**/orders");
}

test("a customer and a clerk edit one order at once, and both edits are kept", async ({ page, browser }) => {
  const errors = [];
  page.on("pageerror", (error) => errors.push(error.message));
  await signInAsCustomer(page);
  expect(await findViolations(page)).toEqual([]);
  await page.locator("table a").first().click();
  await page.waitForURL(/orders\/\d+$/);
  const id = Number(page.url().split("/").at(-1));

  const clerk = await browser.newPage();
  await clerk.goto(`${origin}/admin/Order/${id}/edit`);
  await signIn(clerk);
  await clerk.getByLabel("Freight").fill("17.25");
  await clerk.getByLabel("Notes").fill("Call first");
  await page.getByLabel("Ship to").fill("Quay 4, Galway");
  await page.getByLabel("Quantity").first().fill("1");
  expect(await findViolations(page)).toEqual([]);
  await save(clerk);
  await expect(clerk.locator(".notice")).toContainText("Saved");
  await page.locator(".form-buttons .primary").click();
  await expect(page.getByRole("status").last()).toContainText("Call first");

  const [order] = await db.query(`SELECT "shipTo", "freight", "notes" FROM "Order" WHERE "id" = ${id}`);
  expect([order, errors]).toEqual([{ shipTo: "Quay 4, Galway", freight: 17.25, notes: "Call first" }, []]);
  expect(await db.query(`SELECT "quantity" FROM "OrderLine" WHERE "orderId" = ${id}`)).toContainEqual({ quantity: 1 });
  await clerk.close();
});

for (const javaScriptEnabled of [true, false]) {
  test(`a customer adds lines to a new order, ${javaScriptEnabled ? "with" : "without"} script`, async ({
    browser,
  }) => {
    const page = await browser.newPage({ javaScriptEnabled });
    await signInAsCustomer(page);
    await page.goto(`${origin}/orders/new`);
    const address = `Script ${javaScriptEnabled}`;
    await page.getByLabel("Ship to").fill(address);
    const products = await db.query(`SELECT "id" FROM "Product" WHERE "stock" > 9 AND NOT "discontinued" LIMIT 2`);
    for (const [index, { id }] of products.entries()) {
      if ((await page.getByLabel("Quantity").count()) === index) {
        await page.getByRole("button", { name: /^Add/ }).click();
      }
      await page
        .getByLabel("Quantity")
        .nth(index)
        .fill(String(index + 2));
      await page.locator("select[name$='[productId]']").nth(index).selectOption(String(id), { force: true });
    }
    await page.locator(".form-buttons .primary").click();
    await page.waitForURL("**/orders");
    const saved = await db.query(
      `SELECT "quantity" FROM "OrderLine" JOIN "Order" o ON o."id" = "orderId" WHERE "shipTo" = '${address}' ORDER BY 1`,
    );
    expect(saved).toEqual([{ quantity: 2 }, { quantity: 3 }]);
    await page.close();
  });
}
