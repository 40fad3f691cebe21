import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { dateTimeType } from "../../src/column-types/kinds/datetime.js";
import { decimalType } from "../../src/column-types/kinds/decimal.js";
import { startInMode, useTypes } from "../support/both-ways.js";
import { providers } from "../support/drivers.js";

describe.each(providers)("zones and locales on %s", (provider) => {
  const app = useTypes(provider, "served", { timeZone: "America/Los_Angeles", locale: "de", language: "en" });
  const utc = async (name) => (await app.db.text(name)).replace("T", " ").slice(0, 16);

  test("a date is the same in UTC−8 and UTC+10, and a date-time is shown in each site's zone", async () => {
    await app.db.thing();
    await (await app.edit({ day: "2026-01-31", at: "2026-01-31T20:00" })).save();
    const east = await startInMode(app.db, "served", { timeZone: "Australia/Brisbane" });
    const pages = [await app.user.get("/Thing/1"), await east.user.get("/Thing/1")];
    await east.stop();
    expect(pages[0].facts).toMatchObject({ Day: "31.01.2026", "At America/Los Angeles": "31.01.2026, 20:00" });
    expect(pages[1].facts).toMatchObject({ Day: "2026-01-31", "At Australia/Brisbane": "2026-02-01 14:00" });
    expect([(await utc("day")).slice(0, 10), await utc("at")]).toEqual(["2026-01-31", "2026-02-01 04:00"]);
  });

  test.each([
    ["2026-03-08T02:30", "no such time", ["08.03.2026, 01:30", "08.03.2026, 03:30"], "2026-03-08 10:30"],
    [
      "2026-11-01T01:30",
      "comes twice",
      ["The first: 01.11.2026, 01:30 (UTC-07:00)", "The second: 01.11.2026, 01:30 (UTC-08:00)"],
      "2026-11-01 09:30",
    ],
  ])("%s makes the form ask which time was meant: %s", async (at, message, readings, stored) => {
    await app.db.thing();
    const page = await (await app.edit({ at })).submit();
    expect([page.status, page.errors.at, page.texts(".readings label")]).toEqual([
      422,
      expect.stringContaining(message),
      readings,
    ]);
    await page.form.add("at", page.$(".readings input").last().attr("value")).save();
    expect([await utc("at"), (await (await app.edit()).save()).notices]).toEqual([
      stored,
      "There was nothing to save.",
    ]);
  });

  test("numbers are shown and typed with the locale's decimal mark", async () => {
    await app.db.thing({ price: "1.5" });
    expect((await app.edit()).get("price")).toBe("1,50");
    await (await app.edit({ price: "83.261,85", ratio: "0.25", wide: "1,234" })).save();
    expect(await app.db.values("Thing", "price ratio wide")).toEqual([[83261.85, 0.25, 1.234]]);
    expect((await (await app.edit({ wide: "5.678" })).submit()).texts(".readings label")).toEqual(["5678", "5,678"]);
  });
});

test("every date-time, in any zone, is parsed back from its displayed text", () => {
  const zones = fc.constantFrom(
    "Europe/Oslo",
    "America/St_Johns",
    "Australia/Lord_Howe",
    "Pacific/Apia",
    "Africa/Monrovia",
    "Europe/London",
  );
  const nearChanges = fc.tuple(
    fc.constantFrom("2026-10-25", "2026-03-29", "2026-04-04", "2011-12-30", "1972-01-07", "1890-01-01"),
    fc.integer({ min: -200, max: 200 }),
  );
  fc.assert(
    fc.property(zones, nearChanges, (timeZone, [day, quarters]) => {
      const codec = dateTimeType().createFormCodec({ timeZone, decimalMark: "." });
      const moment = new Date(Date.parse(day) + quarters * 900_000);
      expect(codec.parse(codec.show(moment)).value).toEqual(moment);
    }),
    { seed: 1, numRuns: 3000 },
  );
});

test.each([
  [".", "1,234,567.5", "1234567.5"],
  [".", "1'234.5", "1234.5"],
  [".", "−2", "-2"],
  [".", "1,5", "notNumber"],
  [".", "12,34.5", "notNumber"],
  [".", "0,123", "notNumber"],
  [",", "0.123", "0.123"],
  [",", "1 234,5", "1234.5"],
  [",", "1,234.5", "notNumber"],
  [",", "-12.345", "unclearNumber"],
])("with the mark %j, %j reads as %s", (decimalMark, text, meant) => {
  const result = decimalType().createFormCodec({ decimalMark, timeZone: "UTC" }).parse(text);
  expect(result.value ?? result.problem.code).toBe(meant);
});
