import { readdirSync } from "node:fs";
import { expect } from "@playwright/test";
import { findViolations } from "./axe.js";
import { test } from "./demo.js";
import { screens } from "./screens.js";

test("every screen meets WCAG 2.2 AA, light on a wide screen and dark on a phone, and requests no other host", async ({
  page,
  demo,
}) => {
  test.setTimeout(400_000);
  const [issues, hosts] = [[], new Set()];
  page.on("dialog", (dialog) => dialog.accept());
  page.on("request", (request) => hosts.add(new URL(request.url()).origin));
  for (const [name, open] of Object.entries(screens)) {
    await page.setViewportSize({ width: 1440, height: 900 });
    await open(page, 40);
    for (const [colorScheme, width] of [
      ["light", 1440],
      ["dark", 375],
    ] as const) {
      await page.emulateMedia({ colorScheme });
      await page.setViewportSize({ width, height: 900 });
      issues.push(...(await findViolations(page)).map((text) => `${name}, ${colorScheme}: ${text}`));
      if (await page.evaluate(() => document.documentElement.scrollWidth > innerWidth)) {
        issues.push(`${name} scrolls sideways at ${width}`);
      }
    }
  }
  expect([issues, [...hosts]]).toEqual([[], [demo.origin]]);
});

test("the served scripts total less than 20 KB as they are sent", async ({ page, demo }) => {
  let size = 0;
  for (const name of readdirSync("public/scripts")) {
    const response = await page.request.get(`${demo.origin}/-/assets/scripts/${name}`);
    expect(response.status(), name).toBe(200);
    size += Number(response.headers()["content-length"]);
  }
  expect(size).toBeLessThan(20_000);
});
