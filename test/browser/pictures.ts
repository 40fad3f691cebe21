// `npm run pictures` takes the screenshots of the manual. Given a folder, it saves one of every screen there instead.
import { mkdirSync } from "node:fs";
import { type Page, chromium } from "@playwright/test";
import { startDemo } from "../support/demo.js";
import { startTutorial } from "../support/tutorial.js";
import { findBrowser } from "./chromium.mjs";
import { save, signIn } from "./demo.js";
import { causeConflict, screens } from "./screens.js";

const [folder] = process.argv.slice(2);
const demo = await startDemo();
const browser = await chromium.launch({ executablePath: findBrowser() });

async function openSignedInPage(options) {
  const page = await (await browser.newContext({ baseURL: demo.origin, locale: "en-GB", ...options })).newPage();
  page.on("dialog", (dialog) => dialog.accept());
  await page.goto("/");
  await signIn(page);
  return page;
}

async function screenshotTutorial(configured: boolean, steps: (page: Page) => Promise<unknown>) {
  const tutorial = await startTutorial({ configured });
  try {
    await steps(await openSignedInPage({ baseURL: tutorial.origin, viewport: { width: 1040, height: 660 } }));
  } finally {
    await tutorial.stop();
  }
}

try {
  mkdirSync(folder ?? "docs/pictures", { recursive: true });
  for (const [id, width, colorScheme] of folder
    ? [
        [40, 1440, "light"],
        [41, 375, "dark"],
      ]
    : []) {
    const page = await openSignedInPage({ viewport: { width, height: 900 }, colorScheme });
    for (const [name, open] of Object.entries(screens)) {
      await open(page, id);
      await page.screenshot({ path: `${folder}/${width}-${name}.png` });
    }
  }
  if (!folder) {
    const page = await openSignedInPage({ viewport: { width: 1280, height: 1180 } });
    await page.goto("/Order/2/edit");
    await page.getByLabel("Freight").fill("12.5");
    await page.getByLabel("Quantity").first().fill("24");
    await page.screenshot({ path: "docs/pictures/form.png" });
    await page.setViewportSize({ width: 1280, height: 680 });
    await causeConflict(page, 3);
    await page.screenshot({ path: "docs/pictures/conflict.png" });
    await page.setViewportSize({ width: 1280, height: 860 });
    await screens.home(page, 0);
    await page.screenshot({ path: "docs/pictures/home.png" });

    await screenshotTutorial(false, async (page) => {
      await page.goto("/Invoice/1/edit");
      await page.screenshot({ path: "docs/pictures/tutorial-form.png" });
    });
    await screenshotTutorial(true, async (page) => {
      await page.goto("/Invoice/1/edit");
      await page.getByLabel("Quantity").first().fill("0");
      await save(page);
      await page.getByText("Order at least one.").first().waitFor();
      await page.setViewportSize({ width: 1040, height: 800 });
      await page.screenshot({ path: "docs/pictures/tutorial-rule.png" });
      await page.goto("/Invoice");
      await page.setViewportSize({ width: 1040, height: 400 });
      await page.screenshot({ path: "docs/pictures/tutorial-list.png" });
    });
  }
} finally {
  await browser.close();
  await demo.stop();
}
