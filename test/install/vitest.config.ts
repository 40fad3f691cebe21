import { defineConfig } from "vitest/config";

export default defineConfig({
  test: { root: ".", include: ["test/install/*.test.ts"], testTimeout: 840_000, hookTimeout: 840_000 },
});
