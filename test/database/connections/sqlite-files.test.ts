import { execFileSync, spawn } from "node:child_process";
import { chmodSync, copyFileSync, mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { openDriver } from "../../support/drivers.js";
import { command, waitUntilListening } from "../../support/servers.js";
import { createTables, edit, open } from "../../support/tables.js";
import { Visitor, password } from "../../support/visitor.js";

const tables = "CREATE TABLE t (id INTEGER PRIMARY KEY, name TEXT); INSERT INTO t VALUES (1, 'old')";

test.each(["WAL", "DELETE"])(
  "a save is refused when a file in %s mode was replaced while it was served",
  async (mode) => {
    const [db, other] = [
      await createTables("sqlite", `PRAGMA journal_mode = ${mode}; ${tables}`),
      await createTables("sqlite", tables),
    ];
    const app = await open(db);
    const form = (await app.user.open("/t/1/edit")).set({ name: "typed" });
    copyFileSync(other.address, `${db.address}.new`);
    renameSync(`${db.address}.new`, db.address);
    const page = await form.submit();
    expect([page.status, page.notices, page.form.get("name")]).toEqual([
      422,
      expect.stringContaining("was replaced"),
      "typed",
    ]);
    expect([await db.values("t", "name"), readFileSync(db.address).equals(readFileSync(other.address))]).toEqual([
      [["old"]],
      true,
    ]);
  },
);

async function expectReadOnly(user: Visitor, reason: string) {
  const [home, record, form] = [await user.get("/"), await user.get("/t/1"), await user.get("/t/1/edit")];
  expect([home.notices, record.facts.Name, record.$("a[href$=edit]").length, form.status]).toEqual([
    expect.stringContaining(reason),
    "old",
    0,
    403,
  ]);
}

test("a file whose header forbids writing is read-only from the start", async () => {
  const db = await createTables("sqlite", tables);
  writeFileSync(db.address, readFileSync(db.address).fill(3, 18, 19));
  await expectReadOnly((await open(db)).user, "read-only in its header");
});

/** Runs SQL in another process, which leaves no file of its own beside the database. */
function runElsewhere(file: string, sql: string) {
  execFileSync(process.execPath, [
    "-e",
    `const db = new (require("libsql"))(process.argv[1]); db.exec(process.argv[2]); db.close()`,
    file,
    sql,
  ]);
}

// Root ignores file permissions, unless it drops the capability CAP_DAC_OVERRIDE.
const unprivileged =
  process.getuid?.() === 0 ? ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"] : [];

test.each(["WAL", "DELETE"])(
  "a write-protected file in %s mode is read-only from the start, and shows another process's changes",
  async (mode) => {
    const { folder } = await createTables("sqlite", "");
    const [locked, file] = [join(folder, "locked"), join(folder, "locked/shop.db")];
    const allow = (yes: boolean) => [chmodSync(file, yes ? 0o644 : 0o444), chmodSync(locked, yes ? 0o755 : 0o555)];
    mkdirSync(locked);
    runElsewhere(file, `PRAGMA journal_mode = ${mode}; ${tables}`);
    allow(false);
    const [program, ...args] = [...unprivileged, process.execPath, command, file, "--port", "0"];
    const server = await waitUntilListening(
      spawn(program, args, { cwd: folder, env: { ...process.env, REGRAFT_ADMIN_PASSWORD: password } }),
    );
    onTestFinished(() => server.stop().then(() => allow(true)));
    const user = await new Visitor(server.origin).signIn();
    await expectReadOnly(user, "may not write to");

    allow(true);
    runElsewhere(file, "UPDATE t SET name = 'new'");
    expect((await user.get("/t/1")).facts.Name).toBe("new");
  },
);

test("two mounts share a state folder, and a backup of state.db loses no history", async () => {
  const db = await createTables("sqlite", tables, { models: "model t {\n id Int @id\n name String?\n}" });
  const [first, second] = [await open(db, {}, "mounted"), await open(db, {}, "mounted")];
  const state = join(db.folder, "state/state.db");
  // SQLite deletes the write-ahead log when a connection closes and no other holds a lock. The backup must not do that.
  runElsewhere(state, `VACUUM INTO '${state}.backup'`);
  await edit(first, "/t/1", { name: "a" });
  await edit(second, "/t/1", { name: "b" });
  runElsewhere(state, `VACUUM INTO '${state}.later'`);
  const later = await openDriver("sqlite", `${state}.later`);
  onTestFinished(() => later.close());
  expect(await later.query("SELECT status FROM regraft_change")).toEqual([
    { status: "updated" },
    { status: "updated" },
  ]);
});
