// `npm run pictures` makes those of the README. With a folder, it puts every screen there, to be looked at.
import { mkdirSync } from "node:fs";
import { chromium } from "@playwright/test";
import { startDemo } from "../support/demo.js";
import { findBrowser } from "./chromium.mjs";
import { signIn } from "./demo.js";
import { conflict, screens } from "./screens.js";

const [folder] = process.argv.slice(2);
const demo = await startDemo();
const browser = await chromium.launch({ executablePath: findBrowser() });

async function signedIn(options) {
  const page = await (await browser.newContext({ baseURL: demo.origin, locale: "en-GB", ...options })).newPage();
  page.on("dialog", (dialog) => dialog.accept());
  await page.goto("/");
  await signIn(page);
  return page;
}

try {
  mkdirSync(folder ?? "docs/pictures", { recursive: true });
  for (const [id, width, colorScheme] of folder
    ? [
        [40, 1440, "light"],
        [41, 375, "dark"],
      ]
    : []) {
    const page = await signedIn({ viewport: { width, height: 900 }, colorScheme });
    for (const [name, open] of Object.entries(screens)) {
      await open(page, id);
      await page.screenshot({ path: `${folder}/${width}-${name}.png` });
    }
  }
  if (!folder) {
    const page = await signedIn({ viewport: { width: 1280, height: 1180 } });
    await page.goto("/Order/2/edit");
    await page.getByLabel("Freight").fill("12.5");
    await page.getByLabel("Quantity").first().fill("24");
    await page.screenshot({ path: "docs/pictures/form.png" });
    await page.setViewportSize({ width: 1280, height: 680 });
    await conflict(page, 3);
    await page.screenshot({ path: "docs/pictures/conflict.png" });
  }
} finally {
  await browser.close();
  await demo.stop();
}
