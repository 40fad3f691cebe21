import assert from "node:assert/strict";
import { fileURLToPath } from "node:url";
import { chromium } from "@playwright/test";
import { findBrowser } from "../browser/chromium.mjs";
import { createOrdersDatabase, formatFigure, median, printHead, printRow, startRegraft } from "./measure.js";

/** Sets `lag` to the time from each key until the frame after the total has changed. */
const watchTotal = `addEventListener("keydown", ({ timeStamp }) => (window.lag = new Promise((done) => {
  const observer = new MutationObserver(() => {
    observer.disconnect();
    requestAnimationFrame(() => setTimeout(() => done(performance.now() - timeStamp)));
  });
  observer.observe(document.getElementById("f-$total"), { childList: true });
})), true)`;

export async function live(): Promise<void> {
  const db = await createOrdersDatabase();
  const config = fileURLToPath(new URL("live.config.ts", import.meta.url));
  const { user, stop } = await startRegraft(db, undefined, "--config", config);
  const chrome = await chromium.launch({ executablePath: findBrowser(), args: ["--disable-gpu"] });
  try {
    printHead("Lines", "From a key to the new total", "Slowest of 20");
    for (const [index, count] of [10, 100, 1000].entries()) {
      const page = await chrome.newPage({ extraHTTPHeaders: { cookie: user.cookie } });
      await page.goto(user.urlOf(`/Order/${index + 1}/edit`));
      await page.evaluate(watchTotal);
      const total = async () => Number(await page.evaluate(`document.getElementById("f-$total").textContent`));
      const stored = await total();
      const times = [];
      for (let round = 0; round < 30; round++) {
        // The first line has 2 at 1.50 each.
        const quantity = 3 + (round % 7);
        await page.evaluate(
          `{ const input = document.querySelector("[name$='[quantity]']"); input.focus(); input.select(); }`,
        );
        await page.waitForTimeout(100);
        await page.keyboard.press(String(quantity));
        times.push(await page.evaluate("lag"));
        assert.equal(await total(), stored + (quantity - 2) * 1.5);
      }
      const warm = times.slice(10);
      printRow(formatFigure(count, ""), formatFigure(median(warm), " ms"), formatFigure(Math.max(...warm), " ms"));
      await page.close();
    }
  } finally {
    await chrome.close();
    await stop();
    await db.drop();
  }
}
