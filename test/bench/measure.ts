import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { Agent, request } from "node:http";
import { fileURLToPath } from "node:url";
import { createEmptyDatabase } from "../support/databases.js";
import { startRelay } from "../support/relay.js";
import { startProcess, prepareStateFolder } from "../support/servers.js";
import { type Form, Page, Visitor } from "../support/visitor.js";

export const schemaFile = fileURLToPath(new URL("orders.prisma", import.meta.url));

/** With `isRelayed`, its address is that of a relay, which can delay it. */
export async function createOrdersDatabase({ provider = "sqlite", isRelayed = false } = {}) {
  const db = await createEmptyDatabase(provider);
  await db.script(
    readFileSync(new URL(provider === "sqlite" ? "orders.sql" : "orders-postgres.sql", import.meta.url), "utf8"),
  );
  await db.query(provider === "sqlite" ? "PRAGMA wal_checkpoint(TRUNCATE)" : "VACUUM");
  const ownSchema = join(db.folder, "orders.prisma");
  const text = readFileSync(schemaFile, "utf8").replace('"sqlite"', `"${provider}"`);
  writeFileSync(ownSchema, provider === "sqlite" ? text : text.replaceAll(" Decimal", " Decimal @db.Decimal(10, 2)"));
  const relay = isRelayed ? await startRelay(db.address) : undefined;
  return {
    ...db,
    schemaFile: ownSchema,
    relay,
    address: relay?.address ?? db.address,
    drop: () => (relay?.close(), db.drop()),
  };
}

/** Starts the `regraft` command in a child process, and signs a user in. */
export async function startRegraft(db, schema = db.schemaFile, ...flags: string[]) {
  const server = await startProcess(
    [db.address, "--schema", schema, "--state", prepareStateFolder(db.folder), ...flags],
    {
      cwd: db.folder,
      // The flags that make tests cheap would slow a server down.
      nodeFlags: [],
      env: { NODE_OPTIONS: process.env.BENCH_NODE_OPTIONS },
    },
  );
  return { ...server, user: Object.assign(await new Visitor(server.origin).signIn(), { fastParsing: true }) };
}

const agent = new Agent({ keepAlive: true, timeout: 2000 });

/** Times one request up to the last byte of the response. It avoids `fetch`, which would add about a millisecond. */
export function timeRequest(
  user: Visitor,
  path: string,
  formData?: Form["formData"],
): Promise<{ ms: number; page: Page }> {
  const body = formData && Buffer.from(new URLSearchParams(formData).toString());
  const posting = body && { "content-type": "application/x-www-form-urlencoded", "content-length": body.length };
  const options = { agent, method: body ? "POST" : "GET", headers: { cookie: user.cookie, ...posting } };
  return new Promise((resolve, reject) => {
    const start = performance.now();
    request(user.origin + path, options, (response) => {
      const chunks = [];
      response.on("data", (chunk) => chunks.push(chunk));
      response.on("end", () => {
        const ms = performance.now() - start;
        const headers = new Headers({ location: response.headers.location ?? "" });
        resolve({ ms, page: new Page(user, response.statusCode, headers, Buffer.concat(chunks).toString()) });
      });
    })
      .on("error", reject)
      .end(body);
  });
}

export function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** Runs the jobs in turn and returns the median time of each. The first third of the rounds is a warm-up. */
export async function measureInterleaved(rounds: number, jobs: (() => Promise<number>)[]): Promise<number[]> {
  const times = jobs.map(() => []);
  for (let round = 0; round < rounds; round++) for (const [at, job] of jobs.entries()) times[at].push(await job());
  return times.map((each) => median(each.slice(Math.floor(rounds / 3))));
}

/** Reads a memory figure in MB from the text of Linux's /proc/PID/status. The default, VmHWM, is the peak. */
export function parseMemoryMb(status: string, line = "VmHWM"): number {
  return (Number(new RegExp(`${line}:\\s*(\\d+)`).exec(status)[1]) * 1024) / 1e6;
}

export function formatFigure(value: number | undefined, unit: string): string {
  if (value === undefined) return "";
  return `${value.toLocaleString("en", { maximumFractionDigits: value < 20 ? 1 : 0 })}${unit}`;
}

export function printRow(...cells: string[]): void {
  console.log(`| ${cells.join(" | ")} |`);
}

export function printHead(...cells: string[]): void {
  console.log();
  printRow(...cells);
  printRow(...cells.map(() => "---"));
}
