import { expect, test } from "vitest";
import { providers } from "../support/drivers.js";
import { createTables } from "../support/tables.js";
import { tryDatabase } from "./try-database.js";

test.each(providers)(
  "on %s, npm run try works on a copy, and finds a row that an undo leaves behind",
  async (provider) => {
    const note = "INSERT INTO audit VALUES (1);";
    const body = provider === "postgresql" ? "EXECUTE FUNCTION note()" : `BEGIN ${note} END`;
    const db = await createTables(
      provider,
      `CREATE TABLE audit (n int); CREATE TABLE sound (id int PRIMARY KEY, name varchar(9)); CREATE TABLE watched (id int PRIMARY KEY, name varchar(9));
     INSERT INTO sound VALUES (1, 'a'); INSERT INTO watched VALUES (1, 'a');
     ${provider === "postgresql" ? `CREATE FUNCTION note() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${note} RETURN NEW; END $$;` : ""}
     CREATE TRIGGER note AFTER UPDATE ON watched FOR EACH ROW ${body}`,
    );
    // PostgreSQL copies only a database that nobody is connected to.
    if (provider === "postgresql") await db.close();
    expect(await tryDatabase(db.address)).toMatchObject({
      ...{ untouched: 2, edited: 2, created: 2, deleted: 2, undone: 5 },
      issues: [expect.stringMatching(/^\/watched\/1, edited and undone, differs in audit \(0 gone, 2 new\)/)],
    });
    if (provider !== "postgresql") expect(await db.values("audit", "n")).toEqual([]);
  },
);
