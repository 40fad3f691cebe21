import { beforeAll, describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providerModes, startInMode, useTypes } from "../support/both-ways.js";
import { providers } from "../support/drivers.js";
import { createPrismaClient } from "../support/host.js";
import { findWrongLinks, readSummary } from "../support/lists.js";
import { createSampleDatabase, hasSamples } from "../support/samples.js";
import { create, createTables, open, openWith } from "../support/tables.js";
import { allRights, useTeam } from "../support/team.js";

describe.each(providerModes)("a summary on $provider, $mode", ({ provider, mode }) => {
  const app = useTypes(provider, mode, { timeZone: "Europe/Berlin" });
  const summary = async (query: string) => readSummary(await app.user.get(`/Thing/-/summary?${query}`));

  beforeAll(async () => {
    await app.db.query(`DELETE FROM "Thing"`);
    const things = [
      {
        short: "a",
        count: 1,
        big: "9007199254740990",
        ratio: "0.1",
        single: "0.1",
        price: "0.10",
        at: "2017-03-25T23:59",
      },
      {
        short: "a",
        count: 2,
        big: "9007199254740990",
        ratio: "0.2",
        single: "19.99",
        price: "0.20",
        at: "2017-03-26T00:00",
      },
      { short: "b ", count: 2, big: "1", ratio: "-1234.56", price: "99999999.99", at: "2017-03-27T00:30" },
      { short: "", mood: "SO_SO", maybe: "true", day: "2016-12-31", clock: "10:30", at: "2017-06-01T00:00" },
      { mood: "GLAD", maybe: "false", day: "2017-01-01", wide: "0.000001", cash: "12.50", clockZoned: "09:00" },
    ];
    for (const thing of things) expect((await create(app, "Thing", thing)).status).toBe(303);
  });

  test("sums without the errors of floats, and past the integers of JavaScript", async () => {
    expect([
      await summary("by=short&sum=ratio"),
      await summary("by=short&sum=big"),
      await summary("by=count&avg=price"),
    ]).toEqual([
      ["a | 2 | 0.30", "b | 1 | -1234.56", "(Empty) | 2 | ", "Total | 5 | -1234.26"],
      ["a | 2 | 18014398509481980", "b | 1 | 1", "(Empty) | 2 | ", "Total | 5 | 18014398509481981"],
      ["1 | 1 | 0.10", "2 | 2 | 50000000.10", "(Empty) | 2 | ", "Total | 5 | 33333333.43"],
    ]);
  });

  test("counts days, weeks and months in the site's zone, and shows those without rows", async () => {
    expect([
      await summary("by=at&per=day&at.max=2017-03-31"),
      await summary("by=at&per=week&at.max=2017-03-31"),
      await summary("by=at"),
      await summary("by=day&per=year"),
    ]).toEqual([
      ["2017-03-25 | 1", "2017-03-26 | 1", "2017-03-27 | 1", "Total | 3"],
      ["Week of 2017-03-20 | 2", "Week of 2017-03-27 | 1", "Total | 3"],
      ["2017-03 | 3", "2017-04 | 0", "2017-05 | 0", "2017-06 | 1", "(Empty) | 1", "Total | 5"],
      ["2016 | 1", "2017 | 1", "(Empty) | 3", "Total | 5"],
    ]);
  });

  test("leads from each group of each column to exactly its rows, and sums each number", async () => {
    const page = await app.user.get("/Thing/-/summary");
    const valuesOf = (name) =>
      page
        .$(`[name=${name}] option[value!='']`)
        .toArray()
        .map(({ attribs }) => attribs.value);
    const queries = [
      ...valuesOf("by").map((name) => `by=${name}`),
      ...valuesOf("measure").map((name) => `by=done&${name.replace(".", "=")}`),
      "by=at&at.min=2017-03-26",
      "by=at&at.max=2017-03-25&at.not=on",
      "by=short&short.has=a&short.not=on",
    ];
    const wrong = [];
    for (const query of queries) {
      const own = await app.user.get(`/Thing/-/summary?${query}`);
      wrong.push(...(readSummary(own).length < 2 ? [`${query}: ${own.status}`] : await findWrongLinks(own)));
    }
    expect([wrong, queries.length > 25]).toEqual([[], true]);
  });

  test("has the rows of the list under every kind of filter", async () => {
    const filters = [
      ...["q=a", "q=%25", "q=2", "short.has=B", "mood.is=SO_SO", "maybe.is=false", "big.min=9007199254740990"],
      ...["price.max=0.2", "ratio.min=0.15", "day.max=2016-12-31", "at.min=2017-03-27", "data.empty=yes", "size=1"],
      ...(provider === "sqlite" ? [] : ["clock.min=10:00", "clock.max=10:00"]),
      ...(provider === "postgresql" ? ["labels.empty=yes", "clockZoned.min=08:30", "cash.min=12"] : []),
    ];
    for (const filter of filters) {
      const [count] = (await app.user.get(`/Thing?${filter}`)).texts(".count");
      const page = await app.user.get(`/Thing/-/summary?${filter}`);
      const [figure = "0"] = page.texts(".figure-value strong");
      expect([filter, page.status, figure]).toEqual([filter, 200, count.split(" ")[0]]);
    }
  });
});

