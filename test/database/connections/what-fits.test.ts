// Tests for values that a database would silently alter, or would drop the connection over, instead of rejecting.
import { PrismaMariaDb } from "@prisma/adapter-mariadb";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { providers } from "../../support/drivers.js";
import { createPrismaClient } from "../../support/host.js";
import { canStart, startMysql } from "../../support/own-servers.js";
import { create, createTables, edit, open } from "../../support/tables.js";

const megabytes = (count: number) => new File([Buffer.alloc(count * 1024 * 1024, 1)], "file");

describe.runIf(canStart.mysql)("MySQL without a strict mode", () => {
  let server;
  beforeAll(async () => void (server = await startMysql({ flags: ["--sql-mode=", "--max-allowed-packet=16M"] })));
  afterAll(() => server?.stop());

  const tables = `CREATE TABLE t (id int PRIMARY KEY, name varchar(20) CHARACTER SET latin1 UNIQUE, note varchar(20) CHARACTER SET utf8mb3,
      at timestamp NULL, front longblob, back longblob);
    CREATE TABLE town (code varchar(20) CHARACTER SET latin1 PRIMARY KEY); INSERT INTO t (id, name, note) VALUES (1, 'Köln €', 'Łódź')`;
  const models = `model t {\n id Int @id\n name String? @unique\n note String?\n at DateTime?\n front Bytes?\n back Bytes?\n}\nmodel town {\n code String @id\n}`;

  describe.each(["served", "mounted"])("%s", (mode) => {
    async function start() {
      const db = await createTables("mysql", tables, { server: server.url, models: mode === "mounted" && models });
      const prisma =
        mode === "mounted" && (await createPrismaClient(db, new PrismaMariaDb(`${db.address}?connectionLimit=1`)));
      if (prisma) onTestFinished(() => prisma.$disconnect());
      return { db, prisma, app: await open(db, prisma ? { prisma } : {}, mode) };
    }

    test("reports a value that does not fit on its control, and leaves the host's sql_mode unchanged", async () => {
      const { db, app, prisma } = await start();
      const before = await db.query("SELECT * FROM t");
      for (const [values, message] of [
        [{ note: "a 😀" }, "cannot store the character “😀”"],
        [{ name: "Łódź" }, "cannot store the character “Ł”"],
        [{ at: "2140-01-01T00:00" }, "Incorrect datetime value"],
        [{ at: "1960-01-01T00:00" }, "Incorrect datetime value"],
      ]) {
        const { status, errors } = await edit(app, "/t/1", values);
        expect([status, errors]).toEqual([422, { [Object.keys(values)[0]]: expect.stringContaining(message) }]);
      }
      expect(await db.query("SELECT * FROM t")).toEqual(before);
      await (await edit(app, "/t/1", { name: "Zürich ‰" })).follow();
      expect(await db.values("t", "name")).toEqual([["Zürich ‰"]]);
      if (prisma) {
        expect(await prisma.$queryRawUnsafe("SELECT CAST(@@sql_mode AS CHAR) AS mode")).toEqual([
          { mode: expect.not.stringContaining("STRICT") },
        ]);
      }
    });

    test("a search skips columns whose character set cannot hold the word, and searches the others", async () => {
      const { app } = await start();
      const found = async (path: string) => {
        const page = await app.user.get(encodeURI(path));
        return [page.status, page.$(".row-link a").length];
      };
      const paths = [
        "/t?q=Łódź",
        "/t?q=€",
        "/t?q=😀",
        "/town?q=Łódź",
        "/t?name.has=Ł",
        "/town/~C5~81",
        "/-/search?q=Łx😀",
      ];
      expect(await Promise.all(paths.map(found))).toEqual([
        [200, 1],
        [200, 1],
        [200, 0],
        [200, 0],
        [200, 0],
        [404, 0],
        [200, 0],
      ]);
      expect(app.logged).toEqual([]);
    });

    test("refuses files past max_allowed_packet, and says so", async () => {
      const { db, app } = await start();
      const page = await create(app, "t", { id: 2, front: megabytes(9), back: megabytes(9) });
      const message = expect.stringMatching(/16 MB.*max_allowed_packet/);
      expect([page.status, page.errors, await db.values("t", "id")]).toEqual([
        422,
        { front: message, back: message },
        [[1]],
      ]);
      await (await create(app, "t", { id: 2, front: megabytes(9) })).follow();
      expect(await db.query("SELECT length(front) AS size FROM t WHERE id = 2")).toEqual([{ size: 9 * 1024 * 1024 }]);
    });
  });
});

