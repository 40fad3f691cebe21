import { expect, test } from "@playwright/test";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { createTypes } from "../fixtures/types.js";
import { providers } from "../support/drivers.js";
import { startProcess, prepareStateFolder } from "../support/servers.js";
import { save, signIn } from "./demo.js";

// Prefer PostgreSQL, because it has the most column types.
const provider = providers.includes("postgresql") ? "postgresql" : "sqlite";
let db, server;

test.beforeAll(async () => {
  db = await createTypes(provider);
  writeFileSync(join(db.folder, "regraft.config.mjs"), `export default { timeZone: "Europe/Oslo", locale: "nb" };`);
  server = await startProcess([db.address, "--schema", db.schemaFile, "--state", prepareStateFolder(db.folder)], {
    cwd: db.folder,
  });
});
test.afterAll(async () => {
  await server?.stop();
  await db?.drop();
});

for (const javaScriptEnabled of [true, false]) {
  test.describe(`with JavaScript ${javaScriptEnabled ? "on" : "off"}`, () => {
    test.use({ javaScriptEnabled });

    test("a picture and an ambiguous daylight-saving time are saved after the user picks the occurrence", async ({
      page,
    }) => {
      const lists =
        provider === "postgresql"
          ? { moods: `'{GLAD,"so so",GLAD}'`, labels: `ARRAY['', E'a\\nb']`, clock: "'09:30'" }
          : {};
      await db.thing({ price: "1.5", data: `'{"a": 9007199254740993}'`, day: "'2026-01-31'", ...lists });
      await page.goto(`${server.origin}/Thing/1/edit`);
      await signIn(page);
      await save(page);
      await expect(page.getByRole("status")).toHaveText("There was nothing to save.");

      const buffer = await page.screenshot({ clip: { x: 0, y: 0, width: 40, height: 30 } });
      await page.getByRole("link", { name: "Edit" }).click();
      await page.getByLabel("Photo").setInputFiles({ name: "shot.png", mimeType: "image/png", buffer });
      await page.getByLabel("At", { exact: true }).fill("2026-10-25T02:30");
      await save(page);
      await expect(page.locator(".file img")).toHaveJSProperty("naturalWidth", 40);
      await page.getByLabel("The second").check();
      await save(page);
      await expect(page.locator(".picture img")).toHaveJSProperty("naturalWidth", 40);
      const [[photo]] = await db.values("Thing", "photo");
      expect([Buffer.from(photo).equals(buffer), await db.text("at")]).toEqual([
        true,
        expect.stringMatching(/^2026-10-25.01:30:00/),
      ]);

      await page.getByRole("link", { name: "Edit" }).click();
      await save(page);
      await expect(page.getByRole("status")).toHaveText("There was nothing to save.");
    });
  });
}
