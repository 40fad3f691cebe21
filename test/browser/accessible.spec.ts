import { readdirSync } from "node:fs";
import AxeBuilder from "@axe-core/playwright";
import { expect } from "@playwright/test";
import { test } from "./demo.js";
import { screens } from "./screens.js";

const wcag = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"];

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
      const { violations } = await new AxeBuilder({ page }).setLegacyMode().withTags(wcag).analyze();
      issues.push(
        ...violations.map(
          ({ id, nodes }) =>
            `${name}, ${colorScheme}: ${id} at ${nodes[0].target} (${nodes.length}) ${nodes[0].any[0]?.message}`,
        ),
      );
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
