import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { providers } from "../support/drivers.js";
import { startRelay } from "../support/relay.js";
import { serve } from "../support/site.js";
import { createTables, open } from "../support/tables.js";

const servers = ["postgresql", "mysql"] as const;

for (const provider of servers) {
  describe.runIf(providers.includes(provider)).each(["beside", "inside"])(
    `lost connections to ${provider}, with the records %s`,
    (stateLocation) => {
      let db, relay, app;
      beforeAll(async () => {
        db = await createDatabase(provider, shop, stateLocation === "inside");
        relay = await startRelay(db.address);
        app = await serve(db, { database: relay.address });
      });
      afterAll(async () => {
        await app.stop();
        relay.close();
        await db.drop();
      });
      const create = async (name: string) =>
        (await app.user.open("/Customer/-/new")).set({ name }).fill("contacts[new1]", { name: "Cy" });
      const count = async (name: string) => (await db.values("Customer", "id", `"name" = '${name}'`)).length;

      test("a connection lost during the commit never causes a duplicate save", async () => {
        const form = await create("Doubt");
        relay.state.dropAfterCommit = true;
        const page = await form.submit();
        expect(relay.state.dropAfterCommit).toBe(false);
        // With the state in the database, the save's token shows whether it committed. With a state file, that is
        // unknown.
        if (stateLocation === "inside") expect((await page.follow()).texts("h1")).toEqual(["Doubt"]);
        else expect([page.status, page.notices]).toEqual([503, expect.stringContaining("may have been saved")]);
        expect(await count("Doubt")).toBe(1);
      });

      test("a database that is down gives a 503 with the form intact, which saves when it is back", async () => {
        const form = await create("Patient");
        relay.state.down = true;
        relay.cut();
        const [page, health] = await Promise.all([form.submit(), app.user.get("/-/health")]);
        relay.state.down = false;
        expect([page.status, health.status, page.form.get("contacts[new1][name]")]).toEqual([503, 503, "Cy"]);
        expect(page.html).not.toContain(relay.address);
        await expect.poll(async () => (await app.user.get("/-/health")).status, { timeout: 60_000 }).toBe(200);
        await page.form.save();
        expect(await count("Patient")).toBe(1);
      });
    },
  );
}

test.runIf(providers.includes("mysql"))(
  "a MySQL connection that breaks while it is being set up is replaced, with no unhandled rejection",
  async () => {
    const db = await createTables("mysql", "CREATE TABLE book (id int PRIMARY KEY)");
    const relay = await startRelay(db.address);
    const rejections = [];
    const record = (reason) => rejections.push(reason);
    process.on("unhandledRejection", record);
    onTestFinished(() => {
      process.off("unhandledRejection", record);
      relay.close();
    });
    // The relay can break a connection at a COMMIT, so make that the driver's set-up statement.
    const { user } = await open(db, { database: `${relay.address}&initSql=COMMIT` });
    relay.cut();
    relay.state.dropAfterCommit = true;
    await expect
      .poll(async () => [(await user.get("/book")).status, relay.state.dropAfterCommit], { timeout: 60_000 })
      .toEqual([200, false]);
    expect(rejections).toEqual([]);
  },
);
