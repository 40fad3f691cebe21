import { describe, expect, onTestFinished, test } from "vitest";
import { openDriver } from "../../support/drivers.js";
import { canStart, startPgBouncer } from "../../support/own-servers.js";
import { create, createTables, open } from "../../support/tables.js";

describe.runIf(canStart.pgbouncer).each(["", "ignore_startup_parameters = options"])(
  "PgBouncer in transaction mode. %s",
  (settings) => {
    async function startPooledDatabase() {
      const db = await createTables(
        "postgresql",
        `CREATE TABLE t (id int PRIMARY KEY, at timestamptz, made timestamp DEFAULT now()); INSERT INTO t VALUES (1, '2026-01-02 20:00+00');
       CREATE TABLE visit (at date); CREATE FUNCTION visit() RETURNS int LANGUAGE sql AS 'INSERT INTO visit VALUES (now()) RETURNING 1';
       CREATE VIEW counting AS SELECT visit() AS one; SET timezone = 'UTC'`,
      );
      await db.script(
        `ALTER DATABASE ${db.name} SET timezone = 'Asia/Tokyo'; ALTER DATABASE ${db.name} SET DateStyle = 'SQL, DMY'`,
      );
      const pooler = await startPgBouncer(db.address, settings);
      onTestFinished(pooler.stop);
      const otherClient = await openDriver("postgresql", pooler.url);
      onTestFinished(() => otherClient.close());
      const expectUndisturbed = async () => {
        const names = ["TimeZone", "DateStyle", "transaction_read_only", "lock_timeout", "statement_timeout"];
        const [row] = await otherClient.query(`SELECT ${names.map((name) => `current_setting('${name}') AS ${name}`)}`);
        expect(Object.values(row)).toEqual(["Asia/Tokyo", "SQL, DMY", "off", "0", "0"]);
      };
      return { db, database: `${pooler.url}?pgbouncer=true`, expectUndisturbed };
    }

    test("times are right, and another client's session stays as it was", async () => {
      const { db, database, expectUndisturbed } = await startPooledDatabase();
      const app = await open(db, { database });
      await expectUndisturbed();
      expect((await app.user.open("/t/1/edit")).get("at")).toBe("2026-01-02T20:00");
      await (await create(app, "t", { id: 2, at: "2026-03-04T20:00" })).follow();
      expect((await app.user.get("/t?q=2")).status).toBe(200);
      const sql =
        "SELECT at::text, round(extract(epoch FROM made - localtimestamp) / 3600) AS ahead FROM t WHERE id = 2";
      expect(await db.query(sql)).toEqual([{ at: "2026-03-04 20:00:00+00", ahead: 9 }]);
      await expectUndisturbed();
    });

    test("read-only mode is enforced even for a view that writes, and does not affect other clients", async () => {
      const { db, database, expectUndisturbed } = await startPooledDatabase();
      const app = await open(db, { database, readOnly: true });
      const statuses = [];
      for (const path of ["/t/1", "/t/1/edit", "/counting"]) statuses.push((await app.user.get(path)).status);
      expect([statuses, await db.values("visit", "at")]).toEqual([[200, 403, 500], []]);
      await expectUndisturbed();
    });
  },
);
