import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { providers } from "../support/drivers.js";
import { startRelay } from "../support/relay.js";
import { serve } from "../support/site.js";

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
