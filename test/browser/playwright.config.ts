import { defineConfig } from "@playwright/test";
import { findBrowser } from "./chromium.mjs";

export default defineConfig({
  testMatch: "*.spec.ts",
  outputDir: "../../test-results/browser",
  workers: 2,
  timeout: 120_000,
  expect: { timeout: 20_000 },
  forbidOnly: true,
  use: {
    viewport: { width: 1360, height: 900 },
    launchOptions: { executablePath: findBrowser(), args: ["--disable-gpu", "--disable-quic"] },
  },
});
