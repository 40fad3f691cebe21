import { describe, expect, test } from "vitest";
import { useTypes, providerModes } from "../support/both-ways.js";
import { isMariaDb } from "../support/own-servers.js";

describe.each(providerModes)("values on $provider, $mode", ({ provider, mode }) => {
  const app = useTypes(provider, mode);
  const [onPostgresql, onMysql, onSqlite] = ["postgresql", "mysql", "sqlite"].map((name) => provider === name);
  const texts = async (...names) => {
    const found = [];
    for (const name of names) found.push(await app.db.text(name));
    return found;
  };
  const change = async (values) => (await app.edit(values)).save();
  const submitForErrors = async (values) => (await (await app.edit(values)).submit()).errors;

  test("a blank field of a new record takes its default: a UUID, the time, or an expression", async () => {
    await app.db.query(`DELETE FROM "Thing"`);
    await (await app.user.open("/Thing/-/new")).save();
    expect(await texts("publicId", "made", "answer", "short", "count")).toEqual([
      expect.stringMatching(/^[\da-f-]{36}$/),
      expect.stringMatching(/^2\d{3}-/),
      "42",
      null,
      null,
    ]);
  });

  test("text that is longer than its column is refused, and a line break counts once", async () => {
    await app.db.thing();
    expect(await submitForErrors({ short: "abcdef" })).toEqual({ short: "Use at most 5 characters." });
    await change({ short: "ab\r\ncd" });
    expect(await texts("short")).toEqual(["ab\ncd"]);
    if (onMysql) {
      expect(await submitForErrors({ words: "é".repeat(40_000) })).toEqual({
        words: expect.stringContaining("65,535"),
      });
    }
  });

  test("an emptied field becomes NULL, and an untouched empty one stays empty", async () => {
    await app.db.thing({ short: "'a'", words: "''", count: "1" });
    await change({ short: "", count: " " });
    expect(await texts("short", "count", "words")).toEqual([null, null, ""]);
  });

  test("an unticked box is false, and an optional Boolean has three states", async () => {
    await app.db.thing();
    const seen = [];
    for (const maybe of ["true", "false", ""]) {
      await (await app.edit({ maybe })).drop((name) => name === "done").save();
      seen.push(...(await app.db.values("Thing", "done maybe")));
    }
    expect(seen).toEqual([
      [0, 1],
      [0, 0],
      [0, null],
    ]);
  });

  test.each(["\nstart", "a\nb\n", "a\r\nb"])("the line breaks of %j are kept, untouched or edited", async (text) => {
    await app.db.thing();
    await app.db.query(`UPDATE "Thing" SET words = ?`, text);
    await change({ count: 1 });
    expect(await texts("words")).toEqual([text]);
    const form = await app.edit();
    await form.set({ words: `${form.get("words")}!` }).save();
    expect(await texts("words")).toEqual([`${text}!`]);
  });

  test("large and exact numbers stay exact, and what a column cannot hold is refused", async () => {
    await app.db.thing();
    const page = await change({ big: "9007199254740993", price: " 83,261.85 ", ratio: "0.1", count: "1 234" });
    expect(page.facts).toMatchObject({ Big: "9007199254740993", Price: "83261.85", Ratio: "0.1", Twice: "2468" });
    expect(await texts("big", "price")).toEqual(["9007199254740993", "83261.85"]);
    const wide = "12345678901234567.891";
    const wrong = { big: "9223372036854775808", price: "1.005", ratio: "0.1234567890123456789", count: "1.5", wide };
    expect(Object.keys(await submitForErrors(wrong))).toEqual([
      "count",
      "big",
      "ratio",
      "price",
      ...(onSqlite ? ["wide"] : []),
    ]);
    if (!onSqlite) expect((await change({ wide, single: "0.1" })).facts).toMatchObject({ Wide: wide, Single: "0.1" });
  });

  test("an ambiguous number makes the form ask which value was meant", async () => {
    await app.db.thing();
    const page = await (await app.edit({ wide: "1,234" })).submit();
    expect([page.status, page.texts(".readings label"), await texts("wide")]).toEqual([422, ["1234", "1.234"], [null]]);
    expect((await page.form.add("wide", "1.234").save()).facts.Wide).toBe("1.234");
  });

  test.each(["part 1/2", "AB#ab", "new", "a,b", "tail ", "-", "ü?%"])(
    "every route works for the key %j",
    async (code) => {
      await app.db.script(`DELETE FROM "PartUse"; DELETE FROM "Part"`);
      const form = (await app.user.open("/Part/-/new")).set({ code });
      const { location } = await form
        .fill("uses[new1]", { serial: "9007199254740993", at: "2026-01-02T03:04" })
        .submit();
      await (await app.user.open(`${location}/edit`)).set({ name: "named" }).save();
      expect(await app.db.values("Part", "code name")).toEqual([[code, "named"]]);
      const use = (await app.user.get("/PartUse")).$(".row-link a").attr("href");
      await (await app.user.open(use)).set({ note: "noted" }).save();
      expect(await app.db.values("PartUse", "partCode serial note")).toEqual([[code, 9007199254740993n, "noted"]]);
      await (await app.user.open(`${location}/delete`)).save();
      expect(await app.db.values("Part", "code")).toEqual([]);
    },
  );

  test("microseconds survive an edit of another field", async () => {
    await app.db.thing({ at: "'2026-01-02 03:04:05.678901'" });
    await change({ count: 2 });
    expect(await texts("at", "count")).toEqual(["2026-01-02 03:04:05.678901", "2"]);
  });

  test.skipIf(onSqlite)("a key with microseconds finds its row", async () => {
    await app.db.script(`DELETE FROM "PartUse"; DELETE FROM "Part"; INSERT INTO "Part" VALUES ('p', NULL);
      INSERT INTO "PartUse" VALUES ('p', 1, '2026-01-02 03:04:05.678901', NULL), ('p', 1, '2026-01-02 03:04:05.679', NULL)`);
    const href = (await app.user.get("/PartUse")).$(".row-link a").attr("href");
    await (await app.user.open(href)).set({ note: "first" }).save();
    expect(await app.db.values("PartUse", "at note")).toEqual([
      ["2026-01-02 03:04:05.678901", "first"],
      [expect.any(String), null],
    ]);
  });

  test("SQL's NULL and JSON's null are told apart, both ways", async () => {
    await app.db.thing({ data: "'null'" });
    expect((await app.edit()).get("data")).toBe("null");
    await change({ data: "" });
    expect([await texts("data"), (await app.edit()).get("data")]).toEqual([[null], ""]);
    await change({ data: "null" });
    expect(await texts("data")).toEqual(["null"]);
  });

  test("a huge number in JSON is shown, kept and written exactly", async () => {
    await app.db.thing({ data: `'{"id": 9007199254740993, "n": 1}'` });
    const form = await app.edit();
    const shown = form.get("data");
    const page = await form.set({ data: shown.replace(": 1", ": 0.12345678901234567890123") }).submit();
    // Oracle's MySQL would round the fraction, so there it is refused.
    const rounds = provider === "mysql" && !isMariaDb;
    expect(page.errors).toEqual(rounds ? { data: expect.stringContaining("15 digits") } : {});
    if (rounds) await form.set({ data: shown.replace(": 1", ": 0.5") }).save();
    const stored = await app.db.text("data");
    expect([/"id": (\d+)/.exec(stored)[1], /"n": ([\d.]+)/.exec(stored)[1]]).toEqual([
      "9007199254740993",
      rounds ? "0.5" : "0.12345678901234567890123",
    ]);
  });

  test.each([
    '"DbNull"',
    '"text"',
    "5",
    "false",
    "[]",
    '{"$type":"DateTime","value":"x"}',
    '{"set":1}',
    '{"__proto__":{"a":1}}',
    '{"toJSON":1}',
  ])("the JSON %s is stored and shown as it was typed", async (data) => {
    await app.db.thing();
    await change({ data });
    const compact = (text) => text.replace(/\s/g, "");
    expect([compact(await app.db.text("data")), compact((await app.edit()).get("data"))]).toEqual([data, data]);
  });

  test("malformed JSON is refused with its position", async () => {
    await app.db.thing();
    expect(await submitForErrors({ data: '{\n  "a": nope\n}' })).toEqual({
      data: "This is not valid JSON. Look at line 2, column 8.",
    });
  });

  test("an enum with @map is stored under its database name", async () => {
    await app.db.thing();
    expect([(await change({ mood: "SO_SO" })).facts.Mood, await texts("mood")]).toEqual(["So so", ["so so"]]);
  });

  test.runIf(onPostgresql)("scalar lists make the round trip, with their odd items", async () => {
    await app.db.thing({ labels: `ARRAY['a,b', '', ' pad', E'two\\nlines', '"q"']`, moods: `'{GLAD,"so so",GLAD}'` });
    expect((await change({})).notices).toMatch(/^There was nothing to save/);
    const form = await app.edit({
      numbers: "9007199254740993\n\n 2 ",
      moments: "2026-01-02 03:04",
      documents: '{"a": 9007199254740993}\n"x"\nnull',
    });
    await form.set({ labels: `${form.get("labels")}\nlast`, moods: "SO_SO" }).save();
    expect(await texts("labels", "numbers", "moments", "moods", "documents")).toEqual([
      '{"a,b",""," pad","two\nlines","\\"q\\"",last}',
      "{9007199254740993,2}",
      '{"2026-01-02 03:04:00"}',
      '{"so so"}',
      '{"{\\"a\\": 9007199254740993}","\\"x\\"","null"}',
    ]);
    expect((await change({})).notices).toMatch(/^There was nothing to save/);
    expect(await submitForErrors({ numbers: "1\nx" })).toEqual({
      numbers: "Line 2: Enter a whole number, such as 12.",
    });
    await change({ labels: "", moods: [] });
    expect(await texts("labels", "moods")).toEqual(["{}", "{}"]);
  });

  test.runIf(onPostgresql)("a new record's list starts at its default, and can be emptied", async () => {
    await app.db.query(`DELETE FROM "Thing"`);
    const form = await app.user.open("/Thing/-/new");
    expect(form.all("moods")).toEqual(["GLAD"]);
    await form.set({ moods: [] }).save();
    expect(await texts("moods", "numbers")).toEqual(["{}", "{}"]);
  });

  test.runIf(onPostgresql)("money, times with a zone, addresses and XML are read and written", async () => {
    await app.db.thing({ cash: "-1234.5", clockZoned: "'09:30+02'" });
    const form = await app.edit();
    expect([form.get("cash"), form.get("clockZoned")]).toEqual(["-1234.50", "07:30"]);
    await form.set({ cash: "2500.75", clock: "9:05", address: " 10.0.0.1 ", markup: "<a>b</a>" }).save();
    expect(await app.db.query(`SELECT cash::numeric AS cash, clock, address, markup FROM "Thing"`)).toEqual([
      { cash: 2500.75, clock: "09:05:00", address: "10.0.0.1", markup: "<a>b</a>" },
    ]);
    expect(await submitForErrors({ address: "nowhere" })).toEqual({ address: expect.stringContaining("refused") });
  });

  test("the year 1 is not taken for 2001", async () => {
    await app.db.thing({ at: "'0001-01-01 00:00:00'" });
    expect((await app.edit()).get("at")).toBe("0001-01-01T00:00");
  });

  test.runIf(onMysql)("years, whole-second times and short binaries are validated against their columns", async () => {
    await app.db.thing();
    expect(Object.keys(await submitForErrors({ year: 1800, zoned: "2026-01-02T03:04:05.5", code: "ff" }))).toEqual([
      "zoned",
      "year",
      "code",
    ]);
    await change({ year: 2026, clock: "23:59:58", code: "00FF" });
    expect(await app.db.values("Thing", "year clock code")).toEqual([[2026, "23:59:58", Buffer.from([0, 255])]]);
  });

  const unreadableValues = {
    sqlite: {
      count: "'N/A'",
      big: "'x'",
      price: "'free'",
      ratio: "'half'",
      maybe: "'perhaps'",
      at: "'soon'",
      data: "'{broken'",
      mood: "'odd'",
    },
    postgresql: { at: "'infinity'", day: "'-infinity'", numbers: "'{1,NULL}'", labels: "'{{a},{b}}'", wide: "'NaN'" },
    mysql: { at: "'0000-00-00 00:00:00'", day: "'2020-00-00'", clock: "'100:00:00'" },
  }[provider];

  test.each(Object.entries(unreadableValues))(
    "an unreadable %s, %s, breaks no page, survives other edits, and can be corrected",
    async (name, sql) => {
      await app.db.thing({ [name]: sql, short: "'fine'" });
      const before = await app.db.text(name);
      const pages = [await app.user.get("/Thing"), await app.user.get("/Thing/1"), await app.user.get("/Summary")];
      expect(pages.map((page) => [page.status, page.html.includes("fine")])).toEqual(Array(3).fill([200, true]));
      expect((await app.edit()).get(name).replace(/\W|null/g, "")).toBe(before.replace(/\W|NULL/g, ""));
      await change({ short: "next" });
      expect(await texts("short", name)).toEqual(["next", before]);
      await change({ [name]: "" });
      expect([null, "{}"]).toContain(await app.db.text(name));
    },
  );

  test("a column that Prisma cannot read is edited as text, and a generated one is only shown", async () => {
    const [stored, typed] = {
      sqlite: ["here", "there"],
      postgresql: ["(1,2)", "(3,4)"],
      mysql: ["POINT(1 2)", "POINT(3 4)"],
    }[provider];
    const places = async (table: string) =>
      (
        await app.db.query(
          `SELECT ${provider === "mysql" ? "ST_AsText(place)" : "CAST(place AS text)"} AS place FROM "${table}"`,
        )
      ).map(({ place }) => place);
    await app.db.thing({ place: onSqlite ? "'here'" : "point(1, 2)", count: "2" });
    const form = await app.edit({ twice: 9, count: 3 });
    expect(form.get("place")).toBe(stored);
    await form.set({ place: typed }).save();
    expect([await texts("twice"), await places("Thing")]).toEqual([["6"], [typed]]);
    await (await app.user.open("/Spot/-/new")).set({ id: 1, place: typed }).save();
    expect(await places("Spot")).toEqual([typed]);
  });

  test("a view is listed, searched, sorted and paged, and cannot be changed", async () => {
    await app.db.query(`DELETE FROM "Thing"`);
    await app.db.insert(
      "Thing",
      Array.from({ length: 60 }, (_, index) => ({ short: `s${index + 10}` })),
    );
    const first = await app.user.get("/Summary?sort=-short");
    const second = await app.user.get(first.$("[rel=next]").attr("href"));
    const names = (page) => page.texts("tbody td:first-child");
    expect([names(first)[0], names(second).at(-1), first.texts(".count"), first.$("tbody a").length]).toEqual([
      "s69",
      "s10",
      ["60 records"],
      0,
    ]);
    expect(names(await app.user.get("/Summary?q=S42"))).toEqual(["s42"]);
    expect([(await app.user.get("/Summary/-/new")).status, (await app.user.get("/Summary/s42")).status]).toEqual([
      403, 404,
    ]);
  });

  test.runIf(mode === "served")("a table that Prisma ignores because it has no key is listed", async () => {
    await app.db.insert("Journal", [{ line: "same" }, { line: "same" }]);
    expect([
      (await app.user.get("/Journal")).texts("tbody td:first-child"),
      (await app.user.get("/Journal/-/new")).status,
    ]).toEqual([["same", "same"], 403]);
  });
});
