import { writeFileSync } from "node:fs";
import { expect, test } from "@playwright/test";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { client, startProvider } from "../support/identity-provider.js";
import { codeOf } from "../support/second-factor.js";
import { prepareStateFolder, startProcess } from "../support/servers.js";
import { findViolations } from "./axe.js";

for (const javaScriptEnabled of [true, false]) {
  test(`an edit survives a sign-in through a provider and a second factor, ${javaScriptEnabled ? "with" : "without"} script`, async ({
    browser,
  }) => {
    const db = await createDatabase("sqlite", shop);
    // Another host name makes it another site, for which a browser withholds some cookies.
    const provider = await startProvider({ ann: { email: "ann@example.com" } }, "localhost");
    const oidc = JSON.stringify({ ...client, issuer: provider.issuer, label: "Acme" });
    writeFileSync(
      db.configFile,
      `export default { secondFactor: true, oidc: { ...${oidc}, user: () => ({ role: "editor" }) } };`,
    );
    const server = await startProcess([db.address, "--state", prepareStateFolder(db.folder)], { cwd: db.folder });
    provider.register([`${server.origin}/-/oidc/callback`]);
    const context = await browser.newContext({ javaScriptEnabled });
    try {
      const page = await context.newPage();
      const press = async (role, name: string) => {
        await expect(page.getByRole(role, { name, exact: true })).toBeVisible();
        // axe is a script itself.
        if (javaScriptEnabled) expect(await findViolations(page)).toEqual([]);
        await page.getByRole(role, { name, exact: true }).click();
      };
      const signIn = async () => {
        await press("link", "Sign in with Acme");
        await page.getByLabel("Account").fill("ann");
        await page.getByRole("button").click();
      };

      await page.goto(`${server.origin}/Order/1/edit`);
      await signIn();
      const key = await page.locator(".key").textContent();
      await page.getByLabel("Code from the app").fill(codeOf(key));
      await press("button", "Turn it on");
      await press("link", "I have kept them");

      await page.getByLabel("Ship to").fill("typed");
      await context.clearCookies();
      await page.getByRole("button", { name: "Save", exact: true }).click();
      await signIn();
      await page.getByLabel("Code or recovery code").fill(codeOf(key, 1));
      await press("button", "Sign in");
      await page.getByRole("button", { name: "Save", exact: true }).click();
      await page.waitForURL("**/Order/1");
      expect(await db.values("Order", "shipTo", `"id" = 1`)).toEqual([["typed"]]);
    } finally {
      await context.close();
      provider.stop();
      await server.stop();
      await db.drop();
    }
  });
}
