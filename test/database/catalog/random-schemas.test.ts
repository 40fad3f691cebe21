import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { createEmptyDatabase } from "../../support/databases.js";
import { providers } from "../../support/drivers.js";
import { getPropertySettings } from "../../support/random-orders.js";
import { markerColumn, drawSchema } from "../../support/random-schemas.js";
import { serve } from "../../support/site.js";

/** Opens every model's list, and edits the record of each writable model. Returns the number of records saved. */
async function listAndSave(db, { site, user, notes, logged }): Promise<number> {
  const quote = (name: string) => `"${name.replaceAll('"', '""')}"`;
  let saved = 0;
  for (const { model } of site.schema.aggregates.values()) {
    const get = async (path: string) => {
      const page = await user.get(path);
      expect([path, page.status, logged]).toEqual([path, 200, []]);
      return page;
    };
    const readMarkers = async () =>
      (await db.select(`SELECT ${markerColumn} FROM ${quote(model.table)}`)).map((row) => row[markerColumn]);
    const list = await get(`/${model.name}`);
    await get(`/${model.name}?q=1`);
    expect([model.name, list.$("main tbody tr").length]).toEqual([model.name, (await readMarkers()).length]);
    if (model.readOnly || (await readMarkers()).length === 0) continue;
    const record = list
      .$(".row-link a")
      .attr("href")
      .replace(/\/edit$/, "");
    await get(record);
    const answer = await (await get(`${record}/edit`)).form.set({ [markerColumn]: "new" }).submit();
    expect([record, answer.status, answer.notices, logged, await readMarkers()]).toEqual([
      record,
      303,
      "",
      [],
      ["new"],
    ]);
    saved++;
  }

  const served = [...site.schema.aggregates.values()].map(({ model }) => model.table);
  const tables = await db.select(
    db.provider === "sqlite"
      ? "SELECT name FROM sqlite_master WHERE type IN ('table', 'view')"
      : `SELECT table_name FROM information_schema.tables WHERE table_schema IN ('public', '${db.name}')`,
  );
  const missing = tables.map((row) => String(Object.values(row)[0])).filter((name) => !served.includes(name));
  expect(missing.filter((name) => !notes.join().includes(`The table “${name}” is left out, because`))).toEqual([]);
  return saved;
}

describe.each(providers)("random awkward schemas on %s", (provider) => {
  test("start, list every table, and save a record of each", { timeout: 3_600_000 }, async () => {
    let [runs, saved] = [0, 0];
    const property = fc.asyncProperty(fc.noShrink(fc.noBias(fc.gen())), async (draw) => {
      const db = await createEmptyDatabase(provider);
      const accepted = [];
      let app;
      try {
        for (const sql of drawSchema(draw, provider, 8)) {
          await db.script(sql).then(
            () => accepted.push(sql),
            () => {},
          );
        }
        app = await serve(db);
        saved += await listAndSave(db, app);
        runs++;
      } catch (error) {
        error.message += `\n${accepted.join(";\n")}`;
        throw error;
      } finally {
        await app?.stop();
        await db.drop();
      }
    });
    await fc.assert(property, getPropertySettings(5));
    expect(saved, "records saved").toBeGreaterThan(2 * runs);
  });
});
