import { describe, expect, test } from "vitest";
import { config, rows, tables } from "../fixtures/office.js";
import { shop } from "../fixtures/shop.js";
import { startInMode, useTypes, providerModes } from "../support/both-ways.js";
import { createDatabase } from "../support/databases.js";
import { providers } from "../support/drivers.js";
import { readIds } from "../support/lists.js";
import { useSite } from "../support/site.js";
import { useSqlite } from "../support/sqlite-site.js";

describe.each(providers)("lists on %s", (provider) => {
  const app = useSite(provider, shop);

  test("filter by ranges, choices, texts, references, links and emptiness, all at once", async () => {
    await app.db.query(`UPDATE "Order" SET "rush" = true WHERE "id" = 2`);
    const cases = {
      "freight.min=6": "2",
      "freight.max=5": "1",
      "freight.min=5&freight.max=7": "1 2",
      "rush.is=true": "2",
      "rush.is=true&rush.is=false": "1 2",
      "shipTo.has=SL": "1",
      "customerId.is=2": "2",
      "customerId.has=acm": "1",
      "currencyCode.is=EUR": "1",
      "currencyCode.empty=yes": "2",
      "currencyCode.empty=no": "1",
      "tags.is=2&tags.is=4": "1",
      "tags.is=4": "",
      "tags.has=b": "1",
      "tags.empty=yes": "2",
      "tags.empty=no": "1",
      "updatedAt.min=2020-01-02&updatedAt.max=2020-01-02": "1 2",
      "updatedAt.max=2020-01-01": "",
      "updatedAt.min=2020-01-03": "",
      "freight.min=5&q=rome": "2",
    };
    for (const [query, ids] of Object.entries(cases)) {
      expect([query, readIds(await app.user.get(`/Order?${query}`))]).toEqual([query, ids]);
    }
    expect([
      readIds(await app.user.get("/Product?shops.is=north")),
      readIds(await app.user.get("/Product?shops.empty=yes")),
    ]).toEqual(["1 2", "3 4 5"]);
    expect(readIds(await app.user.get("/Remark?line.is=1,2"))).toBe("2");
  });

  test("describe each filter in words, with a link that removes it", async () => {
    const page = await app.user.get("/Order?customerId.is=1&freight.min=2&tags.empty=no&sort=-freight");
    expect(page.texts(".filter")).toEqual(["Customer: Acme", "Freight from 2", "Tags is not empty"]);
    expect(page.$(".filter").first().attr("href")).toBe("/Order?freight.min=2&tags.empty=no&sort=-freight");
    expect((await app.user.get("/Order?tidy=on&q=&freight.min=&rush.is=true&col=id&col=shipTo")).location).toBe(
      "/Order?rush.is=true&col=id&col=shipTo",
    );
  });

  test("show no rows for a filter that cannot be read", async () => {
    const page = await app.user.get("/Order?freight.min=lots");
    expect([page.status, page.texts(".facet .error"), readIds(page)]).toEqual([
      400,
      ["Enter a number, such as 1234.5."],
      "",
    ]);
    for (const query of [
      "/Order?frieght.min=1",
      "/Order?freight.has=1",
      "/User?passwordHash.has=a",
      "/User?passwordHash.empty=no",
    ]) {
      expect([query, (await app.user.get(query)).status]).toEqual([query, 400]);
    }
  });

  test("keep their search, filters, columns, order and page after visiting a record", async () => {
    const first = await app.user.get("/Product?q=l&name.has=l&col=name&sort=-name&size=1");
    const address = first.$("[rel=next]").attr("href");
    const list = await app.user.get(address);
    expect([list.texts("th")[0], list.texts("td:first-child")]).toEqual(["Name", ["Drill"]]);
    const record = await app.user.get(list.$("td a").attr("href"));
    const saved = await (await app.user.open(record.$("a:contains(Edit)").attr("href"))).set({ name: "Drills" }).save();
    expect(saved.$(".crumbs a").attr("href")).toBe(address);
    expect((await (await app.user.open(saved.$("a:contains(Delete)").attr("href"))).submit()).location).toBe(address);
  });

  test("say what to do when they are empty", async () => {
    const next = async (path) => (await app.user.get(path)).$(".empty a").attr("href");
    expect([await next("/Invoice"), await next("/Order?q=none&sort=id")]).toEqual(["/Invoice/-/new", "/Order?sort=id"]);
  });
});

