import { describe, expect, test } from "vitest";
import { check } from "../../src/cli/check/check.js";
import { useTypes } from "../support/both-ways.js";
import { providers } from "../support/drivers.js";

describe.each(providers)("schema drift on %s", (provider) => {
  const app = useTypes(provider, "served");
  const runCheck = () => check({ database: app.db.address, schema: app.db.schemaFile }, true);
  const recreatePartTables = (columns: string) =>
    app.db
      .script(`DROP TABLE "PartUse"; DROP TABLE "Part"; CREATE TABLE "Part" (code ${text} NOT NULL PRIMARY KEY${columns});
      CREATE TABLE "PartUse" ("partCode" ${text} NOT NULL, "serial" bigint NOT NULL, "at" timestamp NOT NULL, note ${text})`);
  const text = provider === "mysql" ? "varchar(191)" : "text";

  test("a database that matches has no drift, with every type", async () => {
    expect(await runCheck()).toEqual({
      passed: true,
      text: expect.stringContaining("The database matches the schema."),
    });
  });

  test("a dropped column is named on the error page, in a form that was open, and by check", async () => {
    const message = "The column “name” of the table “Part” is in the schema, but not in the database.";
    const form = (await app.user.open("/Part/-/new")).set({ code: "a", name: "typed" });
    await recreatePartTables("");
    const [saved, list] = [await form.submit(), await app.user.get("/Part")];
    expect([saved.status, saved.notices, saved.form.get("name"), list.notices]).toEqual([
      500,
      expect.stringContaining(message),
      "typed",
      expect.stringContaining(message),
    ]);
    expect(await runCheck()).toEqual({ passed: false, text: expect.stringContaining(message) });
    await recreatePartTables(`, name ${text}`);
    expect((await app.user.get("/Part")).notices).toBe("");
  });

  test.runIf(provider === "mysql")("a table that cannot roll back is named by check", async () => {
    await recreatePartTables(`, name ${text}`);
    await app.db.script(`ALTER TABLE "Part" ENGINE = MyISAM`);
    expect(await runCheck()).toEqual({ passed: false, text: expect.stringContaining("“Part” uses MyISAM") });
    await recreatePartTables(`, name ${text}`);
  });

  test("an added column is named when it stops a save, and is harmless when it does not", async () => {
    await recreatePartTables(`, name ${text}, extra ${text}`);
    expect(await runCheck()).toEqual({
      passed: true,
      text: expect.stringContaining("The table “Part” has a column “extra” that is not in the schema."),
    });
    await recreatePartTables(`, name ${text}, extra ${text} NOT NULL`);
    const page = await (await app.user.open("/Part/-/new")).set({ code: "a" }).submit();
    expect([page.status, page.notices]).toEqual([
      422,
      expect.stringContaining("The table “Part” has a required column “extra”"),
    ]);
    await recreatePartTables(`, name ${text}`);
  });

  test("a retyped column is named, and its values are still shown", async () => {
    await app.db
      .script(`DROP TABLE "Spot"; CREATE TABLE "Spot" (id integer NOT NULL PRIMARY KEY, place ${text} NOT NULL);
      ALTER TABLE "Thing" DROP COLUMN big; ALTER TABLE "Thing" ADD COLUMN big ${text}`);
    await app.db.thing({ big: "'many'" });
    const page = await app.user.get("/Thing/1");
    expect([page.facts.Big, page.notices]).toEqual([
      "many",
      expect.stringMatching(/The column “big” of the table “Thing” is (text|varchar)/i),
    ]);
  });
});
