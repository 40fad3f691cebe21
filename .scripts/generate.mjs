// Generates the demo's Prisma client, whose types check prisma/regraft.config.ts and the examples in docs/.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";

// A client that is up to date is left alone, because another process may be reading it.
const stamp = "prisma/generated/.inputs";
const inputs = ["prisma/schema.prisma", "node_modules/prisma/package.json"].map((file) => readFileSync(file)).join();
if (existsSync(stamp) && readFileSync(stamp, "utf8") === inputs) process.exit();

// Naming any file as the native engine stops Prisma from downloading it; generating never runs it.
const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: "1" };
execFileSync(process.execPath, ["node_modules/prisma/build/index.js", "generate", "--no-hints"], {
  env,
  stdio: "inherit",
});
writeFileSync(stamp, inputs);
