import { expect } from "@playwright/test";
import { createEmptyDatabase } from "../support/databases.js";
import { prepareStateFolder, startProcess } from "../support/servers.js";
import { save, signIn, test } from "./demo.js";

test("a conflict between two browsers is shown, chosen and saved", async ({ page: anna, browser, demo }) => {
  const context = await browser.newContext({ baseURL: demo.origin });
  const ben = await context.newPage();
  await ben.goto("/Order/30/edit");
  await signIn(ben);
  await anna.goto("/Order/30/edit");
  const was = await anna.getByLabel("Quantity").first().inputValue();

  await anna.getByLabel("Quantity").first().fill("101");
  await anna.getByLabel("Ship to").fill("Anna's street");
  await save(anna);
  await expect(anna.getByRole("status")).toContainText("Saved order");
  await ben.getByLabel("Quantity").first().fill("102");
  await ben.getByLabel("Freight").fill("77");
  await save(ben);

  await expect(ben.locator(".conflict .side")).toHaveText([`It was ${was}`, "Keep theirs 101", "Use mine 102"]);
  await expect(ben.getByLabel("Freight")).toHaveValue("77");
  await ben.getByRole("radio", { name: "Use mine" }).check();
  await save(ben);
  await expect(ben.getByRole("status").last()).toContainText("to “Anna's street”");
  const stored = `SELECT shipTo, freight, max(quantity) FROM "Order" JOIN OrderLine ON orderId = id WHERE id = 30`;
  expect(await demo.rows(stored)).toEqual([["Anna's street", 77, 102]]);
  await context.close();
});

test("after an expired sign-in, the form is back with its edits", async ({ page, context, demo }) => {
  await page.goto("/Order/31/edit");
  await context.clearCookies();
  await page.getByLabel("Notes").fill("Typed\nbefore lunch");
  await save(page);
  await signIn(page);
  await expect(page.getByLabel("Notes")).toHaveValue("Typed\nbefore lunch");
  const notes = () => demo.rows(`SELECT notes = ? FROM "Order" WHERE id = 31`, "Typed\nbefore lunch");
  expect(await notes()).not.toEqual([[1]]);
  await save(page);
  await expect(page.getByRole("status")).toContainText("Changed notes.");
  expect(await notes()).toEqual([[1]]);
});

test("leaving asks first if the form was changed, and only then", async ({ page }) => {
  const dialogs = [];
  page.on("dialog", (dialog) => dialog.dismiss().then(() => dialogs.push(dialog.type())));
  await page.goto("/Order/32/edit");
  await page.getByRole("link", { name: "Cancel" }).click();
  // Simulate a slow connection, on which the user starts typing before the script has loaded.
  let releaseScript;
  const typed = new Promise((resolve) => (releaseScript = resolve));
  await page.route("**/main.js", (route) => typed.then(() => route.continue()));
  await page.getByRole("link", { name: "Edit" }).click();
  await page.getByLabel("Ship to").fill("Changed");
  releaseScript();
  await page.waitForLoadState();
  await page.getByRole("link", { name: "Cancel" }).click({ noWaitAfter: true });
  await expect.poll(() => dialogs).toEqual(["beforeunload"]);
  await expect(page.getByLabel("Ship to")).toHaveValue("Changed");
  await save(page);
  await expect(page.getByRole("status")).toContainText("Changed ship to.");
  expect(dialogs).toHaveLength(1);
});

test("a half-typed date is not saved as an empty one", async ({ page, demo }) => {
  const dates = () => demo.rows(`SELECT shippedOn FROM Shipment WHERE orderId = 33`);
  const before = await dates();
  await page.goto("/Order/33/edit");
  const date = page.getByLabel("Shipped on").first();
  await date.press("Backspace");
  await save(page);
  await expect(date).toBeFocused();
  expect(await dates()).toEqual(before);
});

test("a double click on Save creates one record", async ({ page, demo }) => {
  await page.goto("/Employee/-/new");
  for (const label of ["First name", "Last name", "Job title", "Email"]) await page.getByLabel(label).fill("Twice");
  await page.getByLabel("Hired on").fill("2026-01-01");
  await page.getByRole("button", { name: "Save", exact: true }).dblclick();
  await expect(page.getByRole("heading", { level: 1 })).toHaveText("Twice Twice");
  expect(await demo.rows(`SELECT count(*) FROM Employee WHERE firstName = 'Twice'`)).toEqual([[1]]);
});