describe.each(providerModes)("a search on $provider, $mode", ({ provider, mode }) => {
  test("ignores case in any alphabet, and takes % and _ as text", async () => {
    const names = ["50% off", "500 off", "a_b", "axb", "Ångström", "ЯБЛОКО", "[é]*?", "back\\slash"];
    const db = await createDatabase(provider, {
      ...shop,
      rows: {
        Customer: names.map((name, index) => ({ id: index + 1, name })),
        Order: [{ ...shop.rows.Order[1], customerId: 5 }],
      },
    });
    const app = await startInMode(db, mode);
    const found = async (path, text) => readIds(await app.user.get(`${path}=${encodeURIComponent(text)}`));
    const results = [];
    for (const text of ["0%", "A_B", "_", "ÅNGSTRÖM", "яблоко", "[É]*", "k\\s", "%%"]) {
      results.push(await found("/Customer?q", text));
    }
    results.push(await found("/Customer?name.has", "0% O"), await found("/Order?q", "åNG"));
    await app.stop().then(db.drop);
    expect(results).toEqual(["1", "3", "3", "5", "6", "7", "8", "", "1", "2"]);
  });
});

describe.each(providers)("filters of every column type on %s", (provider) => {
  const app = useTypes(provider, "served", { timeZone: "Asia/Tokyo", locale: "de-DE", language: "en" });

  test("use the site's time zone and decimal mark, and none fails", async () => {
    await app.db.thing({ price: "1234.5", mood: "'GLAD'" });
    await (await app.edit({ at: "2020-01-02T05:00", day: "2020-02-29" })).save();
    const queries = [
      "at.min=2020-01-02",
      "at.max=2020-01-01",
      "price.min=1234,5",
      "price.min=1234,6",
      "mood.is=GLAD",
      "mood.is=SO_SO",
      "day.min=2020-02-29&day.max=2020-02-29",
      "day.min=2020-03-01",
    ];
    expect(await Promise.all(queries.map(async (query) => readIds(await app.user.get(`/Thing?${query}`))))).toEqual([
      "1",
      "",
      "1",
      "",
      "1",
      "",
      "1",
      "",
    ]);
    for (const { attribs } of (await app.user.get("/Thing")).$(".presence").toArray()) {
      const both = await Promise.all(
        ["yes", "no"].map(async (answer) => readIds(await app.user.get(`/Thing?${attribs.name}=${answer}`))),
      );
      expect([attribs.name, both.join("")]).toEqual([attribs.name, "1"]);
    }
    expect((await app.user.get("/Thing/1")).facts).toMatchObject({
      Price: "1.234,50",
      Day: "29.02.2020",
      "At Asia/Tokyo": "02.01.2020, 05:00",
    });
  });
});

describe("filters on a SQLite file that another program wrote", () => {
  const app = useSqlite(tables, rows, config);

  test("compare numbers as numbers, and dates in their stored format", async () => {
    await app.db.script("UPDATE person SET org = 10, born = '2016-07-05' WHERE id = 2");
    const queries = [
      "org.min=2",
      "org.max=9",
      "active.is=false",
      "born.min=2016-07-05",
      "born.max=2016-07-04",
      "born.empty=yes",
      "boss.is=1",
    ];
    expect(await Promise.all(queries.map(async (query) => readIds(await app.user.get(`/person?${query}`))))).toEqual([
      "2 3",
      "1 3",
      "2",
      "2",
      "3",
      "1",
      "2",
    ]);
  });
});
