import { describe, expect, onTestFinished, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { serverUrls } from "../support/drivers.js";
import { startRelay } from "../support/relay.js";
import { open } from "../support/tables.js";

describe.runIf(serverUrls.postgresql)("on PostgreSQL", () => {
  async function start() {
    const db = await createDatabase("postgresql", shop);
    const relay = await startRelay(db.address);
    onTestFinished(() => (relay.close(), db.drop()));
    return { db, relay, ...(await open({ ...db, address: relay.address })) };
  }

  test("a save sends its first read without waiting for BEGIN or its locks", async () => {
    const { db, relay, user } = await start();
    const form = (await user.open("/Tag/1/edit")).set({ name: "New" });
    relay.state.holdUntil = /BEGIN.*FOR UPDATE.*SELECT "public"."Tag"."id"/s;
    await form.save();
    expect([relay.state.holdUntil, await db.values("Tag", "name", `"id" = 1`)]).toEqual([undefined, [["New"]]]);
  });

  test("a form reads a record and its lines at once", async () => {
    const { relay, user } = await start();
    await Promise.all([1, 2, 3].map(() => user.get("/Order/1/edit")));
    relay.state.holdUntil = /^(?=.*"Order"."shipTo")(?=.*"OrderLine"."quantity")/s;
    expect([(await user.get("/Order/1/edit")).status, relay.state.holdUntil]).toEqual([200, undefined]);
  });
});
