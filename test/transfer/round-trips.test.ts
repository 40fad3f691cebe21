import { join, resolve } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { createEmptyDatabase } from "../support/databases.js";
import { createDemo } from "../support/demo.js";
import { openDriver } from "../support/drivers.js";
import { hasSamples, createSampleDatabase } from "../support/samples.js";
import { serve } from "../support/site.js";
import { previewRoundTrips } from "../support/transfer.js";

/**
 * Expects every row of every table to be unchanged when each export format is imported. Returns the number of tables.
 */
async function expectRoundTrips(db, options = {}): Promise<number> {
  const app = await serve(db, options);
  onTestFinished(() => app.stop().then(db.drop));
  const models = [...app.site.schema.aggregates.values()].map(({ model }) => model).filter(({ key }) => key.length > 0);
  for (const { name, table } of models) {
    const [{ count }] = await db.query(`SELECT count(*) AS count FROM "${table}"`);
    for (const [format, counts] of Object.entries(await previewRoundTrips(app.user, name))) {
      expect([name, format, counts]).toEqual([name, format, count > 0 ? { unchanged: count } : {}]);
    }
  }
  return models.length;
}

test("every table of the demo is unchanged when its exports are imported", async () => {
  const empty = await createEmptyDatabase("sqlite");
  const address = join(empty.folder, "demo.db");
  createDemo(address);
  const { query, close } = await openDriver("sqlite", address);
  // The seed's thousands of orders are all alike, and would take minutes.
  await query(`DELETE FROM "Order" WHERE "id" % 20 <> 0`);
  const db = { ...empty, address, query, drop: () => close().then(empty.drop) };
  expect(await expectRoundTrips(db, { schema: resolve("prisma/schema.prisma") })).toBeGreaterThan(10);
});

test.skipIf(!hasSamples).each([
  ["northwind", 13],
  ["chinook", 11],
])("every table of %s is unchanged when its exports are imported", async (name, tables) => {
  expect(await expectRoundTrips(await createSampleDatabase(name))).toBe(tables);
});
