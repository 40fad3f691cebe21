// Installs and builds whatever is missing or stale. It runs before any package is there, so it uses Node alone.
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

function run(command, options = {}) {
  const { status } = spawnSync(command[0], command.slice(1), { stdio: ["ignore", 2, 2], ...options });
  if (status !== 0) process.exit(status ?? 1);
}

/** npm keeps a list of what it has installed, in the lock file's own format. */
function isInstalled() {
  const packagesOf = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, "utf8")).packages : {});
  const installed = packagesOf("node_modules/.package-lock.json");
  const wanted = Object.entries(packagesOf("package-lock.json"));
  return wanted.every(
    ([path, { version, optional }]) => path === "" || optional || installed[path]?.version === version,
  );
}

/** Only the declarations that the entrance leads to are public. */
function dropPrivateTypes() {
  const reached = new Set([join("dist", "index.d.ts")]);
  for (const file of reached) {
    for (const [, path] of readFileSync(file, "utf8").matchAll(/(?:from |import\()"(\.[^"]*)\.js"/g)) {
      reached.add(join(dirname(file), `${path}.d.ts`));
    }
  }
  for (const name of readdirSync("dist", { recursive: true })) {
    if (name.endsWith(".d.ts") && !reached.has(join("dist", name))) rmSync(join("dist", name));
  }
}

if (!isInstalled()) {
  console.error("Installing packages…");
  // Prisma's install script downloads a native engine that Regraft never uses.
  run(["npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error"], { shell: true });
}

const sources = readdirSync("src", { recursive: true })
  .filter((name) => name.endsWith(".ts"))
  .map((name) => join("src", name))
  .sort();

const hash = createHash("sha256");
for (const file of ["tsconfig.json", "package-lock.json", ...sources]) hash.update(file).update(readFileSync(file));
const stamp = hash.digest("hex");

if (!existsSync("dist/.built") || readFileSync("dist/.built", "utf8") !== stamp) {
  console.error("Building…");
  rmSync("dist", { recursive: true, force: true });
  // Checking would take two thirds of the time, and `npm run typecheck` does it.
  run([process.execPath, "node_modules/typescript/bin/tsc", "--noCheck"]);
  dropPrivateTypes();
  chmodSync("dist/cli/main.js", 0o755);
  writeFileSync("dist/.built", stamp);
}
