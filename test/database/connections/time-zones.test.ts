import { join } from "node:path";
import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { createGraphs } from "../../../src/index.js";
import { openDriver, providers } from "../../support/drivers.js";
import { createPrismaClient } from "../../support/host.js";
import { canStart, startMysql } from "../../support/own-servers.js";
import { prepareStateFolder } from "../../support/servers.js";
import { importFile } from "../../support/transfer.js";
import { create, createTables, edit, open } from "../../support/tables.js";

const toEpochSeconds = (moment: string) => Date.parse(`${moment}Z`) / 1000;

const buildModels = (zoned: string) => `model event {
  id Int @id
  name String?
  at DateTime? @db.${zoned}(3)
  made DateTime? @default(now()) @db.${zoned}(3)
  touched DateTime? @updatedAt @db.${zoned}(3)
}
model slot {
  at DateTime @id @db.${zoned}(6)
  name String?
}`;

/** Creates a database whose sessions use Berlin time, where 02:30 occurs twice on 25 October 2026. */
async function createBerlinDatabase(provider, server) {
  const [type, zoned] = provider === "mysql" ? ["timestamp", "Timestamp"] : ["timestamptz", "Timestamptz"];
  const db = await createTables(
    provider,
    `CREATE TABLE event (id int PRIMARY KEY, name varchar(191), at ${type}(3) NULL, made ${type}(3) NULL, touched ${type}(3) NULL);
     CREATE TABLE slot (at ${type}(6) NOT NULL DEFAULT '2000-01-01' PRIMARY KEY, name varchar(191))`,
    { models: buildModels(zoned), ...(server && { server: server.url }) },
  );
  await db.script(
    provider === "mysql"
      ? "SET time_zone = '+00:00'"
      : `ALTER DATABASE ${db.name} SET timezone = 'Europe/Berlin'; SET timezone = 'UTC'`,
  );
  await db.script(`INSERT INTO slot VALUES ('2026-07-01 12:00:00.123456', 'old');
    INSERT INTO event (id, at) VALUES (1, '2026-07-01 12:00'), (2, '2026-01-01 12:00'), (3, '2026-10-25 00:30'), (4, '2026-10-25 01:30')`);
  const epoch = (column: string) =>
    provider === "mysql" ? `UNIX_TIMESTAMP(${column})` : `extract(epoch FROM ${column})`;
  const stored = async (column: string, where = "1 = 1") =>
    (await db.query(`SELECT ${epoch(column)} AS value FROM event WHERE ${where} ORDER BY id`)).map(({ value }) =>
      Number(value),
    );
  return { ...db, stored };
}

