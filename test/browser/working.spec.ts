import { type Page, expect } from "@playwright/test";
import { save, test } from "./demo.js";

const button = (page: Page, name: string) => page.getByRole("button", { name, exact: true });
const focused = (page: Page) => page.locator(":focus");

async function paste(page: Page, text: string) {
  await page.context().grantPermissions(["clipboard-read", "clipboard-write"]);
  await page.evaluate((content) => navigator.clipboard.writeText(content), text);
  await page.keyboard.press("ControlOrMeta+v");
}

for (const javaScriptEnabled of [true, false]) {
  test.describe(`with JavaScript ${javaScriptEnabled ? "on" : "off"}`, () => {
    test.use({ javaScriptEnabled });

    test("a list is filtered, keeps its filters after visiting a record, and runs an action on all matches", async ({
      page,
      demo,
    }) => {
      const [[customerId, name]] = await demo.rows(
        `SELECT c.id, name FROM Customer c JOIN "Order" ON c.id = customerId WHERE status = 'CONFIRMED' ORDER BY c.id LIMIT 1`,
      );
      await page.goto("/Order?size=1");
      await page.getByText("Filter", { exact: true }).click();
      await page.getByRole("checkbox", { name: "Confirmed" }).check();
      await page.getByRole("checkbox", { name: "Shipped", exact: true }).check();
      await page.getByRole("group", { name: "Customer" }).getByPlaceholder("Search…").fill(name);
      if (javaScriptEnabled) await page.getByRole("listbox").getByRole("option", { name, exact: true }).click();
      await button(page, "Apply").click();
      await page.getByText("Columns", { exact: true }).click();
      await page.getByRole("checkbox", { name: "Freight" }).check();
      await button(page, "Apply").click();
      await expect(page.getByRole("columnheader", { name: "Freight" })).toBeVisible();
      await expect(page.locator(".filter")).toContainText(["Status: Confirmed, Shipped", name]);

      const address = page.url();
      await page.locator("td a").first().click();
      await page.getByRole("navigation", { name: "Breadcrumb" }).getByRole("link", { name: "Orders" }).click();
      await expect(page).toHaveURL(address);

      await page.locator("[name=_key]").check();
      await page.getByLabel(/All \d+ that match/).check();
      await button(page, "Mark as shipped").click();
      await page.getByLabel("Shipped on").fill("2100-01-01");
      await page.getByLabel("Carrier").selectOption("Courier");
      await button(page, "Preview").click();
      await expect(page.locator(".row-change").first()).toContainText("Shipped");
      await button(page, "Mark as shipped").click();
      await expect(page.locator(".notice")).toContainText(/Changed \d+ order/);
      await expect(page).toHaveURL(address);
      expect(
        await demo.rows(`SELECT id FROM "Order" WHERE customerId = ? AND status = 'CONFIRMED'`, customerId),
      ).toEqual([]);
    });

    test("changes are reviewed, saved without leaving, and saved as a copy", async ({ page, demo }) => {
      const id = javaScriptEnabled ? 11 : 12;
      await page.goto(`/Customer/${id}/edit`);
      await page.getByLabel("City").fill("Tromsø");
      await button(page, "Review changes").click();
      await expect(page.locator(".review")).toContainText("→ Tromsø");
      await button(page, "Save and continue").click();
      await expect(page.locator(".notice")).toContainText("Saved");
      await page.locator("#f-name").fill(`Copy ${id}`);
      await button(page, "Save as a copy").click();
      await expect(page.locator(".notice")).toContainText(`Created customer “Copy ${id}”`);
      const [original, copy] = await demo.rows(
        `SELECT city, count(*) FROM Customer c JOIN Contact ON c.id = customerId WHERE c.id = ? OR c.name = ? GROUP BY c.id`,
        id,
        `Copy ${id}`,
      );
      expect([copy, copy[0]]).toEqual([original, "Tromsø"]);
      await page.getByRole("link", { name: "Add one here" }).click();
      await expect(page.locator("[name=customerId] :checked")).toHaveText(`Copy ${id}`);
    });
  });
}

