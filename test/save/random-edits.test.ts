import fc from "fast-check";
import { beforeAll, describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { editAtRandom } from "../support/random-edit.js";
import { drawOrder, readOrder, getPropertySettings, storeOrder } from "../support/random-orders.js";
import { useSite } from "../support/site.js";

describe.each(providers)("random edits on %s", (provider) => {
  const app = useSite(provider, {
    ...shop,
    rows: { ...shop.rows, Product: [...shop.rows.Product, { id: 6, name: "Funnel" }] },
  });
  const watched = { Order: "id", Shipment: "id", Parcel: "id", OrderLine: "quantity" };

  // Triggers record every row that is updated or deleted, even if its values stay the same.
  beforeAll(async () => {
    await app.db.script(`CREATE TABLE "written" ("name" VARCHAR(20), "id" INTEGER)`);
    for (const [table, id] of Object.entries(watched)) {
      const note = `INSERT INTO "written" VALUES ('${table}', OLD."${id}");`;
      if (provider === "postgresql") {
        await app.db.script(
          `CREATE FUNCTION "note${table}"() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${note} RETURN NULL; END $$`,
        );
      }
      const body = provider === "postgresql" ? `EXECUTE FUNCTION "note${table}"()` : `BEGIN ${note} END`;
      for (const event of ["UPDATE", "DELETE"]) {
        await app.db.script(`CREATE TRIGGER "${event}${table}" AFTER ${event} ON "${table}" FOR EACH ROW ${body}`);
      }
    }
  });

  test("leave the database equal to the intended graph, and write no untouched row", async () => {
    let parked = 0;
    const property = fc.asyncProperty(fc.noBias(fc.gen()), async (draw) => {
      const order = drawOrder(draw);
      await storeOrder(app.db, order);
      await app.db.query(`DELETE FROM "written"`);
      const before = await app.db.dump();
      const form = await app.user.open("/Order/1/edit");
      const wanted = editAtRandom(draw, form, order);
      await form.save();
      // A row that is parked (given a temporary value during a swap) is written twice.
      const twice = await app.db.query(`SELECT 1 AS found FROM "written" GROUP BY "name", "id" HAVING count(*) > 1`);
      if (twice.length > 0) parked++;

      expect(await readOrder(app.db, order)).toEqual(wanted);
      const remarks = wanted.lines
        .filter(({ quantity }) => quantity < 50)
        .map(({ productId, quantity }) => [quantity, productId]);
      expect(await app.db.values("Remark", "id productId")).toEqual(remarks);
      const after = await app.db.dump();
      for (const [table, id] of Object.entries(watched)) {
        const untouched = before[table].filter((row) => after[table].includes(row)).map((row) => JSON.parse(row)[id]);
        const written = (await app.db.values("written", "id", `"name" = '${table}'`)).flat();
        expect(written.filter((each) => untouched.includes(each))).toEqual([]);
      }
    });
    await fc.assert(property, getPropertySettings(40));
    expect(parked, "runs that had a cycle to break").toBeGreaterThan(10);
  });
});