describe.for([
  ["postgresql", providers.includes("postgresql")],
  ["mysql", canStart.mysql],
])("a session that is not in UTC, on %s", ([provider, isAvailable]) => {
  let server;
  beforeAll(async () => {
    if (provider === "mysql" && isAvailable) server = await startMysql({ env: { TZ: "Europe/Berlin" } });
  });
  afterAll(() => server?.stop());

  describe.runIf(isAvailable).each(["served", "mounted"])("%s", (mode) => {
    test("shows, filters and stores the correct instants, in summer and in winter", async () => {
      const db = await createBerlinDatabase(provider, server);
      const app = await open(db, {}, mode);
      const shown = await Promise.all(
        [1, 2, 3, 4].map(async (id) => (await app.user.open(`/event/${id}/edit`)).get("at")),
      );
      expect(shown).toEqual(["2026-07-01T12:00", "2026-01-01T12:00", "2026-10-25T00:30", "2026-10-25T01:30"]);
      await edit(app, "/event/1", { at: "2026-12-31T23:30" });
      await create(app, "event", { id: 5, at: "2030-06-01T08:00" });
      expect(await db.stored("at", "id IN (1, 5)")).toEqual([
        toEpochSeconds("2026-12-31T23:30"),
        toEpochSeconds("2030-06-01T08:00"),
      ]);
      const filtered = await app.user.get("/event?at.min=2026-12-31&at.max=2026-12-31");
      expect(
        filtered
          .$(".row-link a")
          .toArray()
          .map(({ attribs }) => attribs.href),
      ).toEqual([expect.stringContaining("/event/1/")]);
      expect(app.notes.includes("sessions are not in UTC")).toBe(mode === "mounted");
    });

    test("sets correct automatic timestamps, finds a row by a timestamp key, and undoes exactly", async () => {
      const db = await createBerlinDatabase(provider, server);
      const app = await open(db, {}, mode);
      const before = Date.now() / 1000 - 1;
      await create(app, "event", { id: 5 });
      await edit(app, "/event/2", { name: "x" });
      const timestamps = [...(await db.stored("made", "id = 5")), ...(await db.stored("touched", "id IN (2, 5)"))];
      expect(timestamps.map((timestamp) => timestamp >= before && timestamp <= Date.now() / 1000)).toEqual([
        true,
        true,
        true,
      ]);

      await edit(
        app,
        (await app.user.get("/slot"))
          .$(".row-link a")
          .attr("href")
          .replace(/\/edit$/, ""),
        { name: "new" },
      );
      expect(await db.values("slot", "name")).toEqual([["new"]]);
      const deleted = await (await app.user.open("/event/1/delete")).save();
      await (await app.user.open(deleted.$(".notice a[href*=undo]").attr("href"))).save();
      expect(await db.stored("at", "id = 1")).toEqual([toEpochSeconds("2026-07-01T12:00")]);
    });

    test("stores a time in the repeated daylight-saving hour correctly, or refuses it", async () => {
      const db = await createBerlinDatabase(provider, server);
      const app = await open(db, {}, mode);
      const outcomes = [];
      for (const at of ["2026-10-25T00:15", "2026-10-25T01:15"]) {
        const { errors } = await edit(app, "/event/2", { at });
        const isRight = (await db.stored("at", "id = 2"))[0] === toEpochSeconds(at);
        outcomes.push(isRight ? "right" : errors.at?.includes("show this time twice") && "refused");
      }
      // Only Regraft's own PostgreSQL connection can distinguish the two occurrences of a repeated time.
      expect(outcomes.sort()).toEqual([provider === "postgresql" && mode === "served" ? "right" : "refused", "right"]);
    });
  });

  test.runIf(isAvailable)("batched writes and the graph API also store the correct instants", async () => {
    const db = await createBerlinDatabase(provider, server);
    const prisma = await createPrismaClient(db);
    onTestFinished(() => prisma.$disconnect());
    const graphs = await createGraphs({ prisma, schema: db.schemaFile });
    expect((await graphs.load("event", { id: 1 })).at).toEqual(new Date("2026-07-01T12:00Z"));
    // The host's Prisma client misreads the time, so saving that value would shift it.
    const misread = await prisma.event.findUnique({ where: { id: 1 } });
    await expect(graphs.save("event", misread)).rejects.toThrow("as your Prisma client misreads it");
    await graphs.save("event", { ...misread, name: "x" }, { original: misread });
    expect(await db.stored("at", "id = 1")).toEqual([toEpochSeconds("2026-07-01T12:00")]);

    const app = await open(db);
    const rows = [1, 2, 3, 4, 5, 6, 7, 8].map((id) => [id, `2027-0${id}-01T12:00`]);
    await importFile(app.user, "event", ["id,at", ...rows].join("\n"));
    expect(await db.stored("at")).toEqual(rows.map(([, at]) => toEpochSeconds(at)));
  });
});

describe.runIf(providers.includes("mysql")).each(["served", "mounted"])("MySQL at +02:00, %s", (mode) => {
  test("a TIMESTAMP is read and written correctly, and a default uses the session's zone", async () => {
    const db = await createTables(
      "mysql",
      `CREATE TABLE t (id int PRIMARY KEY, at timestamp NULL, plain datetime, made datetime DEFAULT CURRENT_TIMESTAMP);
       SET time_zone = '+00:00'; INSERT INTO t (id, at) VALUES (1, '2026-01-01 12:00')`,
      {
        models:
          mode === "mounted" &&
          "model t {\n id Int @id\n at DateTime?\n plain DateTime?\n made DateTime? @default(dbgenerated())\n}",
      },
    );
    const database = `${db.address}?timezone=%2B02:00`;
    const prisma = mode === "mounted" && (await createPrismaClient(db, new PrismaMariaDb(database)));
    if (prisma) onTestFinished(() => prisma.$disconnect());
    const app = await open(db, prisma ? { prisma } : { database }, mode);
    expect((await app.user.open("/t/1/edit")).get("at")).toBe("2026-01-01T12:00");
    await create(app, "t", { id: 2, at: "2026-01-01T09:00", plain: "2026-01-01T09:00" });
    expect(
      await db.query("SELECT at, plain, round(TIMESTAMPDIFF(MINUTE, NOW(), made) / 60) AS ahead FROM t WHERE id = 2"),
    ).toEqual([{ at: "2026-01-01 09:00:00", plain: "2026-01-01 09:00:00", ahead: 2 }]);
  });
});