test("a page of rows is selected at once, has a field set, and is deleted", async ({ page, demo }) => {
  await page.goto("/Contact?size=3");
  await page.getByLabel("Select all on this page").check();
  await expect(page.locator(".selected")).toHaveText("Selected: 3");
  await page.getByLabel("Set a field…").selectOption("Role");
  await button(page, "Continue").click();
  await page.getByLabel("Role").fill("Taster");
  await page.keyboard.press("Enter");
  await button(page, "Save these changes").click();
  await expect(page.locator(".notice")).toContainText("Changed 3 contacts.");
  // Shift selects a range only once the script has loaded.
  await page.waitForLoadState();
  await page.locator("[name=_key]").first().click();
  await page
    .locator("[name=_key]")
    .last()
    .click({ modifiers: ["Shift"] });
  expect(await demo.rows(`SELECT count(*) FROM Contact WHERE role = 'Taster'`)).toEqual([[3]]);
  await button(page, "Delete").click();
  await expect(page.locator("h1")).toHaveText("Delete 3 contacts?");
  await button(page, "Delete").click();
  await expect(page.locator(".notice")).toContainText("Deleted 3 contacts.");
  expect(await demo.rows(`SELECT count(*) FROM Contact WHERE role = 'Taster'`)).toEqual([[0]]);
});

test("an order is found and edited with the keyboard alone", async ({ page, demo }) => {
  const [[id, reference, shipment]] = await demo.rows(
    `SELECT o.id, reference, s.id AS shipment FROM "Order" o JOIN Shipment s ON orderId = o.id WHERE o.id > 100 AND (SELECT count(*) FROM Parcel WHERE shipmentId = s.id) = 1
     AND (SELECT count(*) FROM Shipment WHERE orderId = o.id) = 1 AND (SELECT count(*) FROM OrderLine WHERE orderId = o.id) = 3 LIMIT 1`,
  );
  await demo.rows("INSERT INTO Parcel (shipmentId, position, label, weight) VALUES (?, 2, 'Extra', 1)", shipment);
  const lines = () =>
    demo.rows("SELECT productId, quantity, unitPrice FROM OrderLine WHERE orderId = ? ORDER BY 1", id);
  const parcels = () => demo.rows("SELECT label FROM Parcel WHERE shipmentId = ? ORDER BY position", shipment);
  const [[first, second], order] = [await lines(), await parcels()];
  const { keyboard } = page;
  const tabTo = async (selector: string) => {
    for (let count = 0; !(await page.evaluate((each) => document.activeElement.matches(each), selector)); count++) {
      expect(count, selector).toBeLessThan(80);
      await keyboard.press("Tab");
    }
  };

  await page.waitForLoadState();
  await keyboard.press("/");
  await keyboard.type(reference);
  await expect(page.getByRole("option", { selected: true })).toContainText(reference);
  await Promise.all([page.waitForURL(`**/Order/${id}`), keyboard.press("Enter")]);
  await keyboard.press("Tab");
  await keyboard.press("Enter");
  await tabTo("a[href$='/edit']");
  await Promise.all([page.waitForURL("**/edit"), keyboard.press("Enter")]);

  await tabTo("[name$='[quantity]']");
  await keyboard.type("1");
  await keyboard.press("ArrowDown");
  await keyboard.press("ArrowRight");
  await keyboard.type("7.25");
  await expect(page.locator("td.changed")).toHaveCount(2);
  await keyboard.press("Alt+Delete");
  await keyboard.press("Alt+Delete");
  await keyboard.press("ArrowDown");
  await keyboard.press("Alt+Delete");
  await keyboard.press("ArrowDown");
  await expect(page.locator("tr.new")).toHaveCount(1);
  await tabTo("[name$='[label]']");
  await keyboard.press("Alt+ArrowDown");
  await expect(focused(page)).toHaveValue(order[0][0]);
  await keyboard.press("Control+s");

  await expect(page.locator(".notice")).toContainText("Saved");
  expect([await lines(), await parcels()]).toEqual([
    [
      [first[0], 1, first[2]],
      [second[0], second[1], 7.25],
    ],
    order.toReversed(),
  ]);
});