const roles = {
  clerk: { can: allRights, models: { Order: { hidden: ["lastDay"], scope: () => ({ customerId: 2 }) } } },
};
const Order = { totals: ["freight", "lastDay"], tabs: { toOslo: "shipTo.has=oslo" } };

describe.each(providers)("totals and summaries on %s", (provider) => {
  const team = useTeam(provider, shop, { models: { ...shop.config.models, Order }, roles });

  test("are over all the rows that match, and that the user may see", async () => {
    const totals = async (user, query) => (await user.get(`/Order?${query}`)).texts("tfoot td").filter(Boolean);
    expect([
      await totals(team.admin, "size=1"),
      await totals(team.admin, "tab=toOslo"),
      await totals(team.clerk, ""),
      readSummary(await team.admin.get("/Order/-/summary?by=customerId&sum=freight")),
      readSummary(await team.clerk.get("/Order/-/summary?by=customerId&sum=freight")),
      readSummary(await team.clerk.get("/OrderLine/-/summary?by=productId&sum=quantity")),
    ]).toEqual([
      ["12", "18"],
      ["5", "9"],
      ["7"],
      ["Bolt | 1 | 7", "Acme | 1 | 5", "Total | 2 | 12"],
      ["Bolt | 1 | 7", "Total | 1 | 7"],
      ["Anvil | 1 | 99", "Total | 1 | 99"],
    ]);
  });

  test("group by a reference of several columns", async () => {
    const page = await team.admin.get("/Remark/-/summary?by=line");
    expect([readSummary(page).length, await findWrongLinks(page)]).toEqual([3, []]);
  });

  test.each([
    "by=lastDay",
    "sum=lastDay",
    "by=tags",
    "sum=shipTo",
    "per=decade",
    "sum=freight&avg=freight",
    "format=pdf",
  ])("refuse %s", async (query) => expect((await team.clerk.get(`/Order/-/summary?${query}`)).status).toBe(400));

  test("take the form's choices and filters into one address, and export their table", async () => {
    const { location } = await team.admin.get(
      "/Order/-/summary?tidy=on&measure=sum.freight&by=shipTo&per=day&q=&rush.is=false",
    );
    expect(location).toBe("/Order/-/summary?rush.is=false&by=shipTo&sum=freight");
    const { bytes } = await team.admin.download(`${location}&format=csv`);
    expect(String(bytes)).toBe("\uFEFFShip to,Records,Sum of freight\r\nRome,1,7\r\nOslo,1,5\r\n");
  });
});

describe.each(providers)("a summary of many groups on %s", (provider) => {
  const models = 'model Sale {\n id Int @id\n town String?\n amount Int\n @@map("sale")\n}';
  const rows = Array.from({ length: 260 }, (_, id) => `(${id}, ${id < 2 ? ["NULL", "''"][id] : `'T${id}'`}, ${id})`);
  const sql = `CREATE TABLE sale (id integer PRIMARY KEY, town varchar(9), amount integer NOT NULL); INSERT INTO sale VALUES ${rows}`;
  const readEnds = async ({ user }) =>
    readSummary(await user.get("/Sale/-/summary?by=town&sum=amount")).toSpliced(1, 198);

  test("adds the smallest up, so that the table is whole", async () => {
    const app = await open(await createTables(provider, sql, { models }));
    expect(await readEnds(app)).toEqual([
      "T259 | 1 | 259",
      "T60 | 1 | 60",
      "(Empty) | 2 | 1",
      "All others | 58 | 1769",
      "Total | 260 | 33670",
    ]);
  });

  test("leaves out the rows that an extension of the host's client hides", async () => {
    const db = await createTables(provider, sql, { models });
    const plain = await createPrismaClient(db);
    const findMany = ({ args, query }) =>
      query({ ...args, where: { AND: [args.where ?? {}, { id: { gte: 1 } }, { id: { lt: 259 } }] } });
    const app = await startInMode(db, "mounted", { prisma: plain.$extends({ query: { sale: { findMany } } }) });
    const ends = await readEnds(app).finally(() => app.stop().then(() => plain.$disconnect()));
    expect(ends).toEqual([
      "T258 | 1 | 258",
      "T59 | 1 | 59",
      "(Empty) | 1 | 1",
      "All others | 57 | 1710",
      "Total | 258 | 33411",
    ]);
  });
});

