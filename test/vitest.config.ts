import { defineConfig } from "vitest/config";
import { BaseSequencer, type TestSpecification } from "vitest/node";
import { v8Flags } from "./support/v8-flags.mjs";

/** These take long for their size. Without earlier timings Vitest goes by size, and would end on them with a core idle. */
const longSuites = /\/(round-trips|stress|route-walk|samples|homes|owners|command|races|random-[\w-]+)\.test\.ts$/;

class LongSuitesFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const rank = ({ moduleId }: TestSpecification) => (longSuites.test(moduleId) ? 0 : 1);
    return (await super.sort(files)).toSorted((a, b) => rank(a) - rank(b));
  }
}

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
    sequence: { sequencer: LongSuitesFirst },
    // Each Prisma client compiles its own WebAssembly, and optimizing it costs more than one suite gains.
    execArgv: ["--no-wasm-dynamic-tiering", "--no-wasm-tier-up", "--max-semi-space-size=64", ...v8Flags],
    // Suites share no state, and loading Prisma afresh for each file is most of the cost of a short one.
    isolate: false,
  },
});
