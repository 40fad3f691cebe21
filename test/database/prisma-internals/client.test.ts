import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { runInNewContext } from "node:vm";
import { expect, onTestFinished, test } from "vitest";
import { loadClientConfig } from "../../../src/database/prisma-internals/generate-client.js";
import { parseSource } from "../../../src/schema/build/source.js";

test("the client that Regraft builds is configured as the one that prisma generate writes", async () => {
  const folder = mkdtempSync(resolve("node_modules/.regraft-test-"));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  const { text } = parseSource(readFileSync("prisma/schema.prisma", "utf8"), "the demo");
  writeFileSync(join(folder, "schema.prisma"), text);
  execFileSync(
    process.execPath,
    ["node_modules/prisma/build/index.js", "generate", "--schema", join(folder, "schema.prisma")],
    {
      env: { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: "1" },
      stdio: "pipe",
    },
  );
  const [code] = /^const config = [^]*?(?=^const PrismaClient)/m.exec(
    readFileSync(join(folder, "client/index.js"), "utf8"),
  );
  const generated = runInNewContext(`${code}; config`, { exports: {}, defineDmmfProperty() {} });

  // The generator formats the schema, and the client never reads the engine's version.
  const comparable = (config) =>
    JSON.parse(JSON.stringify({ ...config, inlineSchema: config.inlineSchema.length > 0, engineVersion: undefined }));
  expect(comparable(await loadClientConfig(text, folder))).toEqual(comparable(generated));
});
