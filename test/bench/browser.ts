import assert from "node:assert/strict";
import { chromium } from "@playwright/test";
import { findBrowser } from "../browser/chromium.mjs";
import { contenders } from "./contenders.js";
import { formatFigure, measureInterleaved, median, printHead, printRow } from "./measure.js";

const nextFrameTime = "new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))";

export async function browser(): Promise<void> {
  const app = await contenders.Regraft();
  const chrome = await chromium.launch({ executablePath: findBrowser(), args: ["--disable-gpu"] });
  try {
    printHead("Lines", "Until the form takes a key", "From a key to the next frame");
    for (const [id, count] of [
      [1, 10],
      [3, 1000],
    ]) {
      const keys = [];
      const [ready] = await measureInterleaved(6, [
        async () => {
          const page = await chrome.newPage({ extraHTTPHeaders: { cookie: app.user.cookie } });
          // Open the list first, as a user would, so that the stylesheets and scripts are already cached.
          for (const path of [app.list, app.form(id)]) await page.goto(app.user.urlOf(path));
          await page.evaluate(`document.querySelector("[name$='[note]']").focus()`);
          const ms = await page.evaluate(nextFrameTime);
          await page.evaluate(`addEventListener("keydown", ({ timeStamp }) =>
            (window.lag = ${nextFrameTime}.then((now) => now - timeStamp)), true)`);
          for (const key of "handle with care") {
            await page.keyboard.type(key);
            keys.push(await page.evaluate("lag"));
          }
          assert.equal(await page.evaluate("document.activeElement.value"), "handle with care");
          await page.close();
          return ms;
        },
      ]);
      printRow(formatFigure(count, ""), formatFigure(ready, " ms"), formatFigure(median(keys), " ms"));
    }
  } finally {
    await chrome.close();
    await app.stop();
  }
}
