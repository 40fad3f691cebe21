import { describe, expect, test } from "vitest";
import { daysOf } from "../../src/web/view-models/list/periods.js";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { readIds } from "../support/lists.js";
import { createTables, openWith } from "../support/tables.js";
import { allRights, useTeam } from "../support/team.js";

const Order = {
  sort: "-freight",
  tabs: { heavyFreight: "freight.min=6", "To Oslo": "shipTo.has=oslo" },
  fields: { rush: { colors: { true: "red" } } },
  list: ["reference", "rush", "freight"],
};
const roles = {
  clerk: { can: allRights, models: { Order: { hidden: ["freight"], scope: () => ({ customerId: 2 }) } } },
};

describe.each(providers)("a list on %s", (provider) => {
  const team = useTeam(provider, shop, { models: { ...shop.config.models, Order }, roles });
  const find = async (query: string) => readIds(await team.admin.get(`/Order?${query}`));

  test("opens in the model's order, with badges in its colours", async () => {
    await team.db.query(`UPDATE "Order" SET "rush" = true WHERE "id" = 2`);
    const page = await team.admin.get("/Order");
    expect([readIds(page), page.texts("[aria-sort=descending]"), page.texts(".badge.red")]).toEqual([
      "2 1",
      ["Freight"],
      ["Yes"],
    ]);
    expect([await find("sort=freight"), await find("sort=nothing")]).toEqual(["1 2", "2 1"]);
  });

  test("counts each tab within the search, and exports and selects only the tab's rows", async () => {
    expect((await team.admin.get("/Order")).texts(".tabs a")).toEqual(["All 2", "Heavy freight 1", "To Oslo 1"]);
    const page = await team.admin.get("/Order?tab=heavyFreight&q=rome");
    expect([readIds(page), page.texts(".tabs a"), page.texts(".tabs [aria-current]")]).toEqual([
      "2",
      ["All 1", "Heavy freight 1", "To Oslo 0"],
      ["Heavy freight 1"],
    ]);
    const list = encodeURIComponent("tab=To Oslo");
    const exported = await team.admin.download(`/Order/-/export?format=json&list=${list}`);
    expect(JSON.parse(String(exported.bytes)).map(({ id }) => id)).toEqual([1]);
    const preview = await (
      await team.admin.open(`/Order/-/bulk?_do=set.freight&_all=on&list=${list}`)
    )
      .set({ freight: 1 })
      .submit();
    expect(preview.texts("main")[0]).toContain("1 record will change. Change order “R1”");
    expect((await team.admin.get("/Order?tab=none")).status).toBe(400);
  });

  test("has no tab or order that tells of a hidden field, and counts only the user's rows", async () => {
    const page = await team.clerk.get("/Order");
    expect([page.texts(".tabs a"), page.texts("[aria-sort]")]).toEqual([["All 1", "To Oslo 0"], []]);
    expect((await team.clerk.get("/Order?tab=heavyFreight")).status).toBe(400);
  });

  test("shows every other row for a negated filter, those with NULL included", async () => {
    const filters = [
      "freight.min=6",
      "freight.min=5&freight.max=7",
      "currencyCode.is=EUR",
      "currencyCode.has=eur",
      "currencyCode.empty=yes",
      "currencyCode.empty=no",
      "tags.is=2",
      "tags.has=b",
      "tags.empty=yes",
      "shipTo.has=oslo",
      "rush.is=false",
    ];
    for (const filter of filters) {
      const both = `${await find(filter)} ${await find(`${filter}&${filter.split(".")[0]}.not=on`)}`;
      expect([filter, both.trim().split(" ").sort()]).toEqual([filter, ["1", "2"]]);
    }
    await team.db.query(`UPDATE "Contact" SET "phone" = CASE WHEN "id" = 1 THEN 'ext. 5' END`);
    expect(readIds(await team.admin.get("/Contact?phone.has=ext&phone.not=on"))).toBe("2 3");
    const page = await team.admin.get("/Order?freight.min=6&freight.max=9&freight.not=on&rush.not=on&q=o");
    expect([page.texts(".filter"), page.$(".filter").attr("href")]).toEqual([
      ["Except: Freight from 6, Freight up to 9"],
      "/Order?q=o",
    ]);
  });

  test("keeps a quick range relative", async () => {
    await (await team.admin.open("/Order/2/edit")).set({ freight: 8 }).save();
    const page = await team.admin.get("/Order?updatedAt.within=last7days");
    expect([readIds(page), page.texts(".filter")]).toEqual(["2", ["Updated at: Last 7 days"]]);
    expect(await find("updatedAt.within=last30days&updatedAt.not=on")).toBe("1");
    expect((await team.admin.get("/Order?updatedAt.within=soon")).status).toBe(400);
  });
});

test.each([
  ["today", "UTC", "2024-02-29 2024-02-29"],
  ["today", "Asia/Tokyo", "2024-03-01 2024-03-01"],
  ["yesterday", "Asia/Tokyo", "2024-02-29 2024-02-29"],
  ["last7days", "UTC", "2024-02-23 2024-02-29"],
  ["last30days", "UTC", "2024-01-31 2024-02-29"],
  ["thisMonth", "UTC", "2024-02-01 2024-02-29"],
  ["lastMonth", "Asia/Tokyo", "2024-02-01 2024-02-29"],
  ["thisYear", "UTC", "2024-01-01 2024-12-31"],
  ["lastYear", "UTC", "2023-01-01 2023-12-31"],
])("%s in %s, on the evening of a leap day in UTC, is %s", (period, zone, days) => {
  expect(daysOf(period, zone, new Date("2024-02-29T20:00:00Z")).join(" ")).toBe(days);
});

test.each([
  [`sort: "-sise"`, 'Did you mean "size"?'],
  [`tabs: { big: "label.has=a&size.mn=3" }`, 'models.box.tabs.big has "size.mn=3", which is no filter'],
  [`tabs: { big: "size.min=lots" }`, 'has "size.min=lots"'],
  [`fields: { label: { colors: { a: "gren" } } }`, 'Did you mean "green"?'],
])("%s is refused at the start", async (options, message) => {
  const db = await createTables("sqlite", "CREATE TABLE box (id INTEGER PRIMARY KEY, label TEXT, size INTEGER)");
  await expect(openWith(db, `{ models: { box: { ${options} } } }`)).rejects.toThrow(message);
});
