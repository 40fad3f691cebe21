// `npm test`: the Vitest suites, then the Playwright ones, and one total.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { chromium } from "@playwright/test";
import { findBrowser } from "./browser/chromium.mjs";

const playwright = "node_modules/@playwright/test/cli.js";
const [vitestReport, playwrightReport] = [resolve("test-results/vitest.json"), resolve("test-results/playwright.json")];

function succeeds(args, env = {}) {
  return spawnSync(process.execPath, args, { stdio: "inherit", env: { ...process.env, ...env } }).status === 0;
}

function report(file) {
  return existsSync(file) ? JSON.parse(readFileSync(file, "utf8")) : {};
}

if (!findBrowser() && !existsSync(chromium.executablePath()) && !succeeds([playwright, "install", "chromium"])) {
  console.error("No browser could be installed. Put Chrome or Chromium on PATH, or name one in CHROME_PATH.");
  process.exit(1);
}

rmSync("test-results", { recursive: true, force: true });
const results = [
  succeeds([
    "node_modules/vitest/vitest.mjs",
    "run",
    "--config",
    "test/vitest.config.ts",
    "--reporter=dot",
    "--reporter=json",
    `--outputFile.json=${vitestReport}`,
  ]),
  succeeds([playwright, "test", "--config", "test/browser", "--reporter=list,json"], {
    PLAYWRIGHT_JSON_OUTPUT_FILE: playwrightReport,
  }),
];

const { numPassedTests = 0, numFailedTests = 0, numPendingTests = 0 } = report(vitestReport);
const { expected = 0, unexpected = 0, skipped = 0 } = report(playwrightReport).stats ?? {};
console.log(
  `\n${numPassedTests + expected} passed, ${numFailedTests + unexpected} failed, ${numPendingTests + skipped} skipped`,
);
process.exitCode = results.every(Boolean) ? 0 : 1;