test("on SQLite, says what is not a number or not a date, and keeps a stray year from the others", async () => {
  const db = await createTables(
    "sqlite",
    `CREATE TABLE sale (id INTEGER PRIMARY KEY, sold DATETIME, amount NUMERIC);
     INSERT INTO sale (sold, amount) VALUES ('2020-01-31 23:00:00', 0.07), ('2020-02-01', 1e-9), ('1753-01-01', 'n/a'),
       ('2099-12-31', 9223372036854775807), ('soon', 9223372036854775807), ('', ''), (NULL, 1234567890123.45);`,
  );
  const app = await openWith(db, { models: { sale: { totals: ["amount"] } } });
  const page = await app.user.get("/sale/-/summary?by=sold&sum=amount");
  expect([readSummary(page).filter((row) => !row.includes("| 0 |")), await findWrongLinks(page)]).toEqual([
    [
      "Before 2020-01-01 | 1 | ",
      "2020-01 | 1 | 0.070000000",
      "2020-02 | 1 | 0.000000001",
      "2099-12 | 1 | 9223372036854775807.000000000",
      "From 2100-01-01 on, or not a date | 1 | 9223372036854775807.000000000",
      "(Empty) | 2 | 1234567890123.450000000",
      "Total | 7 | 18446745308277441737.520000001",
    ],
    [],
  ]);
  const note = "1 value of Amount is not a number, and was left out.";
  expect([page.texts(".footnote")[0], (await app.user.get("/sale")).texts(".footnote")]).toEqual([note, [note]]);
});

test.runIf(hasSamples)(
  "Northwind's freight by ship country in 2017 is the sum that SQL gives",
  async ({ onTestFinished }) => {
    const db = await createSampleDatabase("northwind");
    onTestFinished(() => db.drop());
    // This copy has the original dates, which are twenty years before those of later editions.
    await db.query("UPDATE Orders SET OrderDate = (substr(OrderDate, 1, 4) + 20) || substr(OrderDate, 5)");
    const { user } = await open(db);
    const page = await user.get(
      "/Orders/-/summary?by=ShipCountry&sum=Freight&OrderDate.min=2017-01-01&OrderDate.max=2017-12-31",
    );
    const rows = await db.query(
      `SELECT ShipCountry || ' | ' || count(*) || ' | ' || printf('%.2f', sum(Freight)) AS line FROM Orders
     WHERE strftime('%Y', OrderDate) = '2017' GROUP BY ShipCountry ORDER BY sum(Freight) DESC`,
    );
    expect([rows.length > 15, readSummary(page).slice(0, -1)]).toEqual([true, rows.map(({ line }) => line)]);
    expect(await findWrongLinks(await user.get("/Orders/-/summary?by=CustomerID"))).toEqual([]);
  },
);

test.each(providers)(
  "on %s, odd values are summed with their digits, and lead to their own rows or to none",
  async (provider) => {
    const columns = { sqlite: "REAL, flag BOOLEAN", postgresql: "real, flag time", mysql: "float, flag bit(1)" }[
      provider
    ];
    const flags = {
      sqlite: ["1", "'true'", "2"],
      postgresql: ["'10:00:00.123456'", "'11:00'", "NULL"],
      mysql: ["1", "0", "NULL"],
    }[provider];
    const db = await createTables(
      provider,
      `CREATE TABLE sale (id integer PRIMARY KEY, amount ${columns}, loss integer);
     INSERT INTO sale VALUES (1, 1234567.5, ${flags[0]}, -2), (2, 1.0 / 3, ${flags[1]}, -1), (3, 0.1, ${flags[2]}, NULL)`,
    );
    const { user } = await open(db);
    const get = (query) => user.get(`/sale/-/summary?${query}`);
    expect(await findWrongLinks(await get("by=amount"))).toEqual([]);
    expect((await findWrongLinks(await get("by=flag"))).filter((line) => !line.endsWith("at undefined"))).toEqual([]);
    expect((await get("sum=amount&id.min=2&id.max=2&id.not=on")).texts(".figure-value strong")).toEqual(["1234567.6"]);
    if (provider === "mysql") {
      expect(readSummary(await get("by=flag&sum=loss"))).toEqual([
        "No | 1 | -1",
        "Yes | 1 | -2",
        "(Empty) | 1 | ",
        "Total | 3 | -3",
      ]);
    }
  },
);

test("the computed column of a SQLite view is summed and grouped by, and groups without a number come last", async () => {
  const db = await createTables(
    "sqlite",
    `CREATE TABLE line (id INTEGER PRIMARY KEY, town TEXT, price REAL); INSERT INTO line VALUES (1, 'A', NULL), (2, 'B', -0.5), (3, 'C', -5.5);
     CREATE VIEW doubled AS SELECT town, price * 2 AS amount FROM line`,
  );
  const { user } = await open(db);
  expect(readSummary(await user.get("/doubled/-/summary?by=town&sum=amount"))).toEqual([
    "B | 1 | -1",
    "C | 1 | -11",
    "A | 1 | ",
    "Total | 3 | -12",
  ]);
  expect(await findWrongLinks(await user.get("/doubled/-/summary?by=amount"))).toEqual([]);
});
