import { expect } from "@playwright/test";
import { save, test } from "./demo.js";

const isLiveRequest = (request) => /_action=live/.test(request.postData() ?? "");
const money = (amount: number) => amount.toLocaleString("en-GB", { minimumFractionDigits: 2 });
const lineOf = (page, index: number) => page.locator('[data-path="lines"] tbody tr').nth(index);
const listProducts = (demo) =>
  demo.rows(
    `SELECT name, price, id FROM Product WHERE NOT discontinued AND stock > 300 GROUP BY substr(name, 1, 4) LIMIT 3`,
  );

/** Holds back the answers to the script until `release` is called. */
async function holdAnswers(page) {
  const waiting = [];
  await page.route("**/Order/**", async (route) => {
    if (isLiveRequest(route.request())) await new Promise((resolve) => waiting.push(resolve));
    await route.continue();
  });
  return async () => {
    await expect.poll(() => waiting.length).toBe(1);
    const answered = page.waitForResponse((response) => isLiveRequest(response.request()));
    waiting.pop()();
    await answered;
  };
}

for (const javaScriptEnabled of [true, false]) {
  test.describe(`with JavaScript ${javaScriptEnabled ? "on" : "off"}`, () => {
    test.use({ javaScriptEnabled });

    test("a clerk enters an order with the keyboard, choosing only a customer, products and quantities", async ({
      page,
      demo,
    }) => {
      const { keyboard } = page;
      const id = javaScriptEnabled ? 200 : 201;
      const [[customer, address]] = await demo.rows(
        `SELECT name, street || ', ' || city FROM Customer WHERE id = ?`,
        id,
      );
      const products = await listProducts(demo);
      const tabTo = async (locator, key = "Tab") => {
        for (let presses = 0; !(await locator.evaluate((element) => element === document.activeElement)); presses++) {
          expect(presses).toBeLessThan(70);
          await keyboard.press(key);
        }
      };
      const pressButton = async (name: string, key = "Tab") => {
        await tabTo(page.getByRole("button", { name, exact: true }), key);
        await Promise.all([page.waitForEvent("load"), keyboard.press("Enter")]);
      };

      await page.goto("/Order/-/new");
      await page.getByLabel("Reference").focus();
      await tabTo(page.locator(".picker input"));
      await keyboard.type(customer);
      if (javaScriptEnabled) {
        await page.getByRole("option", { name: customer, selected: true }).waitFor();
        await keyboard.press("Enter");
        await expect(page.getByLabel("Ship to")).toHaveValue(address);
      } else {
        await pressButton("Find");
        await expect(page.getByLabel("Customer", { exact: true })).toBeFocused();
        await keyboard.press("ArrowDown");
      }

      let total = 0;
      for (const [index, [name, price]] of products.entries()) {
        const line = lineOf(page, index);
        if (index === 0) await tabTo(line.getByLabel("Product"));
        else if (javaScriptEnabled) for (const key of ["ArrowDown", "Shift+Tab"]) await keyboard.press(key);
        else await pressButton("Add line");
        await expect(line.getByLabel("Product")).toBeFocused();
        await keyboard.type(name);
        await keyboard.press("Tab");
        await keyboard.type(String(index + 2));
        total += price * (index + 2);
        if (!javaScriptEnabled) continue;
        await expect(line.locator(".fixed")).toHaveText(money(price * (index + 2)));
        await expect(page.locator(".totals .fixed")).toHaveText(money(total));
        await expect(line.getByLabel("Quantity")).toBeFocused();
      }
      const offered = await lineOf(page, 2).locator("option").allTextContents();
      const names = await demo.rows(`SELECT name FROM Product WHERE NOT discontinued`);
      expect(offered.toSorted()).toEqual(["Choose…", ...names.flat()].toSorted());
      await expect(page.getByRole("button", { name: "Refresh" })).toHaveCount(javaScriptEnabled ? 0 : 1);
      if (!javaScriptEnabled) {
        await pressButton("Refresh", "Shift+Tab");
        await expect(page.locator(".totals .fixed")).toHaveText(money(total));
        await lineOf(page, 2).getByLabel("Quantity").focus();
      }

      await keyboard.press("Enter");
      await expect(page.getByRole("status")).toContainText(/Created order “SO-\d+”. Lines: 3 added/);
      const [[orderId, ...order]] = await demo.rows(
        `SELECT id, customerId, shipTo, total, abs(julianday('now') - julianday(orderedOn)) < 1.1 FROM "Order" WHERE id = ?`,
        Number(page.url().split("/").at(-1)),
      );
      expect(order).toEqual([id, address, expect.closeTo(total), 1]);
      expect(
        await demo.rows(`SELECT productId, unitPrice, quantity FROM OrderLine WHERE orderId = ? ORDER BY 3`, orderId),
      ).toEqual(products.map(([, price, productId], index) => [productId, price, index + 2]));
      await expect(page.getByRole("link", { name: "Mark as shipped" })).toBeVisible();
      await page.goto("/Order?status.is=SHIPPED");
      await page.locator("td a").first().click();
      await expect(page.locator(".page-head .button")).toHaveText(["History", "Delete", "Edit"]);
    });

    test("a field appears and disappears with the choice that it depends on", async ({ page, demo }) => {
      const [[id, code]] = await demo.rows(
        `SELECT orderId, trackingCode FROM Shipment WHERE orderId > ? GROUP BY orderId HAVING count(*) = 1 AND carrier = 'POST' LIMIT 1`,
        javaScriptEnabled ? 500 : 600,
      );
      await page.goto(`/Order/${id}/edit`);
      const choose = async (carrier: string) => {
        await page.getByLabel("Carrier").selectOption(carrier);
        if (!javaScriptEnabled) await page.getByRole("button", { name: "Refresh" }).click();
      };
      await page.getByLabel("Tracking code").fill("Typed");
      await page.getByLabel("Carrier").focus();
      await choose("Own van");
      await expect(page.getByLabel("Tracking code")).toBeHidden();
      await choose("Post");
      await expect(page.getByRole("textbox", { name: "Tracking code" })).toHaveValue("Typed");
      await page.getByLabel("Carrier").selectOption("Own van");
      await save(page);
      await expect(page.getByRole("status")).toContainText("Shipments: 1 changed.");
      expect(await demo.rows(`SELECT carrier, trackingCode FROM Shipment WHERE orderId = ?`, id)).toEqual([
        ["OWN_VAN", code],
      ]);
    });

    test("Markdown has a preview", async ({ page }) => {
      await page.goto(`/Product/${javaScriptEnabled ? 20 : 21}/edit`);
      await page.getByLabel("Description").fill("A **bold** claim<script>alert(1)</script>");
      if (!javaScriptEnabled) await page.getByRole("button", { name: "Refresh" }).click();
      await expect(page.getByRole("group", { name: "Preview" }).locator("strong")).toHaveText("bold");
      await save(page);
      await expect(page.locator("dd .rich-text")).toHaveText("A bold claim");
    });
  });
}

