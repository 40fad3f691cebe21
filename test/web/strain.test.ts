import { once } from "node:events";
import { connect } from "node:net";
import { describe, expect, onTestFinished, test } from "vitest";
import { SlowReads } from "../../src/database/prisma-internals/sqlite/slow-reads.js";
import { Limiter } from "../../src/util/limiter.js";
import { openDriver, providers } from "../support/drivers.js";
import { startRelay } from "../support/relay.js";
import { createSlowView, shortenTimeLimits } from "../support/slow-view.js";
import { createTables, edit, open } from "../support/tables.js";

const tables = `CREATE TABLE book (id integer PRIMARY KEY, name varchar(20)); INSERT INTO book VALUES (1, 'Emma');
  CREATE TABLE shelf (id integer PRIMARY KEY, name varchar(20)); INSERT INTO shelf VALUES (1, 'Top');`;
const long = { timeout: 30_000 };

describe.each(providers.filter((each) => each !== "sqlite"))("under strain on %s", (provider) => {
  async function lockBooks(db) {
    const other = await openDriver(provider, db.address);
    await other.script(provider === "mysql" ? "LOCK TABLES book WRITE" : "BEGIN; LOCK TABLE book");
    let closing;
    const unlock = () => (closing ??= other.close());
    onTestFinished(unlock);
    return unlock;
  }

  async function countWaiting(db) {
    const sql =
      provider === "mysql"
        ? "SELECT 1 FROM information_schema.processlist WHERE db = DATABASE() AND state LIKE 'Waiting for table%'"
        : "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'";
    return (await db.select(sql)).length;
  }

  test("requests for a locked table leave the pool to the others, and those that are abandoned stop waiting", async () => {
    const db = await createTables(provider, tables);
    const app = await open(db);
    const unlock = await lockBooks(db);
    const browser = new AbortController();
    const abandoned = Array.from({ length: 10 }, () =>
      app.user.request("/book", { signal: browser.signal }).catch(() => {}),
    );
    await expect.poll(() => countWaiting(db), long).toBe(4);
    const others = [
      await app.user.get("/shelf"),
      await app.user.get("/-/health"),
      await edit(app, "/shelf/1", { name: "Low" }),
    ];
    expect(others.map(({ status }) => status)).toEqual([200, 200, 303]);

    browser.abort();
    await Promise.all(abandoned);
    // The statements' own time limit would take longer than this.
    await expect.poll(() => countWaiting(db), { timeout: 6000 }).toBe(0);
    await unlock();
    expect((await app.user.get("/book")).status).toBe(200);
  });

  test("pages that read a locked table several times at once keep to their share of the pool", async () => {
    const references = ["a", "b", "c"].map((name) => `${name} integer, FOREIGN KEY (${name}) REFERENCES book (id)`);
    const db = await createTables(
      provider,
      `${tables} CREATE TABLE loan (id integer PRIMARY KEY, ${references.join()}); INSERT INTO loan VALUES (1, 1, 1, 1);`,
    );
    const { user } = await open(db);
    const unlock = await lockBooks(db);
    const pages = [1, 2, 3, 4].map(() => user.get("/loan/1"));
    await expect.poll(() => countWaiting(db), long).toBeGreaterThanOrEqual(4);
    const others = [await user.get("/shelf"), await user.get("/-/health")];
    expect([...others.map(({ status }) => status), await countWaiting(db)]).toEqual([200, 200, 4]);
    await unlock();
    expect((await Promise.all(pages)).map(({ html }) => html).join()).toContain("Emma");
  });

  test("a locked table gives a 503 for its pages and its saves, also past their share, with each form intact", async () => {
    const db = await createTables(provider, tables);
    const app = await open(db);
    const forms = [];
    for (let index = 0; index < 6; index++) {
      forms.push((await app.user.open("/book/1/edit")).set({ name: `Try ${index}` }));
    }
    shortenTimeLimits({ statement: 2, longStatement: 2 });
    const unlock = await lockBooks(db);
    const [reads, saves] = await Promise.all([
      Promise.all(["/book", "/book/1", "/book/-/export"].map((path) => app.user.get(path))),
      Promise.all(forms.map((form) => form.submit())),
    ]);
    expect(reads.map(({ status }) => status)).toEqual([503, 503, 503]);
    expect(saves.map((page) => [page.status, page.form.get("name")])).toEqual(
      forms.map((form) => [503, form.get("name")]),
    );
    const refused = saves.filter(({ headers }) => headers.has("retry-after"));
    expect(refused).toHaveLength(2);
    await unlock();
    await refused[0].form.save();
    expect(await db.values("book", "name")).toEqual([[refused[0].form.get("name")]]);
  });

  test("connections that go silent give a 503 with the form intact, and are replaced when the server answers again", async () => {
    const db = await createTables(provider, tables);
    const relay = await startRelay(db.address);
    onTestFinished(relay.close);
    const { user } = await open(db, { database: `${relay.address}&connect_timeout=2` });
    const form = (await user.open("/book/1/edit")).set({ name: "Kim" });
    relay.state.silent = true;
    const [list, health, saved] = await Promise.all([user.get("/book"), user.get("/-/health"), form.submit()]);
    expect([list.status, health.status, saved.status, saved.form.get("name")]).toEqual([503, 503, 503, "Kim"]);
    relay.state.silent = false;
    await expect.poll(async () => (await user.get("/book")).status, long).toBe(200);
    await saved.form.save();
    expect(await db.values("book", "name")).toEqual([["Kim"]]);
  });
});

