// `npm run test:install`. Install scripts run, as they do for a user.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync, statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { generateFixtureDdl } from "../support/databases.js";
import { openDriver } from "../support/drivers.js";
import { hasSamples, createSampleDatabase } from "../support/samples.js";
import { Visitor } from "../support/visitor.js";
import { InstallSandbox } from "./newcomer.js";

const sandbox = new InstallSandbox();
afterAll(() => sandbox.cleanUp());

const { dependencies, devDependencies } = JSON.parse(readFileSync("package.json", "utf8"));
const versions = { ...dependencies, ...devDependencies };
const output = (program: string, ...args: string[]) => execFileSync(program, args, { encoding: "utf8" });

const sources = {
  async tarball() {
    const [{ filename }] = JSON.parse(output("npm", "pack", "--json", "--pack-destination", sandbox.home));
    return join(sandbox.home, filename);
  },
  /** Creates a Git repository from the working tree, including uncommitted files. */
  async git() {
    const files = output("git", "ls-files", "-z", "--cached", "--others", "--exclude-standard").split("\0");
    for (const file of files.filter((name) => existsSync(name))) sandbox.copy(file, `repository/${file}`);
    const git = ["git", "-c", "user.name=test", "-c", "user.email=test@example.com", "-c", "commit.gpgsign=false"];
    for (const args of [["init"], ["add", "."], ["commit", "-m", "All"]]) {
      await sandbox.run("repository", [...git, ...args]);
    }
    return `git+${pathToFileURL(sandbox.folder("repository")).href}`;
  },
};

const schema = `
datasource db {
  provider = "sqlite"
}
model Order {
  id        Int         @id @default(autoincrement())
  reference String
  extras    Json?
  lines     OrderLine[]
}
model OrderLine {
  id       Int     @id @default(autoincrement())
  orderId  Int
  order    Order   @relation(fields: [orderId], references: [id], onDelete: Cascade)
  quantity Int
  price    Decimal
}`;

async function queryRows(file: string, sql: string) {
  const db = await openDriver("sqlite", file);
  return db
    .query(sql)
    .then((rows) => rows.map((row) => Object.values(row).map(String)))
    .finally(() => db.close());
}

describe.each(Object.keys(sources))("installed from %s", (source) => {
  const installed = join(sandbox.home, source, "node_modules/regraft");
  beforeAll(async () => void (await sandbox.run(source, ["npm", "install", await sources[source]()])));

  test("the package holds the program, its public types, views and assets, and no more", () => {
    const files = readdirSync(installed, { recursive: true, encoding: "utf8" }).filter(
      (name) => !name.startsWith("node_modules") && statSync(join(installed, name)).isFile(),
    );
    const needed = /^(package\.json|README\.md|dist\/.*\.(js|d\.ts)|views\/.*\.ejs|public\/.*\.(js|css|svg))$/;
    expect(files.filter((name) => !needed.test(name))).toEqual([]);
    expect(files.filter((name) => /^dist\/(cli|database|web\/http)\/.*\.d\.ts$/.test(name))).toEqual([]);
  });

  test.skipIf(!hasSamples)("in an empty folder, the command serves Chinook", async () => {
    const sample = await createSampleDatabase("chinook");
    const file = sandbox.copy(sample.address, `${source}/chinook.db`);
    await sample.drop();
    const server = await sandbox.serve(source, ["node_modules/.bin/regraft", "chinook.db"]);
    onTestFinished(() => server.stop());
    const user = await new Visitor(server.origin).signIn();
    expect((await user.get("/Album")).html).toContain("Let There Be Rock");
    expect((await user.get("/-/assets/icon.svg")).status).toBe(200);
    await (await user.open("/Invoice/1/edit")).set({ BillingCity: "Ulm" }).save();
    expect(await queryRows(file, "SELECT BillingCity FROM Invoice WHERE InvoiceId = 1")).toEqual([["Ulm"]]);
    expect(statSync(join(sandbox.home, source, ".regraft")).uid).not.toBe(0);
  });

  describe("in an Express and Prisma project", () => {
    const packages = [
      "express",
      "prisma",
      "@prisma/client",
      "@prisma/adapter-libsql",
      "typescript",
      "@types/express",
      "@types/node",
    ];
    beforeAll(
      async () =>
        void (await sandbox.run(source, ["npm", "install", ...packages.map((name) => `${name}@${versions[name]}`)])),
    );

    test.each([
      ["module", "esm", "undefined"],
      ["commonjs", "cjs", "function"],
    ])("of type %s, the types resolve and the router saves an order", async (type, moduleFormat, format) => {
      const app = `${source}/${type}`;
      const generator = `generator client {\nprovider = "prisma-client"\noutput = "../generated"\nmoduleFormat = "${moduleFormat}"\n}`;
      const compilerOptions = {
        strict: true,
        target: "ES2023",
        module: "NodeNext",
        types: ["node"],
        skipLibCheck: true,
      };
      sandbox.write(`${app}/package.json`, JSON.stringify({ type }));
      sandbox.write(`${app}/tsconfig.json`, JSON.stringify({ compilerOptions }));
      sandbox.write(`${app}/prisma/schema.prisma`, generator + schema);
      sandbox.copy("test/install/server.ts.txt", `${app}/server.ts`);
      await sandbox.run(app, ["../node_modules/.bin/prisma", "generate"], {
        PRISMA_SCHEMA_ENGINE_BINARY: process.execPath,
      });
      await sandbox.run(app, ["../node_modules/.bin/tsc"]);

      const file = sandbox.write(`${app}/shop.db`, "");
      const db = await openDriver("sqlite", file);
      await db.script(`${await generateFixtureDdl("sqlite", schema, false)};
        INSERT INTO "Order" VALUES (1, 'SO-1', '{}'); INSERT INTO OrderLine VALUES (1, 1, 2, 9.5)`);
      await db.close();

      const server = await sandbox.serve(app, [process.execPath, "server.js"]);
      onTestFinished(() => server.stop());
      const form = await (await new Visitor(server.origin, "/admin").signIn()).open("/Order/1/edit");
      form.fill(form.row("quantity", 2), { quantity: 3 }).fill("lines[new1]", { quantity: 4, price: "1.25" });
      await form.set({ extras: "" }).save();
      expect(
        await queryRows(file, `SELECT quantity, price, extras IS NULL FROM OrderLine, "Order" ORDER BY 1`),
      ).toEqual([
        ["3", "9.5", "1"],
        ["4", "1.25", "1"],
      ]);
      expect(await (await fetch(`${server.origin}/lines`)).json()).toEqual({
        quantities: [3, 4],
        refused: true,
        format,
      });
    });

    test.runIf(source === "tarball")("its declarations compile without skipLibCheck", async () => {
      const flags = ["--noEmit", "--strict", "--module", "nodenext", "--types", "node"];
      expect(
        await sandbox.run(source, ["node_modules/.bin/tsc", ...flags, "node_modules/regraft/dist/index.d.ts"]),
      ).toBe("");
    });
  });
});