test("rows are pasted from a spreadsheet and dragged, and invalid cells are reported", async ({ page, demo }) => {
  const products = await demo.rows("SELECT id, name FROM Product WHERE stock > 100 ORDER BY id LIMIT 2");
  await page.goto("/Order/-/new?customerId.is=1&title=PASTED&shipTo.is=Here&orderedOn.is=2026-01-01");
  await page.getByLabel("Product", { exact: true }).focus();
  await paste(
    page,
    `${products[0][1].toUpperCase()}\t2\t1,200.50\r\n${products[1][1]}\t3\t4\t5\r\nNo such thing\t1\t1\r\n`,
  );
  await expect(page.locator(".announcement")).toHaveText("Rows pasted: 3.");
  await button(page, "Add shipment").click();
  await page.getByLabel("Carrier").selectOption("Post");
  await button(page, "Add parcel").click();
  await paste(page, 'One\t1\tyes\n"Two ""b"""\t2\tno\nThree\t3\tperhaps');
  await expect(page.getByLabel("Label")).toHaveCount(3);
  await page
    .locator(".grip")
    .last()
    .dragTo(page.getByLabel("Label").first(), { targetPosition: { x: 5, y: 2 } });
  await save(page);

  await expect(page.locator(".notice li")).toHaveText([
    /Line 3 › Product: That record does not exist/,
    /Parcel 1 › Fragile: Choose one/,
  ]);
  await page.getByLabel("Remove").nth(2).check();
  await page.getByLabel("Fragile").first().selectOption("No");
  await save(page);
  await expect(page.locator(".notice")).toContainText("Created");
  const of = `(SELECT id FROM "Order" WHERE reference = 'PASTED')`;
  expect(
    await demo.rows(
      `SELECT productId, quantity, unitPrice, discountPercent FROM OrderLine WHERE orderId = ${of} ORDER BY 1`,
    ),
  ).toEqual([
    [products[0][0], 2, 1200.5, 0],
    [products[1][0], 3, 4, 5],
  ]);
  expect(
    await demo.rows(
      `SELECT label, fragile FROM Parcel JOIN Shipment s ON s.id = shipmentId WHERE orderId = ${of} ORDER BY position`,
    ),
  ).toEqual([
    ["Three", 0],
    ["One", 1],
    ['Two "b"', 0],
  ]);
});

test("a missing record is created from a type-ahead, a select and a link list, and the form keeps its edits", async ({
  page,
  demo,
}) => {
  const dialog = page.frameLocator("dialog iframe");
  const create = () => dialog.getByRole("button", { name: "Save" }).click();
  await page.goto("/Order/50/edit");
  await page.getByLabel("Ship to").fill("Kept");
  await page.getByRole("combobox", { name: "Customer" }).fill("Zebra Café");
  await page.getByRole("option", { name: "New customer: Zebra Café" }).click();
  await create();
  await expect(dialog.locator(".notice:not(.draft)")).toContainText("Street");
  for (const label of ["Street", "City", "Country"]) await dialog.getByLabel(label).fill("x");
  await create();
  await expect(page.getByRole("combobox", { name: "Customer" })).toHaveValue("Zebra Café");
  await save(page);
  await expect(page.locator(".notice")).toContainText("Saved");
  expect(
    await demo.rows(`SELECT name, shipTo FROM "Order" o JOIN Customer c ON c.id = customerId WHERE o.id = 50`),
  ).toEqual([["Zebra Café", "Kept"]]);

  await page.goto("/Product/9/edit");
  for (const kind of ["category", "tag"]) {
    await page.getByRole("link", { name: `New ${kind}` }).click();
    await dialog.getByLabel("Name").fill(`Fresh ${kind}`);
    await create();
    await expect(page.locator("dialog")).toHaveCount(0);
  }
  await save(page);
  await expect(page.locator(".facts")).toContainText(/Fresh category.*Fresh tag/s);
  await page.getByRole("link", { name: "Products" }).first().click();
  await page.getByRole("link", { name: "Relations" }).click();
  await page.locator(".spokes").getByRole("link", { name: "Category" }).click();
  await expect(page.locator("h1")).toHaveText("Relations of categories");
});

test("a save that is blocked by a paste's lookups leaves the warning of unsaved edits on", async ({ page, demo }) => {
  let releaseLookups = () => {};
  const blocked = new Promise<void>((resolve) => (releaseLookups = resolve));
  await page.route("**/-/choices/**", (route) => blocked.then(() => route.continue()));
  // With more than 200 products, their picker looks names up.
  await demo.db.query(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 200)
    INSERT INTO "Product" (name, sku, categoryId, price) SELECT 'Filler', 'FILLER-' || i, 1, 1 FROM n`);
  await page.goto("/Order/-/new");
  await demo.db.query(`DELETE FROM "Product" WHERE sku LIKE 'FILLER-%'`);
  await page.getByRole("combobox", { name: "Product", exact: true }).focus();
  await paste(page, "No such thing\t2\n");
  await expect(page.getByLabel("Quantity")).toHaveValue("2");
  await page.keyboard.press("Control+s");
  releaseLookups();
  await expect(page.locator(".announcement")).toHaveText("Rows pasted: 1.");

  const dialogs: string[] = [];
  page.on("dialog", (dialog) => dialog.dismiss().then(() => dialogs.push(dialog.type())));
  await page.getByRole("link", { name: "Cancel" }).click({ noWaitAfter: true });
  await expect.poll(() => dialogs).toEqual(["beforeunload"]);
});