test("on SQLite, the export of a slow view is stopped at its limit, while other pages go on", async () => {
  const app = await open(await createSlowView("sqlite"));
  shortenTimeLimits({ longStatement: 2 });
  const slow = app.user.get("/slow/-/export");
  expect([(await Promise.race([slow, app.user.get("/item/1")])).status, (await slow).status]).toEqual([200, 503]);
});

test("on SQLite, a scan of a large table is stopped at its limit, and a short read is left as it is", async () => {
  const db = await createTables(
    "sqlite",
    `CREATE TABLE book (id INTEGER PRIMARY KEY, note TEXT, number INTEGER);
     WITH RECURSIVE n (id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < 30000) INSERT INTO book SELECT id, hex(zeroblob(80)), 2 FROM n;
     ALTER TABLE book ADD cost INTEGER AS (iif(id > 1000, length(hex(zeroblob(9000000 + id))), 1));`,
  );
  const { user } = await open(db);
  shortenTimeLimits({ longStatement: 1 });
  const slow = user.get("/book/-/export?list=cost.max%3D0");
  expect([(await Promise.race([slow, user.get("/book/1")])).status, (await slow).status]).toEqual([200, 503]);

  const reads = new SlowReads(db.address, []);
  const mayBeSlow = (ending) =>
    reads.mayBeSlow({ sql: `SELECT id FROM \`main\`.\`book\` WHERE ${ending} LIMIT ? OFFSET ?`, args: [51, 0] });
  const endings = ["1=1 ORDER BY id", "id > ? ORDER BY id", "id IN (?,?)", "number = ?", "1=1 ORDER BY number"];
  expect(endings.map(mayBeSlow)).toEqual([false, false, false, true, true]);
  reads.close();
});

test("a download of which the browser takes nothing is ended", async () => {
  const db = await createTables(
    "sqlite",
    `CREATE TABLE book (id INTEGER PRIMARY KEY, note TEXT);
     WITH RECURSIVE n (id) AS (SELECT 1 UNION ALL SELECT id + 1 FROM n WHERE id < 4000) INSERT INTO book SELECT id, hex(zeroblob(4000)) FROM n`,
  );
  const { user, origin, logged } = await open(db);
  shortenTimeLimits({ stalledDownload: 1 });
  const socket = connect(Number(new URL(origin).port), "127.0.0.1").pause();
  onTestFinished(() => void socket.destroy());
  await once(socket, "connect");
  socket.write(`GET /book/-/export?format=json HTTP/1.1\r\nHost: localhost\r\nCookie: ${user.cookie}\r\n\r\n`);
  await expect.poll(() => logged.join(), long).toContain("A download was ended after 1 seconds");
});

test("a full line refuses at once, and a place that is given back goes to the first who waits", async () => {
  const limiter = new Limiter({ places: 1, maxWaiting: 2, stuckMs: 60_000, maxWaitMs: 60_000 });
  const order = [];
  const leave = await limiter.enter("a");
  const waiting = [1, 2].map((number) => limiter.enter("a").then((next) => (order.push(number), next())));
  expect([await limiter.enter("a"), typeof (await limiter.enter("b")), order]).toEqual([undefined, "function", []]);
  leave();
  await Promise.all(waiting);
  expect(order).toEqual([1, 2]);
});