test.runIf(providers.includes("mysql"))(
  "on MySQL, undoing a history entry that was recorded in session time restores the correct instant",
  async () => {
    const db = await createTables(
      "mysql",
      `CREATE TABLE t (id int PRIMARY KEY, at timestamp NULL, plain datetime);
     SET time_zone = '+00:00'; INSERT INTO t VALUES (1, '2026-01-01 12:00', '2026-01-01 09:00')`,
    );
    const { user } = await open(db, { database: `${db.address}?timezone=%2B02:00` });
    const deleted = await (await user.open("/t/1/delete")).save();
    // Rewrite the entry as the first release stored it: in the session's local time, without the `trueMoments` flag.
    const state = await openDriver("sqlite", join(prepareStateFolder(db.folder), "state.db"));
    onTestFinished(() => state.close());
    await state.query(
      "UPDATE regraft_change SET changes = json_remove(replace(changes, 'T12:00', 'T14:00'), '$[0].trueMoments')",
    );
    expect((await state.query("SELECT changes FROM regraft_change"))[0].changes).toContain("T14:00");
    await (await user.open(deleted.$(".notice a[href*=undo]").attr("href"))).save();
    expect(await db.values("t", "at plain")).toEqual([["2026-01-01 12:00:00", "2026-01-01 09:00:00"]]);
  },
);

describe.runIf(providers.includes("postgresql"))("PostgreSQL", () => {
  async function createTokyoDatabase(settings = "", models = "") {
    const db = await createTables(
      "postgresql",
      `CREATE TABLE t (id int PRIMARY KEY, day date, plain timestamp, at timestamptz, ats timestamptz[], opens timetz, made timestamp DEFAULT now(), stamped timestamp);
       CREATE FUNCTION stamp() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN NEW.stamped = now(); RETURN NEW; END $$;
       CREATE TRIGGER stamp BEFORE INSERT ON t FOR EACH ROW EXECUTE FUNCTION stamp(); SET timezone = 'UTC';
       INSERT INTO t VALUES (1, '2026-01-02', '2026-01-02 03:04', '2026-01-02 20:00', '{"1880-01-01 00:00", "9999-12-31 23:00"}', '10:00+09')`,
      { models },
    );
    await db.script(`ALTER DATABASE ${db.name} SET timezone = 'Asia/Tokyo'; ${settings.replace("THIS", db.name)}`);
    return db;
  }
  const germanDates = "ALTER DATABASE THIS SET DateStyle = 'SQL, DMY'";
  const models =
    "model t {\n id Int @id\n day DateTime? @db.Date\n plain DateTime?\n at DateTime? @db.Timestamptz\n opens DateTime? @db.Timetz\n}";
  const shown = async ({ user }, names: string) => {
    const form = await user.open("/t/1/edit");
    return names.split(" ").map((name) => form.get(name));
  };

  test.each(["", germanDates])(
    "in Tokyo, defaults and triggers use Tokyo time, and instants stay correct. %s",
    async (settings) => {
      const db = await createTokyoDatabase(settings);
      const app = await open(db);
      expect(await shown(app, "day plain at ats opens")).toEqual([
        "2026-01-02",
        "2026-01-02T03:04",
        "2026-01-02T20:00",
        "1880-01-01T00:00\r\n9999-12-31T23:00",
        "01:00",
      ]);
      const at = "2026-03-04T20:00";
      await create(app, "t", { id: 2, day: "2026-03-04", plain: at, at, ats: at, opens: "20:00" });
      const hoursAhead = (column: string) => `round(extract(epoch FROM ${column} - localtimestamp) / 3600)`;
      expect(
        await db.query(
          `SELECT (day, plain, at, ats[1], opens, ${hoursAhead("made")}, ${hoursAhead("stamped")})::text AS text FROM t WHERE id = 2`,
        ),
      ).toEqual([
        {
          text: '(2026-03-04,"2026-03-04 20:00:00","2026-03-04 20:00:00+00","2026-03-04 20:00:00+00",20:00:00+00,9,9)',
        },
      ]);
    },
  );

  test("mounted in Tokyo, a time of day keeps its offset", async () => {
    const db = await createTokyoDatabase("", models);
    await edit(await open(db, {}, "mounted"), "/t/1", { opens: "20:00" });
    expect(await db.query("SELECT opens::text FROM t")).toEqual([{ opens: "20:00:00+00" }]);
  });

  test("mounted on a client that misreads dates, dates are shown correctly and the site is read-only", async () => {
    const app = await open(await createTokyoDatabase(germanDates, models), {}, "mounted");
    const { facts } = await app.user.get("/t/1");
    expect(Object.values(facts).slice(1, 4)).toEqual(["2026-01-02", "2026-01-02 03:04", "2026-01-02 20:00"]);
    expect([app.notes, (await app.user.get("/t/1/edit")).status]).toEqual([
      expect.stringContaining("-c DateStyle=ISO"),
      403,
    ]);
  });
});
