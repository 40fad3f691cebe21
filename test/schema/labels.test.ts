import { expect, test } from "vitest";
import { createEmptyDatabase } from "../support/databases.js";
import { serve } from "../support/site.js";

test("a table's list has a plural heading, and a view's list keeps the view's name", async () => {
  const db = await createEmptyDatabase("sqlite");
  await db.script(`CREATE TABLE category (id INTEGER PRIMARY KEY, name TEXT);
    CREATE TABLE budget_2024 (id INTEGER PRIMARY KEY, name TEXT);
    CREATE VIEW "Sales by Category" AS SELECT name FROM category;
    CREATE VIEW "Alphabetical list of products" AS SELECT name FROM category`);
  const app = await serve(db);
  const headings = [];
  for (const path of ["/category", "/budget_2024", "/Sales_by_Category", "/Alphabetical_list_of_products"]) {
    headings.push(...(await app.user.get(path)).texts("h1"));
  }
  await app.stop();
  await db.drop();
  expect(headings).toEqual(["Categories", "Budget 2024", "Sales by category", "Alphabetical list of products"]);
});

test("numbers in names are ordered as numbers", async () => {
  const db = await createEmptyDatabase("sqlite");
  await db.script("CREATE TABLE week_10 (id INTEGER PRIMARY KEY); CREATE TABLE week_9 (id INTEGER PRIMARY KEY)");
  const app = await serve(db);
  const names = (await app.user.get("/")).texts("nav a[href^='/week']");
  await app.stop();
  await db.drop();
  expect(names).toEqual(["Week 9", "Week 10"]);
});