test("an answer is dropped if it is late, and never overwrites typing or moves the focus", async ({ page, demo }) => {
  const [[first], [second, price], [third]] = await listProducts(demo);
  await page.goto("/Order/-/new");
  const release = await holdAnswers(page);
  const [product, unitPrice] = ["Product", "Unit price"].map((label) => lineOf(page, 0).getByLabel(label));
  await Promise.all([page.waitForRequest(isLiveRequest), product.selectOption({ label: first })]);
  await product.selectOption({ label: second });
  await release();
  await expect(unitPrice).toHaveValue("");
  await unitPrice.focus();
  await release();
  await expect(unitPrice).toHaveValue(price.toFixed(2));
  await expect(unitPrice).toBeFocused();

  // The suggestion arrived in the focused control, so the next key replaces it.
  await page.keyboard.type("9");
  await expect(unitPrice).toHaveValue("9");
  await release();
  await product.selectOption({ label: third });
  await release();
  await expect(page.locator(".totals .fixed")).toHaveText("9.00");
  await expect(unitPrice).toHaveValue("9");
});

test("a price that is typed stays when the product changes, even if it is the stored price", async ({ page, demo }) => {
  const [[old]] = await demo.rows(`SELECT min(productId) FROM OrderLine WHERE orderId = 90`);
  await demo.db.query(`UPDATE OrderLine SET unitPrice = 1.11, quantity = 1 WHERE orderId = 90 AND productId = ?`, old);
  const [[id]] = await demo.rows(
    `SELECT id FROM Product WHERE NOT discontinued AND stock > 300 AND id NOT IN (SELECT productId FROM OrderLine WHERE orderId = 90)`,
  );
  await page.goto("/Order/90/edit");
  await lineOf(page, 0).getByLabel("Unit price").fill("1.11");
  await lineOf(page, 0).getByLabel("Product").selectOption(String(id));
  await save(page);
  await expect(page.getByRole("status").first()).toContainText("Saved");
  expect(await demo.rows(`SELECT unitPrice FROM OrderLine WHERE orderId = 90 AND productId = ?`, id)).toEqual([[1.11]]);
});

test("when the server does not answer, the form says that its totals are out of date", async ({ page }) => {
  await page.goto("/Order/60/edit");
  await page.route("**/Order/60/edit", (route) => (isLiveRequest(route.request()) ? route.abort() : route.continue()));
  await page.getByLabel("Freight").fill("100000");
  await expect(page.getByText("Totals and suggestions are out of date")).toBeVisible();
  await page.getByRole("button", { name: "Refresh" }).click();
  await expect(page.locator(".totals .fixed")).toHaveText(/^10\d,\d{3}\.\d\d$/);
});

test("the HTML editor is loaded only where it is used, and rewrites nothing that is untouched", async ({
  page,
  demo,
}) => {
  const notes = async () => (await demo.rows(`SELECT notes FROM Customer WHERE id = 60`))[0][0];
  const open = async (html: string) => {
    await demo.db.query(`UPDATE Customer SET notes = ? WHERE id = 60`, html);
    await page.goto("/Customer/60/edit");
    await page.getByRole("button", { name: "Bold" }).waitFor();
  };
  const scripts = [];
  page.on("request", (request) => scripts.push(request.url()));
  await page.goto("/Order/60/edit");
  expect(scripts.filter((url) => /squire|purify|html-editor/.test(url))).toEqual([]);

  const untidy = "<P>Pays <B>late</B>\r\n<ul><li>Ring first";
  await open(untidy);
  const editor = page.locator("div[role=textbox]");
  await editor.click();
  await page.getByLabel("City").fill("Oslo");
  await save(page);
  await expect(page.getByRole("status")).toContainText("Changed city.");
  expect(await notes()).toBe(untidy);

  await open("<p>Pays</p>");
  await editor.click();
  await page.keyboard.press("Control+End");
  await page.getByRole("button", { name: "Bold" }).click();
  await page.keyboard.type("/late");
  await save(page);
  await expect(page.locator("dd .rich-text strong")).toHaveText("/late");
  expect(await notes()).toBe("<p>Pays<strong>/late</strong></p>");

  await open('<p>See</p><iframe src="/"></iframe>');
  await expect(page.getByText("markup that the editor would lose")).toBeVisible();
  await expect(page.locator("textarea")).toBeVisible();
});
