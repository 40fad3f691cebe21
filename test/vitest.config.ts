import { defineConfig } from "vitest/config";
import { v8Flags } from "./support/v8-flags.mjs";

export default defineConfig({
  test: {
    root: ".",
    include: ["test/**/*.test.ts", "examples/**/*.test.ts"],
    // The install tests need the npm registry, so `npm run test:install` runs them separately.
    exclude: ["test/install/**"],
    setupFiles: ["test/support/cheap-passwords.ts"],
    // The time-outs are long, because no test measures speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 3,
    // Each Prisma client compiles its own WebAssembly, and optimizing it costs more than one suite gains.
    execArgv: ["--no-wasm-dynamic-tiering", "--no-wasm-tier-up", "--max-semi-space-size=64", ...v8Flags],
    // Suites share no state, and loading Prisma afresh for each file is most of the cost of a short one.
    isolate: false,
  },
});
