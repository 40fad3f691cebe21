import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { check } from "../../src/cli/check/check.js";
import { shop } from "../fixtures/shop.js";
import { createEmptyDatabase } from "../support/databases.js";
import { openDriver, providers } from "../support/drivers.js";
import { serve, useSite } from "../support/site.js";

describe.each(providers)("many rows on %s", (provider) => {
  const app = useSite(provider, shop);
  const rows = (count: number, row) => Array.from({ length: count }, (_, at) => row(100 + at));

  test("a delete preview counts a cascade without loading it", async () => {
    await app.db.insert(
      "Scan",
      rows(1500, (id) => ({ id, parcelId: 1 })),
    );
    let page;
    const statements = await app.captureStatements(async () => (page = await app.user.get("/Order/1/delete")));
    expect(page.texts("[data-effect=delete] a")).toContain("1,500 scans");
    expect(statements.filter((sql) => /FROM \S*Scan\W/.test(sql) && !/COUNT\(|LIMIT/.test(sql))).toEqual([]);
  });

  test("the count of a search stops at 10,000", async () => {
    await app.db.insert(
      "Tag",
      rows(10_050, (id) => ({ id, name: `Many ${id}` })),
    );
    expect((await app.user.get("/Tag?q=many")).html).toContain("More than 10,000 records");
    expect((await app.user.get("/Tag?q=many+99")).html).toMatch(/\b\d{3} records/);
  });

  test("lines that are updated in one statement get their own values and a new updatedAt, and others' edits are kept", async () => {
    const updatedAt = new Date("2020-01-02T03:04:05Z");
    await app.db.insert(
      "Product",
      rows(6, (id) => ({ id, name: `P${id}` })),
    );
    await app.db.insert(
      "OrderLine",
      rows(6, (productId) => ({ orderId: 2, productId, quantity: 1, updatedAt })),
    );
    const readUpdatedAt = () => app.db.values("OrderLine", "productId updatedAt", `"productId" >= 100`);
    const before = await readUpdatedAt();
    const form = await app.user.open("/Order/2/edit");
    for (const id of [100, 101, 102, 103, 104]) form.fill(form.row("productId", id), { quantity: id });

    await app.db.query(`UPDATE "OrderLine" SET "quantity" = 7 WHERE "productId" IN (104, 105)`);
    const conflict = await form.submit();
    expect(conflict.status).toBe(409);
    const writes = await app.captureWrites(() => conflict.form.choose("theirs").save());
    expect(writes.filter((sql) => /^UPDATE \S*OrderLine/.test(sql))).toHaveLength(1);
    expect((await app.db.values("OrderLine", "quantity", `"productId" >= 100`)).flat()).toEqual([
      7, 7, 100, 101, 102, 103,
    ]);
    expect((await readUpdatedAt()).map((row, at) => String(row) !== String(before[at]))).toEqual([
      true,
      true,
      true,
      true,
      false,
      false,
    ]);
  });

  if (provider !== "sqlite") {
    test("a search or a sort that is too slow times out, with advice", async () => {
      const other = await openDriver(provider, app.db.address);
      onTestFinished(() => other.close());
      await other.script(provider === "mysql" ? `LOCK TABLES "Product" WRITE` : `BEGIN; LOCK TABLE "Product"`);
      const paths = ["/Product?q=anvil", "/Product?sort=name", "/OrderLine/-/choices/product?q=anvil"];
      const pages = await Promise.all(paths.map((path) => app.user.get(path)));
      expect(pages.map(({ status }) => status)).toEqual([503, 503, 503]);
      expect(pages[0].texts("main").join()).toMatch(/more than 5 seconds.*regraft check/);
      expect(pages[0].$("main [name=q]").val()).toBe("anvil");

      await other.query(provider === "mysql" ? "UNLOCK TABLES" : "COMMIT");
      expect((await app.user.get(paths[0])).$("tbody tr")).toHaveLength(1);
    });
  }
});

describe.runIf(providers.includes("postgresql"))("a table that PostgreSQL's statistics report as huge", () => {
  let db, app;
  beforeAll(async () => {
    db = await createEmptyDatabase("postgresql");
    await db.script(`
      CREATE TABLE part (id int PRIMARY KEY, name text NOT NULL UNIQUE, colour text, due timestamp(3) NOT NULL)
        WITH (autovacuum_enabled = false);
      CREATE TABLE sale (id int PRIMARY KEY, part_id int REFERENCES part);
      INSERT INTO part SELECT i, 'Part ' || i, 'red', CASE WHEN i > 70 THEN 'infinity' ELSE '2020-01-01'::timestamp + i * interval '1 day' END
        FROM generate_series(1, 10100) i;
      UPDATE pg_class SET reltuples = 9e6 WHERE relname = 'part'`);
    app = await serve(db);
  });
  afterAll(() => app.stop().then(db.drop));

  test("shows an estimated count, and is not counted again for the next page", async () => {
    expect((await app.user.get("/part")).html).toContain("About 9,000,000 records");
    const statements = await app.captureStatements(() => app.user.get("/part?after=5000"));
    expect(statements.filter((sql) => /COUNT/.test(sql))).toEqual([]);
  });

  test("uses its index for a picker, ignoring case, and falls back to LIKE only if that finds nothing", async () => {
    const pick = async (text: string) => {
      let page;
      const statements = await app.captureStatements(
        async () => (page = await app.user.get(`/sale/-/choices/part?q=${text}`)),
      );
      return [JSON.parse(page.html)[0].label, statements.some((sql) => /LIKE/.test(sql))];
    };
    expect([await pick("part+777"), await pick("art+7777")]).toEqual([
      ["Part 777", false],
      ["Part 7777", true],
    ]);
  });

  test("is paged through values that Prisma cannot filter by, with no row lost or repeated", async () => {
    const names = [];
    let page = await app.user.get("/part?sort=due&col=name");
    for (let count = 0; count < 4; count++) {
      names.push(...page.html.match(/(?<=>)Part \d+(?=<)/g));
      page = await app.user.get(page.$("a[rel=next]").attr("href"));
    }
    expect(names).toEqual(Array.from({ length: 200 }, (_, at) => `Part ${at + 1}`));
  });

  test("gets index suggestions from regraft check, which are valid SQL and disappear once applied", async () => {
    const advice = async () => (await check({ database: db.address }, true)).text.match(/CREATE .*;/g) ?? [];
    const statements = await advice();
    expect(statements.map((sql) => /"part_(\w+)"/.exec(sql)?.[1])).toEqual([
      undefined,
      "colour_idx",
      "due_idx",
      "name_trgm",
      "colour_trgm",
    ]);
    for (const sql of statements) await db.query(sql);
    await db.query("UPDATE pg_class SET reltuples = 9e6 WHERE relname = 'part'");
    expect(await advice()).toEqual([]);
  });
});
