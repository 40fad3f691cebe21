import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { command, prepareStateFolder } from "../support/servers.js";
import { formatFigure, createOrdersDatabase, parseMemoryMb, printHead, printRow, schemaFile } from "./measure.js";
import { fileURLToPath } from "node:url";
import { rivalEnvironment } from "./contenders.js";

// Peak memory comes from /proc, because Node's maxRSS would include memory that the child inherits from this process.
const printStatusOnExit = `data:text/javascript,import { readFileSync } from "node:fs";
  process.on("exit", () => console.error(readFileSync("/proc/self/status", "utf8")))`;

/** Runs a program, and returns its duration in seconds, its peak memory in MB, and the number of lines it printed. */
async function measure(db, args: string[], env: object) {
  const start = performance.now();
  const child = spawn(process.execPath, ["--import", printStatusOnExit, ...args], {
    cwd: db.folder,
    env: { ...process.env, NODE_OPTIONS: process.env.BENCH_NODE_OPTIONS, ...env },
  });
  let [notes, lines] = ["", 0];
  child.stderr.on("data", (chunk) => (notes += chunk));
  child.stdout.on("data", (chunk) => (lines += String(chunk).split("\n").length - 1));
  assert.deepEqual(await once(child, "close"), [0, null], notes);
  return { seconds: (performance.now() - start) / 1000, peak: parseMemoryMb(notes), lines };
}

function run(db, ...args: string[]) {
  const paths = ["--database", db.address, "--schema", schemaFile, "--state", prepareStateFolder(db.folder)];
  return measure(db, [command, ...args, ...paths], {});
}

function runBareImport(db) {
  const program = fileURLToPath(new URL("rivals/bare-import.mjs", import.meta.url));
  return measure(db, [program, "orders.csv"], rivalEnvironment(db));
}

export async function transfer(): Promise<void> {
  const db = await createOrdersDatabase();
  const report = (job: string, { seconds, peak }) =>
    printRow(job, formatFigure(seconds, " s"), formatFigure(peak, " MB"));
  const importOrders = async (
    count: number,
    town: string,
    importer = () => run(db, "import", "Order", "orders.csv"),
  ) => {
    const rows = Array.from(
      { length: count },
      (_, at) => `N-${at},Customer ${1 + (at % 10_000)},${town} ${at},${at}.5`,
    );
    writeFileSync(join(db.folder, "orders.csv"), `Reference,Customer,Ship to,Freight\n${rows.join("\n")}`);
    const result = await importer();
    assert.equal((await db.values("orders", "id", `ship_to LIKE '${town} %'`)).length, count);
    return result;
  };
  try {
    // The first import generates the Prisma client, so it is not measured.
    await importOrders(1, "First");
    await db.query("DELETE FROM orders WHERE id > 100000");
    await importOrders(1, "First", () => runBareImport(db));
    printHead("Job, with the start of the command", "Time", "Peak memory");
    await db.query("DELETE FROM orders WHERE id > 100000");
    report("Bare csv-parse and createMany, 50,000 new", await importOrders(50_000, "Quay", () => runBareImport(db)));
    for (const count of [1, 5000, 50_000]) {
      await db.query("DELETE FROM orders WHERE id > 100000");
      report(`Import ${count.toLocaleString("en")} new`, await importOrders(count, "Quay"));
    }
    report("Import 50,000 changed", await importOrders(50_000, "Pier"));

    await db.script(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 850000)
      INSERT INTO orders (reference, customer_id, ship_to, freight) SELECT 'M-' || i, 1 + i % 10000, 'Dock ' || i, 9.25 FROM n`);
    const exported = await run(db, "export", "Order");
    assert.equal(exported.lines, 1_000_001);
    report("Export 1,000,000 as CSV", exported);
    report("Export 1,000,000 as Excel", await run(db, "export", "Order", "--format", "xlsx"));
  } finally {
    await db.drop();
  }
}
