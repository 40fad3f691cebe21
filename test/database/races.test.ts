import { setTimeout as sleep } from "node:timers/promises";
import { afterEach, beforeEach, describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { type Driver, openDriver, providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";
import type { Form } from "../support/visitor.js";

describe.each(providers)("another program that writes directly to %s", (provider) => {
  const app = useSite(provider, shop);
  let other: Driver;
  const begin = () => other.query(provider === "sqlite" ? "BEGIN IMMEDIATE" : "BEGIN");
  beforeEach(async () => void (other = await openDriver(provider, app.db.address)));
  afterEach(() => other.close());

  /** Posts while the other program's write is still uncommitted. The result must not depend on the pause. */
  async function postDuring(sql: string, form: Form) {
    await begin();
    await other.query(sql);
    const posted = form.submit();
    await sleep(300);
    await other.query("COMMIT");
    return posted;
  }

  test("is not overwritten at any depth", async () => {
    const form = await app.user.open("/Order/1/edit");
    const page = await postDuring(
      `UPDATE "Parcel" SET "weight" = 5 WHERE "id" = 1`,
      form.fill(form.row("label", "a"), { weight: 6 }),
    );
    expect([page.status, await app.db.values("Parcel", "weight", `"id" = 1`)]).toEqual([409, [[5]]]);
  });

  test("does not lose a row that it adds under one being removed", async () => {
    const form = await app.user.open("/Order/1/edit");
    const insert = `INSERT INTO "Parcel" ("id", "shipmentId", "position", "label") VALUES (9, 2, 2, 'late')`;
    const page = await postDuring(insert, form.remove(form.row("code", "S2")));
    expect([page.status, await app.db.values("Parcel", "label", `"shipmentId" = 2`)]).toEqual([409, [["d"], ["late"]]]);
  });

  test("takes a unique value first, and the form shows an error on that field", async () => {
    const page = await postDuring(
      `UPDATE "Order" SET "reference" = 'R7' WHERE "id" = 2`,
      (await app.user.open("/Order/1/edit")).set({ reference: "R7" }),
    );
    expect([page.status, Object.keys(page.errors)]).toEqual([422, ["reference"]]);
  });

  if (provider !== "sqlite") {
    test("may deadlock with a save, and both writes still succeed", async () => {
      const form = (await app.user.open("/Order/1/edit")).set({ shipTo: "mine" });
      await begin();
      // The save is the likely deadlock victim: MySQL picks the one that wrote less, PostgreSQL the one that waited
      // longer.
      await other.query(`UPDATE "Parcel" SET "weight" = 8`);
      for (let count = 0; count < 100; count++) await other.query(`INSERT INTO "Tag" ("name") VALUES ('ballast')`);
      const posted = form.submit();
      await sleep(500);
      const update = () => other.query(`UPDATE "Order" SET "freight" = 8 WHERE "id" = 1`);
      await update().then(
        () => other.query("COMMIT"),
        () => other.query("ROLLBACK").then(update),
      );
      expect((await posted).status).toBe(303);
      expect(await app.db.values("Order", "shipTo freight", `"id" = 1`)).toEqual([["mine", 8]]);
    });
  }

  test("may hold its lock past the time-out: the user gets a 503 with the form intact, and saves later", async () => {
    const form = (await app.user.open("/Order/1/edit"))
      .set({ shipTo: "typed" })
      .fill("lines[new1]", { productId: 4, quantity: 4 });
    await begin();
    await other.query(`UPDATE "Order" SET "freight" = 8 WHERE "id" = 1`);
    // Post more forms than the pool has connections, so that some time out while they wait for one.
    const otherForms = [];
    for (let count = 0; count < 12; count++) {
      otherForms.push((await app.user.open("/Order/1/edit")).set({ firstDay: 2 }));
    }
    const posted = [form, ...otherForms].map((each) => each.submit());
    const [page] = await Promise.all(posted.slice(0, 2));
    await other.query("COMMIT");
    for (const { status } of await Promise.all(posted)) expect([303, 503]).toContain(status);
    expect([page.status, page.notices]).toEqual([503, expect.stringContaining("busy or out of reach")]);
    await page.form.save();
    expect(await app.db.values("Order", "shipTo freight", `"id" = 1`)).toEqual([["typed", 8]]);
    expect(await app.db.values("OrderLine", "quantity", `"productId" = 4`)).toEqual([[4]]);
  });

  if (provider === "sqlite") {
    test("may keep a read open across the commit, which then waits for it", async () => {
      const form = (await app.user.open("/Order/1/edit")).set({ shipTo: "patient" });
      await other.query("BEGIN");
      await other.query(`SELECT * FROM "Order"`);
      const posted = form.submit();
      await sleep(300);
      await other.query("COMMIT");
      expect([(await posted).status, await app.db.values("Order", "shipTo", `"id" = 1`)]).toEqual([303, [["patient"]]]);
    });
  }
});
