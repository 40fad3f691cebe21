import fc from "fast-check";
import { expect, test } from "vitest";
import { createEmptyDatabase } from "../support/databases.js";
import { providers } from "../support/drivers.js";
import { dumpDatabase } from "../support/dump.js";
import { getPropertySettings } from "../support/random-orders.js";
import { serve } from "../support/site.js";
import { undo } from "../support/tables.js";

/** Types, each with values that Prisma would not carry exactly. */
const oddTypes = {
  sqlite: {
    "": ["5", "'5'", "x'00'", "1e300"],
    DATETIME: ["'2020-01-02T03:04:05.678901+01:00'", "1700000000", "'never'"],
    "NUMERIC(5,2)": ["1.005", "'x'"],
    BOOLEAN: ["'t'", "2"],
    BLOB: ["'text'", "x''"],
  },
  postgresql: {
    timestamptz: ["'2020-01-02 03:04:05.678901+01'", "'-infinity'"],
    "int[]": ["'[2:3]={1,NULL}'"],
    json: [`' {"a": 1.10}'`, "'null'"],
    interval: ["'1 mon -1 sec'"],
    float4: ["'NaN'", "0.1"],
    "char(3)": ["'a'"],
    bytea: ["'\\x00'"],
  },
  mysql: {
    "datetime(6)": ["'2020-01-02 03:04:05.678901'", "'0000-00-00'"],
    float: ["1.2345678"],
    "time(6)": ["'-100:00:00.000001'"],
    "set('a','b')": ["'a,b'", "''"],
    "tinyint(1)": ["2"],
    point: ["POINT(1, 2)"],
    json: ["'[1.0]'"],
  },
};
const actions = [
  "CASCADE",
  "CASCADE",
  "CASCADE",
  "CASCADE",
  "SET NULL",
  "SET NULL",
  "SET DEFAULT",
  "NO ACTION",
  "RESTRICT",
];

/** Statements for five tables of three rows each. Table 0 has a key.  */
function drawDatabase(draw, provider: string): string[] {
  const pick = (items: readonly unknown[]) => draw(fc.constantFrom, ...items);
  const tables = [0, 1, 2, 3, 4].map((at) => ({
    name: `${provider === "postgresql" && at > 0 ? pick(["", "", "far."]) : ""}t${at}`,
    key: at === 0 ? "PRIMARY KEY" : pick(["PRIMARY KEY", "PRIMARY KEY", "UNIQUE", ""]),
  }));
  const [definitions, inserts, updates] = [[], [], []];
  for (const [at, { name, key }] of tables.entries()) {
    const [type, values] = pick(Object.entries(oddTypes[provider]));
    // Only SQLite can refer to a later table as it creates one.
    const targets = tables.filter((each, other) => each.key && (other <= at || provider === "sqlite"));
    const references = [0, 1].map((index) => ({ column: `r${index}`, target: pick(targets), action: pick(actions) }));
    const isRequired = ({ column, target, action }) =>
      column === "r0" && Number(target.name.at(-1)) < at && !action.startsWith("SET");
    const columns = references.map((each) => `${each.column} int${isRequired(each) ? " NOT NULL" : ""}`);
    const keys = references.map(
      ({ column, target, action }) =>
        `FOREIGN KEY (${column}) REFERENCES ${target.name} (id) ON DELETE ${provider === "mysql" ? action.replace("DEFAULT", "NULL") : action}`,
    );
    definitions.push(`CREATE TABLE ${name} (id int ${key}, v ${type}, ${columns}, ${keys})`);
    for (const id of [1, 2, 3]) {
      inserts.push(
        `INSERT INTO ${name} VALUES (${key ? id : 1}, ${pick([...values, "NULL"])}, ${references.map((each) => (isRequired(each) ? pick([1, 2]) : "NULL"))})`,
      );
      for (const { column } of references.filter((each) => !isRequired(each))) {
        updates.push(`UPDATE ${name} SET ${column} = ${pick([1, 2, 3, "NULL"])} WHERE id = ${id}`);
      }
    }
  }
  const event = pick(["", "", "", "INSERT", "DELETE"]);
  const [head, body] = [
    `CREATE TRIGGER noise AFTER ${event} ON ${pick(tables).name} FOR EACH ROW`,
    "INSERT INTO audit VALUES (1);",
  ];
  const trigger =
    provider === "postgresql"
      ? `CREATE FUNCTION noise() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body} RETURN NULL; END $$; ${head} EXECUTE FUNCTION noise()`
      : `${head} BEGIN ${body} END`;
  const setUp = {
    sqlite: "PRAGMA foreign_keys = ON",
    postgresql: "CREATE SCHEMA far",
    mysql: "SET sql_mode = 'ANSI_QUOTES'",
  }[provider];
  return [setUp, ...definitions, ...inserts, ...updates, "CREATE TABLE audit (n int)", ...(event ? [trigger] : [])];
}

test.each(providers)(
  "on %s, a random delete is undone exactly, unless the page warned of a trigger",
  { timeout: 3_600_000 },
  async (provider) => {
    let exact = 0;
    const property = fc.asyncProperty(fc.noShrink(fc.noBias(fc.gen())), async (draw) => {
      const db = await createEmptyDatabase(provider);
      const statements = drawDatabase(draw, provider);
      let [app, step] = [undefined, ""];
      try {
        for (const sql of statements) await db.script(sql);
        app = await serve(db);
        const writable = [...app.site.schema.aggregates.values()].filter(({ model }) => !model.readOnly);
        for (const record of writable.flatMap(({ model }) => [1, 2, 3].map((id) => `/${model.name}/${id}`))) {
          const before = await dumpDatabase(db);
          const page = await app.user.get(`${(step = record)}/delete`);
          expect([page.status, app.logged]).toEqual([200, []]);
          if (page.$("main button.danger").length === 0) continue;
          const answer = await page.form.submit();
          // A database may refuse a cascade for the order in which it meets the rows.
          if (answer.status !== 303) {
            expect([answer.status, await dumpDatabase(db)]).toEqual([422, before]);
            continue;
          }
          const outlook = page.texts(".outlook").join();
          const { notices } = await undo(await answer.follow());
          const after = await dumpDatabase(db);
          const isWarned = outlook.includes("noise");
          if (!isWarned) expect(outlook).toMatch(/^You can undo this/);
          for (const dump of isWarned ? [before, after] : []) {
            for (const name in dump) if (name.includes("audit")) delete dump[name];
          }
          expect([after, notices]).toEqual([before, expect.not.stringContaining("except")]);
          exact += Number(!isWarned);
        }
      } catch (error) {
        error.message += `\n${step}\n${statements.join(";\n")}`;
        throw error;
      } finally {
        await app?.stop();
        await db.drop();
      }
    });
    await fc.assert(property, getPropertySettings(6));
    expect(exact, "deletes that were undone exactly").toBeGreaterThan(10);
  },
);
