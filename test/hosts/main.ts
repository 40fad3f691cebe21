// `npm run hosts -- [NAME…]`. Installs the tarball into an application of each host, builds it and uses the admin.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { InstallSandbox } from "../install/newcomer.js";
import { checkHost, createDatabase, schema } from "./checks.js";
import { type Host, hosts, readRecipe } from "./hosts.js";

const names = process.argv.length > 2 ? [...new Set(process.argv.slice(2))] : Object.keys(hosts);
const unknown = names.find((name) => !Object.hasOwn(hosts, name));
if (unknown) {
  console.error(`There is no host "${unknown}". Choose from: ${Object.keys(hosts).join(", ")}.`);
  process.exit(2);
}

const readJson = (file: string) => JSON.parse(readFileSync(file, "utf8"));
const { dependencies, devDependencies } = readJson("package.json");
const commonPackages = ["prisma", "@prisma/client", "@prisma/adapter-libsql", "typescript", "@types/node"].map(
  (name) => `${name}@${dependencies[name] ?? devDependencies[name]}`,
);
const generator = `generator client {\n  provider = "prisma-client"\n  output = "../generated"\n}`;

process.env.NEXT_TELEMETRY_DISABLED = "1";
// Generating a client needs no native engine, and this keeps Prisma from downloading one.
process.env.PRISMA_SCHEMA_ENGINE_BINARY = process.execPath;
const sandbox = new InstallSandbox();
process.once("exit", () => process.env.KEEP_HOSTS || sandbox.cleanUp());
process.once("SIGINT", () => process.exit(130));

async function buildApplication(name: string, host: Host, tarball: string): Promise<void> {
  const recipe = readRecipe(host.heading);
  for (const file of Object.keys({ ...recipe, ...host.files })) {
    sandbox.write(`${name}/${file}`, (recipe[file] ?? "") + (host.files[file] ?? ""));
  }
  sandbox.write(`${name}/package.json`, JSON.stringify({ private: true, type: "module" }));
  sandbox.write(`${name}/prisma/schema.prisma`, generator + schema);
  await sandbox.run(name, ["npm", "install", tarball, ...commonPackages, ...host.packages]);
  await sandbox.run(name, ["node_modules/.bin/prisma", "generate"]);
  // Without Prisma's command-line tool, anything in the library that reaches it fails.
  rmSync(join(sandbox.home, name, "node_modules/prisma"), { recursive: true });
  await sandbox.run(name, host.build);
  assert(!existsSync(join(sandbox.home, name, "shop.db")), "The build opened the database.");
}

async function tryHost(name: string, host: Host, tarball: string): Promise<string> {
  await buildApplication(name, host, tarball);
  const file = sandbox.write(`${name}/shop.db`, "");
  await createDatabase(file);
  const server = await sandbox.serve(name, host.start, host.listening);
  try {
    const steps = await checkHost(server.origin, file, host.hasOwnForm);
    // Next.js logs an uncaught exception and goes on serving.
    assert.doesNotMatch(server.output(), /error/i);
    const [main] = host.packages;
    const version = main
      ? readJson(join(sandbox.home, name, "node_modules", main, "package.json")).version
      : process.versions.node;
    return `${host.heading} ${version}: ${steps.join(", ")}`;
  } catch (error) {
    console.error(server.output());
    throw error;
  } finally {
    await server.stop("SIGKILL");
  }
}

const packed = execFileSync("npm", ["pack", "--json", "--pack-destination", sandbox.home], { encoding: "utf8" });
const tarball = join(sandbox.home, JSON.parse(packed)[0].filename);
for (const name of names) {
  try {
    console.log(`ok      ${await tryHost(name, hosts[name], tarball)}`);
  } catch (error) {
    console.error(error);
    console.log(`FAILED  ${hosts[name].heading}`);
    process.exitCode = 1;
  }
}
if (process.env.KEEP_HOSTS) console.log(`The applications are in ${sandbox.home}`);
