import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { english } from "../../src/web/i18n/english.js";
import { createFormats } from "../../src/web/i18n/formats.js";
import { german } from "../../src/web/i18n/german.js";
import { shop } from "../fixtures/shop.js";
import { useHost } from "../support/host.js";
import { Visitor } from "../support/visitor.js";

describe("the look and the language", () => {
  const host = useHost("sqlite", shop);

  test("title, logo and accent are options, and show before the sign-in too", async () => {
    const logo = join(host.db.folder, "logo.svg");
    writeFileSync(logo, "<svg/>");
    const { origin } = await host.mount({ title: "Back <office>", logo, accent: "#ffee00" });
    const signedOut = new Visitor(origin, "/admin");
    const page = await signedOut.get("/-/login");
    const [icon, theme] = await Promise.all(
      ["link[rel=icon]", "link[href$='theme.css']"].map((link) => signedOut.get(page.$(link).attr("href"))),
    );
    expect([page.texts("title"), icon.html, icon.headers.get("content-security-policy")]).toEqual([
      ["Sign in · Back <office>"],
      "<svg/>",
      expect.stringContaining("sandbox"),
    ]);
    // Yellow is unreadable on white, so the light theme darkens it and the dark theme keeps it.
    expect([...theme.html.matchAll(/--accent: rgb\((\d+)/g)].map(([, red]) => Number(red) > 200)).toEqual([
      false,
      true,
    ]);
  });

  test.each([
    [{ accent: "teal" }, 'must be a colour such as "#0f766e"'],
    [{ logo: "missing.png" }, "there is no such file"],
    [{ language: "not a tag" }, "which is no language"],
    [{ texts: { "list.count": { one: "x" } } }, 'include "other"'],
    [{ models: { Tag: { actions: { go: {} } } } }, 'needs "change", "run" or "afterCommit"'],
    [{ models: { Tag: { actions: { go: { change() {}, roles: ["admn"] } } } } }, 'Did you mean "admin"?'],
  ])("%j is refused at the start", (options, message) => expect(host.mount(options)).rejects.toThrow(message));

  test("a German locale gives German texts, numbers and dates", async () => {
    await host.db.query(`UPDATE "Order" SET "freight" = 12345.5`);
    const { user } = await host.mount({ locale: "de-DE" });
    const page = await user.get("/Order/1");
    expect([page.$("html").attr("lang"), page.facts]).toEqual([
      "de-DE",
      expect.objectContaining({ Freight: "12.345,5", Rush: "Nein", "Updated at UTC": "02.01.2020, 03:04:05" }),
    ]);
    const form = await user.open("/Order/1/edit");
    expect([form.get("freight"), form.page.texts("h1"), (await form.set({ shipTo: "" }).submit()).errors]).toEqual([
      "12345,5",
      ["Order „R1“ bearbeiten"],
      { shipTo: "Diese Angabe ist nötig." },
    ]);
  });

  test("no page has a word that is not from the catalogue, the schema or the data", async () => {
    const texts = Object.fromEntries(
      Object.entries(english).map(([key, text]) => [
        key,
        `§${(JSON.stringify(text).match(/\{\w+\}/g) ?? []).join(" ")}`,
      ]),
    );
    const { user } = await host.mount({ texts, language: "pl", title: "§" });
    const known = new Set(
      `${shop.schema} ${JSON.stringify(shop.rows)} admin UTC`
        .replace(/([a-z])([A-Z])/g, "$1 $2")
        .toLowerCase()
        .match(/[a-z]+/g),
    );
    const saved = await (await user.open("/Order/1/edit")).set({ freight: 6 }).save();
    const paths = [
      "/",
      "/Order?rush.is=false",
      "/Order/1/edit",
      "/Order/1/delete",
      "/Order/1/history",
      "/Order/-/relations",
      "/Order/-/bulk?_do=delete&_all=on",
      "/-/search?q=a",
      "/-/users",
      "/-/users/new",
      "/-/password",
      "/none",
      saved.$(".notice .button").attr("href"),
    ];
    for (const format of ["excel", "csv", "json"]) known.add(format);
    const words = [saved, ...(await Promise.all(paths.map((path) => user.get(path))))].flatMap(({ $ }) => {
      const attributeTexts = $("[aria-label], [title], [placeholder]")
        .toArray()
        .flatMap(({ attribs }) => [attribs["aria-label"], attribs.title, attribs.placeholder]);
      return `${$("body *")
        .contents()
        .filter((_index, node) => node.type === "text")
        .toArray()
        .map(({ data }) => data)
        .join(" ")} ${attributeTexts.join(" ")}`
        .toLowerCase()
        .match(/[a-z]+/g);
    });
    expect(
      [...new Set(words)].filter(
        (word) =>
          ![word, word.replace(/e?s$/, ""), word.replace(/s$/, ""), word.replace(/ies$/, "y")].some((each) =>
            known.has(each),
          ),
      ),
    ).toEqual([]);
  });

  test("custom texts use their language's plural forms, and mistakes in them are reported", async () => {
    const texts = {
      "list.count": { one: "{count} rekord", few: "{count} rekordy", other: "{count} rekordów" },
      "form.sav": "x",
      "form.save": "{what}",
    };
    const { user, printed } = await host.mount({ language: "pl", texts });
    expect([(await user.get("/Tag")).texts(".count"), (await user.get("/Product")).texts(".count")]).toEqual([
      ["4 rekordy"],
      ["5 rekordów"],
    ]);
    expect(printed.join()).toMatch(/"form.sav", which is no text.*has \{what\}, which nothing fills.*texts lacks \d+/);
  });

  test("the search across models finds lists and records, and a page draws a model's relations", async () => {
    const { user } = await host.mount({});
    const found = JSON.parse((await user.get("/-/matches?q=bo")).html).map(({ label, href }) => `${label} ${href}`);
    expect(found).toEqual([
      "Bookings /admin/Booking",
      "Bolt /admin/Customer/2",
      "Bob /admin/Contact/2",
      "See all results /admin/-/search?q=bo",
    ]);
    expect((await user.get("/-/search?q=r2")).texts(".findings li")).toEqual(["R2"]);
    const page = await user.get("/Order/-/relations");
    expect([page.texts(".left strong"), page.texts(".owned strong"), page.texts(".right li").at(-3)]).toEqual([
      ["Customer", "Currency"],
      ["Order lines", "Shipments"],
      "Tags many, shared",
    ]);
  });
});

test("the German catalogue has the placeholders of the English", () => {
  const placeholders = (text) => [...new Set(JSON.stringify(text).match(/\{\w+\}/g))].sort();
  for (const [key, text] of Object.entries(english)) {
    expect([key, placeholders(german[key])]).toEqual([key, placeholders(text)]);
  }
});

test("formatting keeps every digit, and leaves invalid dates unchanged", () => {
  const { number, moment } = createFormats("en-GB");
  expect(["-0.50", "9007199254740993.000000000000000000001", "1e21"].map(number)).toEqual([
    "-0.50",
    "9,007,199,254,740,993.000000000000000000001",
    "1e21",
  ]);
  expect(["2026-03-31T14:30:05.12", "14:30", "2026-02-30", "0001-01-01", "soon"].map(moment)).toEqual([
    "31 Mar 2026, 14:30:05.120",
    "14:30",
    "2026-02-30",
    "0001-01-01",
    "soon",
  ]);
});
