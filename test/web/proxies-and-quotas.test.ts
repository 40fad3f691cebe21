import { describe, expect, onTestFinished, test } from "vitest";
import { parseCommand } from "../../src/cli/arguments/arguments.js";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { providers } from "../support/drivers.js";
import { createTables, open } from "../support/tables.js";
import { addSignedInUser } from "../support/team.js";
import { Visitor, password } from "../support/visitor.js";

const createBooks = () =>
  createTables("sqlite", "CREATE TABLE book (id TEXT PRIMARY KEY, name TEXT); INSERT INTO book VALUES ('k77', 'Emma')");
const parseFlags = (...flags) => {
  const { trustProxy, logRequests } = parseCommand(flags, {}).options;
  return { trustProxy, logRequests };
};

test.each([
  ["10.0.0.0/8", false],
  ["false", false],
  ["10.0.0.0/8, loopback", true],
  ["1", true],
  ["true", true],
])("--trust-proxy %s trusts a proxy on this machine: %s", async (value, isTrusted) => {
  const { origin, logged } = await open(await createBooks(), parseFlags("--trust-proxy", value));
  const through = (address) => new Visitor(origin, "", { "x-forwarded-proto": "https", "x-forwarded-for": address });
  const [stranger, user] = [through("192.0.2.1"), through("192.0.2.2")];
  const page = await stranger.get("/-/login");
  for (let count = 0; count < 5; count++) await page.form.set({ username: "admin", password: "wrong" }).submit();
  const answer = await (await user.open("/-/login")).set({ username: "admin", password }).submit();
  expect([
    /; Secure/.test(page.headers.get("set-cookie")),
    answer.status,
    logged.filter((line) => line.includes("--trust-proxy")).length,
  ]).toEqual(isTrusted ? [true, 303, 0] : [false, 429, 1]);
});

test("--trust-proxy refuses what is no address", async () => {
  await expect(open(await createBooks(), parseFlags("--trust-proxy", "nginx"))).rejects.toThrow(
    '--trust-proxy cannot take "nginx"',
  );
});

test("--log-requests logs each request without its values", async () => {
  const { user, logged } = await open(await createBooks(), parseFlags("--log-requests"));
  await user.get("/book?q=Emma");
  await user.get("/Emma");
  const saved = await (await user.open("/book/k77/edit")).set({ name: "Kim" }).submit();
  await expect
    .poll(() => JSON.parse(logged.at(-1)))
    .toMatchObject({
      requestId: saved.headers.get("x-request-id"),
      method: "POST",
      route: "/:model/:key/edit",
      model: "book",
      status: 303,
    });
  expect([logged.length, logged.join().match(/Emma|Kim|k77|horse/)]).toEqual([6, null]);
});

test("a long address leads through the sign-in with headers that a proxy takes", async () => {
  const { origin } = await open(await createBooks());
  const [visitor, address] = [new Visitor(origin), `/book?q=Emma${"&col=name".repeat(450)}`];
  const page = await visitor.get(address);
  const answer = await page.form.set({ username: "admin", password }).submit();
  const sizes = [page, answer].map(({ headers }) => [...headers].flat().join(": ").length);
  expect([page.texts("h1"), page.form.action, Math.max(...sizes) < 4096]).toEqual([["Sign in"], "/-/login", true]);
  expect(answer.$("meta[http-equiv=refresh]").attr("content")).toBe(`0; url=${address}`);
  expect((await visitor.get(address)).texts(".count")).toEqual(["1 record"]);
});

describe.each(providers)("Regraft's records inside %s", (provider) => {
  async function start() {
    const schema = `${shop.schema}\nmodel Leaflet {\n id Int @id\n name String\n file Bytes?\n}`;
    const db = await createDatabase(
      provider,
      { ...shop, schema, rows: { ...shop.rows, Leaflet: [{ id: 1, name: "A" }] } },
      true,
    );
    onTestFinished(() => db.drop());
    const count = async (kind) => (await db.values("regraft_session", "id", `id LIKE '${kind}%'`)).length;
    return { db, count, ...(await open(db)) };
  }

  test("keep nothing for strangers or removed users, and a bounded number of rows for a user", async () => {
    const { user, origin, count, site } = await start();
    for (const path of ["/", "/-/login", "/Order", "/no/such/page"]) await new Visitor(origin).get(path);
    expect(await count("")).toBe(1);

    const ann = await addSignedInUser(user, "ann", "editor");
    const forms = [await ann.open("/Tag/1/edit"), await ann.open("/Tag/2/edit")];
    await forms[0].submit(new Visitor(origin));
    expect(await count("edit:")).toBe(1);
    await site.store.users.remove(await site.store.users.byName("ann"));
    expect([(await forms[1].submit()).status, await count("edit:")]).toEqual([403, 0]);

    const stores = { session: "sessions", edit: "pendingEdits", import: "pendingImports" };
    for (let index = 0; index < 102; index++) {
      const record = { userId: "cy", data: "{}", expiresAt: new Date(Date.now() + 600_000 + index * 1000) };
      for (const name of Object.values(stores)) await site.store[name].add(String(index), record);
    }
    expect([await count("session:"), await count("edit:"), await count("import:")]).toEqual([101, 40, 60]);
    expect([await site.store.sessions.get("1"), (await site.store.sessions.get("2")).userId]).toEqual([
      undefined,
      "cy",
    ]);
  });

  test("keep a form with a file of 9 MiB until its user has signed in again", async () => {
    const { db, user, origin } = await start();
    const file = new File([Buffer.alloc(9 * 2 ** 20, 0xfb)], "a.bin");
    const visitor = new Visitor(origin);
    const signIn = await (await (await user.open("/Leaflet/1/edit")).set({ name: "B", file }).submit(visitor)).follow();
    const resumed = await signIn.form.set({ username: "admin", password }).save();
    await resumed.form.save();
    expect((await db.query(`SELECT "name", length("file") AS size FROM "Leaflet"`)).map(Object.values)).toEqual([
      ["B", 9 * 2 ** 20],
    ]);
  });
});
