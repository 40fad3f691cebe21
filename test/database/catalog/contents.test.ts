// Tests for the facts in the database catalog that a Prisma schema cannot express.
import { expect, test } from "vitest";
import { inspectDatabase } from "../../../src/cli/site/inspect-database.js";
import { findTable } from "../../../src/database/catalog/catalog.js";
import { parseTarget } from "../../../src/database/connections/target.js";
import { providers } from "../../support/drivers.js";
import { createTables } from "../../support/tables.js";

const inspectCatalog = async (db) => (await inspectDatabase(parseTarget(db.address), {})).catalog;

test.runIf(providers.includes("postgresql"))(
  "the PostgreSQL catalog has other schemas, rules, inheritance, partitions and row security",
  async () => {
    const catalog = await inspectCatalog(
      await createTables(
        "postgresql",
        `CREATE TABLE vehicle (id int PRIMARY KEY, name text COLLATE "C"); CREATE TABLE truck () INHERITS (vehicle);
       ALTER TABLE vehicle ENABLE ROW LEVEL SECURITY; CREATE RULE keep AS ON DELETE TO vehicle DO INSTEAD NOTHING;
       CREATE TRIGGER quiet BEFORE INSERT OR UPDATE ON vehicle FOR EACH ROW EXECUTE FUNCTION suppress_redundant_updates_trigger();
       CREATE TABLE trip (day date) PARTITION BY RANGE (day); CREATE TABLE trip_rest PARTITION OF trip DEFAULT;
       CREATE SCHEMA audit; CREATE TABLE audit.log (vehicle_id int REFERENCES vehicle ON DELETE CASCADE ON UPDATE SET NULL)`,
      ),
    );
    const vehicle = { namespace: "public", name: "vehicle" };
    expect(findTable(catalog, "vehicle")).toMatchObject({
      rowSecurity: "bypassed",
      columns: [{ name: "id" }, { name: "name", collation: "C" }],
      rules: [{ name: "keep", event: "DELETE", instead: true }],
      triggers: [{ name: "quiet", timing: "BEFORE", events: ["INSERT", "UPDATE"] }],
    });
    expect(["truck", "trip", "trip_rest"].map((name) => findTable(catalog, name))).toMatchObject([
      { inherits: [vehicle] },
      { kind: "partitioned" },
      { partitionOf: { name: "trip" }, inherits: [] },
    ]);
    expect(catalog.foreignKeys).toEqual([
      {
        table: { namespace: "audit", name: "log" },
        columns: ["vehicle_id"],
        target: vehicle,
        targetColumns: ["id"],
        onDelete: "CASCADE",

        inherited: false,
      },
    ]);
  },
);

test.runIf(providers.includes("mysql"))(
  "the MySQL catalog has triggers, collations, and foreign keys from other databases",
  async () => {
    const db = await createTables(
      "mysql",
      `CREATE TABLE vehicle (id int PRIMARY KEY, name varchar(9) COLLATE latin1_bin);
     CREATE TRIGGER shout BEFORE UPDATE ON vehicle FOR EACH ROW SET NEW.name = upper(NEW.name)`,
    );
    const other = await createTables(
      "mysql",
      `CREATE TABLE log (v int, FOREIGN KEY (v) REFERENCES ${db.name}.vehicle (id) ON DELETE CASCADE)`,
    );
    expect(await inspectCatalog(db)).toMatchObject({
      tables: [
        {
          columns: [{ name: "id" }, { collation: "latin1_bin", characterSet: "latin1" }],
          triggers: [{ name: "shout", timing: "BEFORE", events: ["UPDATE"] }],
        },
      ],
      foreignKeys: [
        {
          table: { namespace: other.name, name: "log" },
          target: { namespace: "", name: "vehicle" },
          onDelete: "CASCADE",
        },
      ],
    });
  },
);

test("the SQLite catalog has triggers and collations, even when their SQL contains misleading text", async () => {
  const db = await createTables(
    "sqlite",
    `CREATE TABLE vehicle (price NUMERIC(5, 2) /* , COLLATE x */, "a,b" TEXT DEFAULT ',' CHECK ("a,b" <> 'x' COLLATE RTRIM), name TEXT COLLATE "NOCASE");
     CREATE TRIGGER "before insert" AFTER DELETE ON VEHICLE BEGIN UPDATE vehicle SET price = 1; END`,
  );
  const [{ columns, triggers }] = (await inspectCatalog(db)).tables;
  expect([columns.map(({ collation }) => collation), triggers]).toEqual([
    [undefined, undefined, "NOCASE"],
    [{ name: "before insert", timing: "AFTER", events: ["DELETE"], sets: ["price"] }],
  ]);
});