test.runIf(providers.includes("postgresql"))(
  "PostgreSQL in LATIN1 finds nothing for a word that it cannot hold, and refuses it",
  async () => {
    const options = "ENCODING 'LATIN1' LOCALE 'C' TEMPLATE template0";
    const db = await createTables(
      "postgresql",
      "CREATE TABLE t (id int PRIMARY KEY, name text UNIQUE); INSERT INTO t VALUES (1, 'Köln')",
      { options },
    );
    const app = await open(db);
    const pages = await Promise.all(["ö", "Łódź"].map((word) => app.user.get(`/t?q=${encodeURI(word)}`)));
    expect(pages.map((page) => [page.status, page.$(".row-link a").length])).toEqual([
      [200, 1],
      [200, 0],
    ]);
    expect((await edit(app, "/t/1", { name: "Łódź" })).errors).toEqual({ name: expect.stringContaining("“Ł”") });
  },
);

describe.runIf(providers.includes("mysql"))("on MySQL, values are not altered", () => {
  const deleteAndUndo = async ({ user }, record: string) => {
    const deleted = await (await user.open(`${record}/delete`)).save();
    await (await user.open(deleted.$(".notice a[href*=undo]").attr("href"))).save();
  };

  test.each(["charset=latin1", "charset=utf8", "collation=latin1_swedish_ci"])(
    "by the URL parameter ?%s",
    async (query) => {
      const db = await createTables("mysql", "CREATE TABLE t (id int PRIMARY KEY, name text CHARACTER SET utf8mb4)");
      await create(await open(db, { database: `${db.address}?${query}` }), "t", { id: 1, name: "é Łódź 😀" });
      expect(await db.values("t", "name")).toEqual([["é Łódź 😀"]]);
    },
  );

  test("in a tinyint(1) that holds a 2", async () => {
    const db = await createTables(
      "mysql",
      "CREATE TABLE t (id int PRIMARY KEY, flag tinyint(1) NOT NULL, status tinyint(1) NOT NULL); INSERT INTO t VALUES (1, 1, 2)",
    );
    const app = await open(db);
    const { $ } = await app.user.get("/t/1/edit");
    expect([$("[type=checkbox][name=flag]").length, $("[name=status]").val()]).toEqual([1, "2"]);
    await deleteAndUndo(app, "/t/1");
    expect(await db.values("t", "flag status")).toEqual([[1, 2]]);
  });

  test("in a system-versioned table that names its period", async ({ skip }) => {
    const db = await createTables("mysql", "SELECT 1");
    if (!(await db.query("SELECT VERSION() AS version"))[0].version.includes("MariaDB")) skip();
    await db.script(`CREATE TABLE t (id int AUTO_INCREMENT PRIMARY KEY, name text,
      since timestamp(6) GENERATED ALWAYS AS ROW START, till timestamp(6) GENERATED ALWAYS AS ROW END,
      PERIOD FOR SYSTEM_TIME (since, till)) WITH SYSTEM VERSIONING`);
    const app = await open(db);
    await create(app, "t", { name: "a" });
    await deleteAndUndo(app, "/t/1");
    expect(await db.values("t", "id name")).toEqual([[1, "a"]]);
  });
});
