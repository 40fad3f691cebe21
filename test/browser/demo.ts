import { type Page, test as base, expect } from "@playwright/test";
import { storeCheapAdminHash } from "../support/cheap-hash.js";
import { startDemo } from "../support/demo.js";
import { password } from "../support/visitor.js";

export async function signIn(page: Page) {
  await page.getByLabel("User name").fill("admin");
  await page.getByLabel("Password").fill(password);
  await page.getByRole("button", { name: "Sign in" }).click();
  await expect(page.locator(".account")).toBeAttached();
}

/** Clicks a link to a form, and waits until the form's page and its scripts have loaded. */
export async function follow(page: Page, name: string) {
  await Promise.all([page.waitForURL(/\/(new|edit)(\?|$)/), page.getByRole("link", { name }).click()]);
}

export const save = (page: Page) => page.getByRole("button", { name: "Save", exact: true }).click();

/** A page that is signed in to the demo. A script error or a breach of the content security policy fails the test. */
export const test = base.extend<object, { demo: Awaited<ReturnType<typeof startDemo>> }>({
  demo: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads a fixture's dependencies from this pattern.
    async ({}, use) => {
      const demo = await startDemo();
      await storeCheapAdminHash(demo.db, password);
      await use(demo);
      await demo.stop();
    },
    { scope: "worker", timeout: 120_000 },
  ],
  baseURL: ({ demo }, use) => use(demo.origin),
  page: async ({ page, demo }, use) => {
    const errors = [];
    page.on("pageerror", (error) => errors.push(error.message));
    page.on("console", (message) => message.text().includes("Content Security Policy") && errors.push(message.text()));
    await page.goto("/");
    await signIn(page);
    // The tests of a worker share the demo, and pages would offer the drafts that earlier ones left.
    await demo.db.query(`DELETE FROM "regraft_session" WHERE "id" LIKE 'draft:%'`);
    await use(page);
    expect(errors).toEqual([]);
  },
});
