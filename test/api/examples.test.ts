import { execFileSync, spawnSync } from "node:child_process";
import { cpSync, mkdirSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { check } from "../../src/cli/check/check.js";

// The project is inside this package, so that "regraft" resolves to the built types through the package's exports.
const project = resolve(".regraft/examples");
const pages = [
  "README.md",
  ...readdirSync("docs")
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];
const parseBlocks = (language: string) =>
  pages.flatMap((page) =>
    [...readFileSync(page, "utf8").matchAll(new RegExp(`^\`\`\`${language}\\n([^]*?)^\`\`\``, "gm"))].map(
      ([, code], index) => ({ name: `${page.replace(/\W/g, "-")}-${index}.ts`, code }),
    ),
  );
const examples = parseBlocks("ts");

const more = `
generator modern {
  provider = "prisma-client"
  output   = "../generated"
}
model Role {
  id       Int    @id
  parentId Int?
  parent   Role?  @relation("Tree", fields: [parentId], references: [id])
  children Role[] @relation("Tree")
}
model Contract {
  id Int @id
}
model Ticket {
  id      Int @id
  version Int
}`;

beforeAll(() => {
  rmSync(project, { recursive: true, force: true });
  for (const folder of ["admin-views/partials", "admin-files"]) mkdirSync(join(project, folder), { recursive: true });
  const write = (name: string, text: string) => writeFileSync(join(project, name), text);
  for (const name of ["regraft.config.ts", "rules.ts"]) cpSync(join("prisma", name), join(project, "prisma", name));
  write("prisma/schema.prisma", readFileSync("prisma/schema.prisma", "utf8") + more);
  write(
    "app.ts",
    `import express from "express";\nimport type { PrismaClient } from "./generated/client.js";\nexport const app = express();\nexport declare const prisma: PrismaClient;`,
  );
  write("types.ts", readFileSync("test/api/types.ts.txt", "utf8"));
  cpSync("public/icon.svg", join(project, "logo.svg"));
  for (const { name, code } of examples) write(name, code);
  for (const { code } of parseBlocks("ejs")) write(/<%# (\S+)/.exec(code)[1], code);
  const compilerOptions = {
    strict: true,
    noEmit: true,
    target: "ES2023",
    module: "NodeNext",
    types: ["node"],
    skipLibCheck: true,
    experimentalDecorators: true,
  };
  write("tsconfig.json", JSON.stringify({ compilerOptions, include: ["*.ts", "prisma/*.ts"] }));
  const env = { ...process.env, PRISMA_SCHEMA_ENGINE_BINARY: process.execPath, CHECKPOINT_DISABLE: "1" };
  execFileSync(
    process.execPath,
    ["node_modules/prisma/build/index.js", "generate", "--schema", join(project, "prisma/schema.prisma")],
    { env },
  );
});
afterAll(() => rmSync(project, { recursive: true, force: true }));

test("the examples in the manual and the demo's options compile, and wrong names do not", () => {
  const { status, stdout } = spawnSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", project], {
    encoding: "utf8",
  });
  expect({ status, stdout }).toEqual({ status: 0, stdout: "" });
});

// The tutorial has a database of its own, and test/docs.test.ts runs its configuration against that.
const configurations = examples.filter(
  ({ name, code }) => code.includes("export default defineConfig") && !name.includes("getting-started"),
);

test.each(configurations)("the options in $name pass the checks at start-up", async ({ name }) => {
  expect(
    (await check({ schema: join(project, "prisma/schema.prisma"), config: join(project, name) }, false)).passed,
  ).toBe(true);
});

test("every export and every option is in an example", () => {
  const source = (file: string) => readFileSync(`src/${file}`, "utf8");
  const exported = [...source("index.ts").matchAll(/^export (?:type )?(?:\{([^}]*)\}|async function (\w+))/gm)].flatMap(
    ([, list, name]) => name ?? list.match(/\w+(?=\s*(,|$))/g),
  );
  const declared = [
    "options/types/config.ts",
    "options/types/roles.ts",
    "options/types/actions.ts",
    "api/options.ts",
  ].flatMap((file) => [...source(file).matchAll(/readonly (\w+)\??:/g)].map(([, name]) => name));
  const code = examples.map((example) => example.code).join();
  expect([exported.length > 8, declared.length > 30]).toEqual([true, true]);
  expect([...exported, ...declared].filter((name) => !new RegExp(`\\b${name}\\b`).test(code))).toEqual([]);
});
