import assert from "node:assert/strict";
import { chromium } from "@playwright/test";
import { findBrowser } from "../browser/chromium.mjs";
import { withContenders } from "./contenders.js";
import { formatFigure, measureInterleaved, median, printHead, printRow } from "./measure.js";

const nextFrameTime = "new Promise((done) => requestAnimationFrame(() => setTimeout(() => done(performance.now()))))";

/** Returns the time until a form has loaded and shows the cursor in a note. Adds the lag of each typed key to `keys`. */
async function openAndType(chrome, { user, list, form }, id: number, keys: number[]): Promise<number> {
  const page = await chrome.newPage({ extraHTTPHeaders: { cookie: user.cookie } });
  // Open the list first, as a user would, so that the stylesheets and scripts are already cached.
  for (const path of [list, form(id)]) await page.goto(user.urlOf(path));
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
}

export async function browser(): Promise<void> {
  const chrome = await chromium.launch({ executablePath: findBrowser(), args: ["--disable-gpu"] });
  // Django's admin is left out, because the benchmark does not serve its scripts.
  await withContenders({ only: ["Regraft", "Bare handler"] }, async (apps) => {
    printHead("Lines", "Contender", "Until the form takes a key", "From a key to the next frame");
    for (const [id, count] of [
      [1, 10],
      [3, 1000],
    ]) {
      const runs = [...apps].map(([name, app]) => ({ name, app, keys: [] }));
      const times = await measureInterleaved(
        9,
        runs.map(({ app, keys }) => openAndType.bind(null, chrome, app, id, keys)),
      );
      for (const [at, { name, keys }] of runs.entries()) {
        printRow(formatFigure(count, ""), name, formatFigure(times[at], " ms"), formatFigure(median(keys), " ms"));
      }
    }
  }).finally(() => chrome.close());
}