test("a name typed into a picker is taken if one record has it, and otherwise stops the save", async ({
  page,
  demo,
}) => {
  const customer = () =>
    demo.rows(`SELECT c.name FROM Customer c JOIN "Order" o ON o.customerId = c.id WHERE o.id = 34`);
  const before = await customer();
  await page.goto("/Order/34/edit");
  const picker = page.getByRole("combobox", { name: "Customer" });
  await picker.fill("Harbour");
  await save(page);
  await expect(picker).toBeFocused();
  await expect(picker).toHaveJSProperty("validationMessage", "Choose a record from the list, or clear this field.");
  expect([await picker.inputValue(), await customer()]).toEqual(["Harbour", before]);

  await picker.fill("harbour bistro");
  await save(page);
  await expect(page.getByRole("status")).toContainText("Changed customer, ship to.");
  expect(await customer()).toEqual([["Harbour Bistro"]]);
});

test("after Back, a picker shows what it would save", async ({ page }) => {
  const db = await createEmptyDatabase("sqlite");
  await db.script(`CREATE TABLE owner (id INTEGER PRIMARY KEY, name TEXT);
    WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 999) INSERT INTO owner SELECT i, 'No. ' || i FROM n;
    CREATE TABLE pet (id INTEGER PRIMARY KEY, owner INTEGER REFERENCES owner); INSERT INTO pet VALUES (1, 7)`);
  const server = await startProcess([db.address, "--state", prepareStateFolder(db.folder)], { cwd: db.folder });
  try {
    page.on("dialog", (dialog) => dialog.accept());
    await page.goto(`${server.origin}/pet/1/edit`);
    await signIn(page);
    await page.waitForLoadState();
    const picker = page.getByRole("combobox", { name: "Owner" });
    await picker.fill("");
    await page.goto(`${server.origin}/pet`);
    await page.goBack();
    await expect(page.locator(".picker select")).toHaveValue("");
    await expect(picker).toHaveValue("");
  } finally {
    await server.stop();
    await db.drop();
  }
});

test("keys do nothing while an input method is composing", async ({ page }) => {
  await page.goto("/Order/35/edit");
  const quantities = page.getByLabel("Quantity");
  const count = await quantities.count();
  const pressDown = (isComposing) => quantities.last().dispatchEvent("keydown", { key: "ArrowDown", isComposing });
  await pressDown(true);
  await expect(quantities).toHaveCount(count);
  await pressDown(false);
  await expect(quantities).toHaveCount(count + 1);
});

test("what was typed is offered again after the tab is closed, and merges with a later change", async ({
  page,
  context,
  demo,
}) => {
  const tab = await context.newPage();
  await tab.clock.install();
  await tab.goto("/Order/38/edit");
  await tab.clock.pauseAt(Date.now() + 60_000);
  await tab.getByLabel("Notes").fill("Typed for a while");
  const kept = tab.waitForResponse((response) => /_action=draft/.test(response.request().postData() ?? ""));
  await tab.clock.runFor(3000);
  await kept;
  await tab.close();
  await demo.db.query(`UPDATE "Order" SET shipTo = 'Elsewhere' WHERE id = 38`);

  await page.goto("/Order/38");
  await page.getByRole("button", { name: "Restore" }).click();
  await expect(page.getByLabel("Notes")).toHaveValue("Typed for a while");
  await save(page);
  await expect(page.getByRole("status").first()).toContainText("Changed notes.");
  expect(await demo.rows(`SELECT notes, shipTo FROM "Order" WHERE id = 38`)).toEqual([
    ["Typed for a while", "Elsewhere"],
  ]);
  await expect(page.getByRole("button", { name: "Restore" })).toHaveCount(0);
});

