import { defineConfig } from "@playwright/test";
import { findBrowser } from "./chromium.mjs";

const disabledFeatures = [
  // Each new context would render the address bar's hidden pop-ups, which costs more than most tests' own pages.
  ...["WebUIOmniboxPopup", "WebUIOmniboxAimPopup"],
  // Chromium reads only the last --disable-features, so these repeat Playwright's own.
  ...["AvoidUnnecessaryBeforeUnloadCheckSync", "DestroyProfileOnBrowserClose", "HttpsUpgrades", "LensOverlay"],
  ...["HttpsFirstBalancedModeAutoEnable", "MediaRouter", "PaintHolding", "SuppressFullscreenFromUnfocusedView"],
  ...["ThirdPartyStoragePartitioning", "AvoidCorsURLLoaderRestartOnRedirect", "TcpPortRandomizationWin"],
  ...["OptimizationHints", "NetworkTimeServiceQuerying", "AimEnabled", "PreconnectToSearch"],
];

export default defineConfig({
  testMatch: "*.spec.ts",
  outputDir: "../../test-results/browser",
  workers: 2,
  timeout: 120_000,
  expect: { timeout: 20_000 },
  forbidOnly: true,
  use: {
    viewport: { width: 1360, height: 900 },
    launchOptions: {
      executablePath: findBrowser(),
      args: ["--disable-gpu", "--disable-quic", `--disable-features=${disabledFeatures.join()}`],
    },
  },
});
