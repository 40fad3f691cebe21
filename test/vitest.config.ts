import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    root: ".",
    include: ["test/**/*.test.ts"],
    // Those need the registry: `npm run test:install`.
    exclude: ["test/install/**"],
    setupFiles: ["test/support/cheap-passwords.ts"],
    // Generous, because nothing here is judged by its speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
    maxWorkers: 3,
    // Each Prisma client has WebAssembly of its own, which is not worth optimizing for one suite.
    execArgv: ["--no-wasm-dynamic-tiering", "--no-wasm-tier-up", "--max-semi-space-size=64"],
    // Suites share no state, and loading Prisma afresh for each file is most of the cost of a short one.
    isolate: false,
  },
});