for (const javaScriptEnabled of [true, false]) {
  test.describe(`with JavaScript ${javaScriptEnabled ? "on" : "off"}`, () => {
    test.use({ javaScriptEnabled });
    const offset = Number(javaScriptEnabled);

    test("a number is read with full-width digits and invisible characters", async ({ page, demo }) => {
      await page.goto(`/Order/${74 + offset}/edit`);
      await page.getByLabel("Freight").fill("\u200e１２．５\u200b");
      await save(page);
      await expect(page.getByRole("status")).toContainText("Changed freight.");
      expect(await demo.rows(`SELECT freight FROM "Order" WHERE id = ${74 + offset}`)).toEqual([[12.5]]);
    });

    test("two people who change different paragraphs both keep their change", async ({ page, context, demo }) => {
      await demo.db.query(
        `UPDATE "Order" SET notes = ? WHERE id = ${76 + offset}`,
        "Ring twice.\n\nLeave it at the door.",
      );
      const other = await context.newPage();
      for (const tab of [page, other]) await tab.goto(`/Order/${76 + offset}/edit`);
      await other.getByLabel("Notes").fill("Knock.\n\nLeave it at the door.");
      await save(other);
      await expect(other.getByRole("status")).toContainText("Changed notes.");
      await page.getByLabel("Notes").fill("Ring twice.\n\nLeave it with a neighbour.");
      await save(page);
      await expect(page.getByRole("status").last()).toContainText("both changes were merged");
      expect(await demo.rows(`SELECT notes FROM "Order" WHERE id = ${76 + offset}`)).toEqual([
        ["Knock.\n\nLeave it with a neighbour."],
      ]);
    });

    test("Save, Back and Save again does not add a row twice without asking", async ({ page, demo }) => {
      const name = `Back ${offset}`;
      const contacts = () =>
        demo.rows(`SELECT t.name FROM Contact t JOIN Customer c ON c.id = customerId WHERE c.name LIKE ?`, `${name}%`);
      await page.goto("/Customer/-/new");
      await page.getByLabel("Name").first().fill(name);
      for (const label of ["Street", "City", "Country"]) await page.getByLabel(label).fill("x");
      await page.getByLabel("Name").last().fill("Tpyo");
      await save(page);
      await expect(page.getByRole("status")).toContainText("Contacts: 1 added.");
      await page.goBack();
      await page.getByLabel("Name").first().fill(`${name} again`);
      await page.getByLabel("Name").last().fill("Typo");
      await save(page);
      await expect(page.getByRole("alert")).toContainText("You have saved this form before");
      expect(await contacts()).toEqual([["Tpyo"]]);
    });

    test("a line that was added is not added again after Back", async ({ page, demo }) => {
      const id = 70 + offset;
      const added = () => demo.rows(`SELECT name FROM Contact WHERE customerId = ? AND name LIKE 'T%o'`, id);
      await page.goto(`/Customer/${id}/edit`);
      await page.getByRole("button", { name: "Add contact" }).click();
      // This round trip puts the row into the page itself, so that Back brings it back in either case.
      await page.locator(".row.new").getByLabel("Name").fill("Tpyo");
      await page.getByRole("button", { name: "Review changes" }).click();
      await page.locator(".review").waitFor();
      await save(page);
      await expect(page.getByRole("status")).toContainText("Contacts: 1 added.");
      await page.goBack();
      await page.locator(".row.new").getByLabel("Name").fill("Typo");
      await save(page);
      await expect(page.getByRole("alert")).toContainText("adds its new rows a second time");
      expect(await added()).toEqual([["Tpyo"]]);
    });

    test("putting a record under its own descendant asks first", async ({ page, demo }) => {
      const manager = () => demo.rows(`SELECT managerId FROM Employee WHERE id = 3`);
      await page.goto("/Employee/3/edit");
      await page.getByLabel("Manager").selectOption("4");
      await save(page);
      await expect(page.getByRole("alert")).toContainText("under one of the records below it");
      expect(await manager()).toEqual([[1]]);
      await page.getByLabel("Save it anyway").check();
      await save(page);
      await expect(page.getByRole("status")).toContainText("Changed manager.");
      expect(await manager()).toEqual([[4]]);
      await demo.db.query(`UPDATE Employee SET managerId = 1 WHERE id = 3`);
    });

    test("a line that is saved through its own form keeps its order's total right", async ({ page, demo }) => {
      const id = 72 + offset;
      const total = async () => (await demo.rows(`SELECT total FROM "Order" WHERE id = ?`, id))[0][0];
      const [[productId, quantity, price]] = await demo.rows(
        `SELECT productId, quantity, unitPrice FROM OrderLine WHERE orderId = ? AND discountPercent = 0`,
        id,
      );
      const before = await total();
      await page.goto(`/OrderLine/${id},${productId}/edit`);
      await page.getByLabel("Unit price").fill(String(price + 1));
      await save(page);
      await expect(page.getByRole("status")).toContainText("Changed unit price.");
      expect(await total()).toBeCloseTo(before + quantity);
    });

    test("a copy keeps NULL in a column that has a default, and a new record can be given NULL", async ({ page }) => {
      const db = await createEmptyDatabase("sqlite");
      await db.script(
        `CREATE TABLE coupon (id INTEGER PRIMARY KEY, uses_left INTEGER DEFAULT 1); INSERT INTO coupon VALUES (1, NULL)`,
      );
      const server = await startProcess([db.address, "--state", prepareStateFolder(db.folder)], { cwd: db.folder });
      try {
        await page.goto(`${server.origin}/coupon/1/edit`);
        await signIn(page);
        await page.getByRole("button", { name: "Save as a copy" }).click();
        await expect(page.getByRole("status")).toContainText("Created");
        await page.goto(`${server.origin}/coupon/-/new`);
        await page.getByRole("button", { name: "Choose what blank fields store" }).click();
        await page.getByLabel("Uses left, if left blank").selectOption("null");
        await save(page);
        await expect(page.getByRole("status")).toContainText("Created");
        expect(await db.values("coupon", "id uses_left")).toEqual([
          [1, null],
          [2, null],
          [3, null],
        ]);
      } finally {
        await server.stop();
        await db.drop();
      }
    });
  });
}
