import { setTimeout as sleep } from "node:timers/promises";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { openDriver, providers } from "../support/drivers.js";
import { startProcess, prepareStateFolder } from "../support/servers.js";
import { Visitor } from "../support/visitor.js";

describe.runIf(providers.includes("postgresql"))("two servers that share nothing but PostgreSQL", () => {
  let db, servers, user;
  beforeAll(async () => {
    db = await createDatabase("postgresql", shop, true);
    servers = await Promise.all(
      ["a", "b"].map((name) =>
        startProcess([db.address, "--state", prepareStateFolder(db.folder, name)], { cwd: db.folder }),
      ),
    );
    user = new Visitor(servers[0].origin);
    // Alternate the requests between the two servers.
    const request = user.request.bind(user);
    user.request = (path, init = {}) => {
      user.origin = servers.find(({ origin }) => origin !== user.origin).origin;
      return request(path, { ...init, headers: { ...init.headers, origin: user.origin } });
    };
    await user.signIn();
  });
  afterAll(async () => {
    for (const server of servers ?? []) await server.stop();
    await db.drop();
  });

  test("handle alternating requests for a sign-in, a save, its replay, a conflict and an undo", async () => {
    const [first, second] = [await user.open("/Order/1/edit"), await user.open("/Order/1/edit")];
    expect((await first.set({ shipTo: "Bergen" }).save()).notices).toContain("Saved order “R1”");
    expect((await first.save()).notices).toContain("already saved");
    const saved = await (await second.set({ shipTo: "Molde" }).submit()).form.choose("mine").save();
    expect(await db.values("Order", "shipTo", "id = 1")).toEqual([["Molde"]]);
    await (await user.open(saved.$(".notice a[href*=undo]").attr("href"))).save();
    expect(await db.values("Order", "shipTo", "id = 1")).toEqual([["Bergen"]]);
    expect(await db.values("regraft_change", "id")).toHaveLength(3);
  });

  test("log an error as a line of JSON, under the id that the page shows", async () => {
    await db.query(`ALTER TABLE "Tag" RENAME TO gone`);
    const page = await user.get("/Tag");
    await db.query(`ALTER TABLE gone RENAME TO "Tag"`);
    const lines = () =>
      servers.flatMap((server) => server.output().match(/^\{.*/gm) ?? []).map((line) => JSON.parse(line));
    await expect.poll(lines).toEqual([expect.objectContaining({ level: 50, requestId: expect.any(String) })]);
    expect(page.html).toContain(lines()[0].requestId);
  });

  test("on SIGTERM finish a save under way, however long it takes, and take no new request", async () => {
    const other = await openDriver("postgresql", db.address);
    await other.script(`SELECT pg_advisory_lock(1);
      CREATE FUNCTION hold() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        WHILE NOT pg_try_advisory_xact_lock(1) LOOP PERFORM pg_sleep(0.05); END LOOP; RETURN NEW; END $$;
      CREATE TRIGGER hold BEFORE UPDATE ON "Order" FOR EACH ROW EXECUTE FUNCTION hold()`);
    const posted = (await user.open("/Order/2/edit")).set({ shipTo: "Last" }).submit();
    const server = servers.find(({ origin }) => origin === user.origin);
    const findSleepingBackends = () =>
      db.values("pg_stat_activity", "pid", "wait_event = 'PgSleep' AND datname = current_database()");
    await expect.poll(findSleepingBackends, { timeout: 60_000 }).toHaveLength(1);

    const stopped = server.stop("SIGTERM");
    // Wait longer than the 5 seconds that a page request may continue after a shutdown signal.
    await sleep(5500);
    await expect(fetch(`${server.origin}/-/health`)).rejects.toThrow();
    await other.close();
    const answer = await posted;
    await stopped;
    expect([answer.status, server.child.exitCode]).toEqual([303, 0]);
    expect((await answer.follow()).notices).toContain("Saved order “R2”");
    expect(await db.values("Order", "shipTo", "id = 2")).toEqual([["Last"]]);
  });
});
