import { type Locator, expect } from "@playwright/test";
import { follow, save, test } from "./demo.js";

for (const javaScriptEnabled of [true, false]) {
  test.describe(`with JavaScript ${javaScriptEnabled ? "on" : "off"}`, () => {
    test.use({ javaScriptEnabled });

    test("an order is created with lines, shipments and parcels, edited and deleted", async ({ page, demo }) => {
      const reference = `T-${javaScriptEnabled}`;
      const [[customerId, customer]] = await demo.rows(`SELECT id, name FROM Customer WHERE id = 300`);
      const line = (index: number) => page.locator('[data-path="lines"] tbody tr').nth(index);
      const shipment = (number: number) => page.getByRole("group", { name: `Shipment ${number}` });
      const parcelAt = (number: number, index: number) => shipment(number).locator("tbody tr").nth(index);
      const press = (name: string, within: Locator = page.locator("form.editor")) =>
        within.getByRole("button", { name }).click();
      async function fillLine(index: number, product: string, quantity: string) {
        await line(index).getByLabel("Product").selectOption({ label: product });
        await line(index).getByLabel("Quantity").fill(quantity);
        await line(index).getByLabel("Unit price").fill("2.5");
      }
      async function addParcel(number: number, index: number, label: string) {
        await press("Add parcel", shipment(number));
        await expect(parcelAt(number, index).getByLabel("Label")).toBeFocused();
        await parcelAt(number, index).getByLabel("Label").fill(label);
        await parcelAt(number, index).getByLabel("Weight").fill("1.5");
      }
      const lines = () =>
        demo.rows(
          `SELECT p.name, quantity FROM OrderLine JOIN "Order" o ON o.id = orderId JOIN Product p ON p.id = productId WHERE reference = ? ORDER BY 1`,
          reference,
        );
      const parcels = () =>
        demo.rows(
          `SELECT carrier, label, fragile FROM Parcel JOIN Shipment s ON s.id = shipmentId JOIN "Order" o ON o.id = orderId WHERE reference = ? ORDER BY carrier, position`,
          reference,
        );
      let posts = 0;
      page.on("request", (request) => request.method() === "POST" && request.isNavigationRequest() && posts++);

      await page.getByRole("navigation", { name: "Main" }).getByRole("link", { name: "Orders" }).click();
      await follow(page, "Add order");
      await page.getByLabel("Reference").fill(reference);
      if (javaScriptEnabled) {
        await page.getByRole("combobox", { name: "Customer" }).fill(customer);
        await page.getByRole("option", { name: customer, exact: true }).click();
      } else {
        await page.getByLabel("Search for customer").fill(customer);
        await press("Find");
        await page.getByLabel("Customer", { exact: true }).selectOption({ label: customer });
      }
      await page.getByLabel("Ordered on").fill("2026-03-31");
      await page.getByLabel("Ship to").fill("Quay 1");
      await fillLine(0, "Mug, moss", "0");
      await press("Add line");
      await fillLine(1, "Teapot, black", "2");
      await press("Add shipment");
      await shipment(1).getByLabel("Carrier").selectOption("Post");
      for (const [index, label] of ["one", "two", "three"].entries()) await addParcel(1, index, label);
      await parcelAt(1, 1).getByLabel("Fragile").check();
      // With JavaScript, none of the steps so far loaded a page.
      expect(posts).toBe(javaScriptEnabled ? 0 : 6);

      await save(page);
      await page
        .getByRole("alert")
        .getByRole("link", { name: /Line 1 › Quantity/ })
        .click();
      await expect(line(0).getByLabel("Quantity")).toHaveAttribute("aria-invalid", "true");
      await line(0).getByLabel("Quantity").fill("6");
      await page.keyboard.press("Enter");
      await expect(page.getByRole("status")).toContainText(
        `Created order “${reference}”. Lines: 2 added. Shipments: 1 added. Parcels: 3 added.`,
      );
      expect(
        await demo.rows(
          `SELECT customerId, substr(orderedOn, 1, 10), status FROM "Order" WHERE reference = ?`,
          reference,
        ),
      ).toEqual([[customerId, "2026-03-31", "DRAFT"]]);
      expect(await lines()).toEqual([
        ["Mug, moss", 6],
        ["Teapot, black", 2],
      ]);
      expect(await parcels()).toEqual([
        ["POST", "one", 0],
        ["POST", "two", 1],
        ["POST", "three", 0],
      ]);
      await expect(page.getByRole("cell", { name: "Teapot, black" })).toBeVisible();

      await follow(page, "Edit");
      await line(0).getByLabel("Remove").check();
      await line(1).getByLabel("Quantity").fill("3");
      await press("Add shipment");
      await shipment(2).getByLabel("Carrier").selectOption("Courier");
      await press("Move up", parcelAt(1, 2));
      await expect(parcelAt(1, 1).getByLabel("Label")).toHaveValue("three");
      await press("Move up", parcelAt(1, 1));
      await expect(parcelAt(1, 0).getByLabel("Label")).toHaveValue("three");
      await parcelAt(1, 2).getByLabel("Fragile").uncheck();
      await parcelAt(1, 2).getByLabel("Move to another shipment").selectOption({ label: "Shipment 2" });
      await save(page);
      await expect(page.getByRole("status")).toContainText("Saved order");
      expect(await lines()).toEqual([["Teapot, black", 3]]);
      expect(await parcels()).toEqual([
        ["COURIER", "two", 0],
        ["POST", "three", 0],
        ["POST", "one", 0],
      ]);

      await page.getByRole("link", { name: "Delete" }).click();
      await expect(page.locator(".impact li")).toHaveText(["1 order line", "2 shipments", "3 parcels"]);
      await page.getByRole("button", { name: "Delete" }).click();
      await expect(page.locator(".notice")).toContainText("Deleted order");
      expect([
        await lines(),
        await parcels(),
        await demo.rows(`SELECT id FROM "Order" WHERE reference = ?`, reference),
      ]).toEqual([[], [], []]);
    });

    test("a one-to-one is replaced, and links are added and removed", async ({ page, demo }) => {
      const id = javaScriptEnabled ? 5 : 6;
      await demo.db.query(`INSERT OR REPLACE INTO EmployeeProfile (employeeId, phone) VALUES (?, 'old')`, id);
      await page.goto(`/Employee/${id}/edit`);
      await page.getByRole("button", { name: "Replace profile" }).click();
      await page.locator(".row.new").getByLabel("Bio").fill("New here");
      await page.getByRole("group", { name: "Territories" }).getByRole("checkbox", { checked: true }).click();
      await page.getByLabel("Nordics").check();
      await save(page);
      await expect(page.getByRole("status")).toContainText(
        "Territories: 1 added, 1 removed. Profile: 1 added, 1 removed.",
      );
      expect(await demo.rows(`SELECT phone, bio FROM EmployeeProfile WHERE employeeId = ?`, id)).toEqual([
        [null, "New here"],
      ]);

      await demo.db.query(`DELETE FROM _ProductToTag WHERE B = ?`, id);
      await page.goto(`/Tag/${id}/edit`);
      for (const label of ["Mug, moss", "Kettle, cream"]) {
        await page.getByLabel("Add to Products").selectOption({ label });
        if (!javaScriptEnabled) await page.getByRole("button", { name: "Add" }).click();
        await expect(page.getByRole("checkbox", { name: label })).toBeChecked();
      }
      await save(page);
      await expect(page.getByRole("status")).toContainText("Products: 2 added.");
      expect(
        await demo.rows(`SELECT name FROM Product JOIN _ProductToTag ON A = id WHERE B = ? ORDER BY 1`, id),
      ).toEqual([["Kettle, cream"], ["Mug, moss"]]);
    });
  });
}

test("the type-ahead works from the keyboard, and text that matches no record is not saved", async ({ page, demo }) => {
  const [[name], [current]] = await demo.rows(
    `SELECT name FROM Customer WHERE id = 7 UNION ALL SELECT name FROM Customer c JOIN "Order" o ON c.id = customerId AND o.id = 20`,
  );
  await page.goto("/Order/20/edit");
  const box = page.getByRole("combobox", { name: "Customer" });
  await box.fill("no such customer");
  await expect(page.getByRole("listbox")).toHaveText("New customer: no such customer");
  await box.press("Enter");
  await box.press("Escape");
  await expect(box).toHaveValue(current);

  await box.fill(name.toLowerCase());
  await expect(page.getByRole("option", { name, selected: true })).toBeVisible();
  await box.press("Enter");
  await expect(box).toHaveValue(name);
  await box.press("Enter");
  await expect(page.getByRole("status")).toContainText("Changed customer, ship to.");
  expect(await demo.rows(`SELECT customerId FROM "Order" WHERE id = 20`)).toEqual([[7]]);
});
