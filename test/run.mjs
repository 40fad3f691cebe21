// `npm test`: the Vitest suites, then the Playwright ones, and one total.
import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { resolve } from "node:path";
import { chromium } from "@playwright/test";
import { findBrowser } from "./browser/chromium.mjs";
import { v8Flags } from "./support/v8-flags.mjs";

const playwright = "node_modules/@playwright/test/cli.js";
const playwrightReport = resolve("test-results/playwright.json");
const vitestReport = (run) => resolve(`test-results/vitest-${run}.json`);
/** TEST_MYSQL_URL can list several servers, such as MySQL and MariaDB. Each further one gets its own run. */
const moreMysqlUrls = process.env.TEST_MYSQL_URL?.trim().split(/\s+/).slice(1) ?? [];

/** These start many processes or read whole databases, and would take a run without servers past eight minutes. */
const slowSuites = [
  "test/cli/{mistakes,projects,samples,user}.test.ts",
  "test/state/{homes,owners}.test.ts",
  "test/stress/*.test.ts",
  "test/transfer/round-trips.test.ts",
];
const slowSpecs = ["accessible", "deleted-list", "final-delete", "untouched", "wide-table"].map(
  (name) => `${name}.spec.ts`,
);
const specs = readdirSync("test/browser").filter((name) => name.endsWith(".spec.ts") && !slowSpecs.includes(name));
const runsAll = ["TEST_ALL", "TEST_POSTGRES_URL", "TEST_MYSQL_URL"].some((name) => process.env[name]);

/** These are slow, and depend little on which MySQL server it is, so they run on the first one only. */
const serverIndependentSuites = [
  "test/access/route-walk.test.ts",
  "test/save/{merging-fields,merging-rows,random-merges,random-edits}.test.ts",
  "test/undo/random-undo.test.ts",
  "test/web/{fuzz,sign-in,single-sign-on,users}.test.ts",
  "test/stress/*.test.ts",
];
const exclude = (patterns) => patterns.map((pattern) => `--exclude=${pattern}`);

function succeeds(args, env = {}) {
  return (
    spawnSync(process.execPath, [...v8Flags, ...args], { stdio: "inherit", env: { ...process.env, ...env } }).status ===
    0
  );
}

function vitest(run, filter = [], env = {}) {
  const reporters = ["--reporter=dot", "--reporter=json", `--outputFile.json=${vitestReport(run)}`];
  return succeeds(
    ["node_modules/vitest/vitest.mjs", "run", "--config", "test/vitest.config.ts", ...reporters, ...filter],
    env,
  );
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
  vitest(0, runsAll ? [] : exclude(slowSuites)),
  ...moreMysqlUrls.map((url, index) =>
    vitest(index + 1, ["--testNamePattern", "mysql|MySQL", ...exclude(serverIndependentSuites)], {
      TEST_MYSQL_URL: url,
    }),
  ),
  succeeds([playwright, "test", "--config", "test/browser", "--reporter=list,json", ...(runsAll ? [] : specs)], {
    PLAYWRIGHT_JSON_OUTPUT_FILE: playwrightReport,
  }),
];

const runs = [undefined, ...moreMysqlUrls].map((_url, run) => report(vitestReport(run)));
const total = (name) => runs.reduce((sum, run) => sum + (run[name] ?? 0), 0);
// Count skipped tests from the first run only, because the further runs skip everything but the MySQL tests.
const [numPassedTests, numFailedTests] = [total("numPassedTests"), total("numFailedTests")];
const { numPendingTests = 0 } = runs[0];
const { expected = 0, unexpected = 0, skipped = 0 } = report(playwrightReport).stats ?? {};
console.log(
  `\n${numPassedTests + expected} passed, ${numFailedTests + unexpected} failed, ${numPendingTests + skipped} skipped`,
);
if (!runsAll) console.log("The slowest suites were left out. Set TEST_ALL=1, or a database server, to run them too.");
process.exitCode = results.every(Boolean) ? 0 : 1;
