import { parse } from "csv-parse/sync";
import { readSheet } from "read-excel-file/node";
import { describe, expect, test } from "vitest";
import { useTypes, providerModes } from "../support/both-ways.js";
import { useSqlite } from "../support/sqlite-site.js";
import { readCounts, exportFile, importFile, previewRoundTrips, extractZip, upload } from "../support/transfer.js";

describe("exporting", () => {
  const app = useSqlite(
    `CREATE TABLE town (code TEXT PRIMARY KEY, name TEXT NOT NULL);
     CREATE TABLE person (id INTEGER PRIMARY KEY, name TEXT, zip TEXT, card BIGINT, born DATE, photo BLOB,
       town TEXT REFERENCES town)`,
    `INSERT INTO town VALUES ('A', 'Århus'), ('A ', 'Aachen');
     INSERT INTO person VALUES (1, 'Zoë', '00123', 4111111111111111111, '1990-02-03', x'89504e470d0a1a0a01', 'A'),
       (2, '=1+1', '1-2', 5, NULL, NULL, 'A '), (3, '../up' || char(10) || '"x"', '@SUM(A1)', -7, NULL, x'ffd8ffe002', NULL)`,
  );
  const exportList = async (list: string, format = "csv") =>
    exportFile(app.user, "person", new URLSearchParams({ format, list }).toString());

  test("a file follows the list's filters, order and columns, and its links on the page do too", async () => {
    const page = await app.user.get("/person?card.max=5&sort=card&col=id&col=town&size=1");
    const { bytes, headers } = await app.user.download(page.$(".exports a[href*=csv]").attr("href"));
    expect(String(bytes)).toBe("\uFEFFID,Town\r\n3,\r\n2,Aachen\r\n");
    expect(headers["content-disposition"]).toMatch(/^attachment; filename="People \d{4}-\d\d-\d\d\.csv"$/);
  });

  test("in CSV, nothing can become a formula or lose digits", async () => {
    expect(parse(await exportFile(app.user, "person", "format=csv&columns=all"), { bom: true })).toEqual([
      ["id", "name", "zip", "card", "born", "town"],
      ["1", "Zoë", "\t00123", "\t4111111111111111111", "1990-02-03", "A"],
      ["2", "'=1+1", "\t1-2", "5", "", "A "],
      ["3", '../up\n"x"', "'@SUM(A1)", "-7", "", ""],
    ]);
  });

  test("another program reads the workbook, with texts as texts and dates as dates", async () => {
    const bytes = await exportFile(app.user, "person", "format=xlsx&columns=all");
    expect(await readSheet(bytes, { trim: false })).toEqual([
      ["id", "name", "zip", "card", "born", "town"],
      [1, "Zoë", "00123", "4111111111111111111", new Date("1990-02-03"), "A"],
      [2, "=1+1", "1-2", 5, null, "A "],
      [3, '../up\n"x"', "@SUM(A1)", -7, null, null],
    ]);
    expect(String((await extractZip(bytes))["xl/worksheets/sheet1.xml"])).not.toContain("<f>");
  });

  test("JSON has whole numbers as numbers, unless a reader would round them", async () => {
    const people = JSON.parse(await exportList("", "json"));
    expect(people.map(({ id, card }) => [id, card])).toEqual([
      [1, "4111111111111111111"],
      [2, 5],
      [3, -7],
    ]);
  });

  test("pictures are exported as a zip, with file names that contain no path", async () => {
    const files = await extractZip(await exportFile(app.user, "person", "format=zip&field=photo"));
    expect(Object.entries(files).map(([name, bytes]) => [name, bytes.toString("hex")])).toEqual([
      ["1 Zoë.png", "89504e470d0a1a0a01"],
      ["3 up x.jpeg", "ffd8ffe002"],
    ]);
  });

  test("every row is exported once across batches, when the sort column has ties and NULLs", async () => {
    const rows = Array.from({ length: 1300 }, (_, at) => ({ id: at + 10, card: at % 5 === 0 ? null : at % 3 }));
    await app.db.insert("person", rows);
    const ids = parse(await exportList("sort=-card&col=id"), { bom: true, from: 2 }).flat();
    expect([ids.length, new Set(ids).size]).toEqual([1303, 1303]);
  });

  test("importing an export changes nothing, and restores every row into an empty table", async () => {
    for (const counts of Object.values(await previewRoundTrips(app.user, "person"))) {
      expect(counts).toEqual({ unchanged: 3 });
    }
    const columns = "id name zip card born town";
    const before = await app.db.values("person", columns);
    for (const format of ["csv", "xlsx", "json"]) {
      const file = await exportFile(app.user, "person", `format=${format}&columns=all`);
      await app.db.query("DELETE FROM person");
      await importFile(app.user, "person", file);
      expect(await app.db.values("person", columns)).toEqual(before);
    }
  });

  test("a name that looks like a key is still a name", async () => {
    await app.db.query("UPDATE town SET name = '#1 Town' WHERE code = 'A'");
    await importFile(app.user, "person", "id,Town\n2,#1 Town\n3,#1 Town (#A)");
    expect((await app.db.values("person", "town")).flat()).toEqual(["A", "A", "A"]);
  });

  test("a key is tried exactly before it is trimmed", async () => {
    await importFile(app.user, "town", 'code,name\n"A ",Aix\n" A",Aarhus');
    expect(await app.db.values("town", "code name")).toEqual([
      ["A", "Aarhus"],
      ["A ", "Aix"],
    ]);
  });

  test.each(["format=pdf", "format=zip&field=name", "list=card.min%3Dx"])("%s is a bad request", async (query) => {
    expect((await app.user.download(`/person/-/export?${query}`)).status).toBe(400);
  });
});

describe.each(providerModes)("every column type on $provider, $mode", ({ provider, mode }) => {
  const app = useTypes(provider, mode, { timeZone: "Europe/Berlin", locale: "de" });
  const samples = (count: number) => ({
    short: `é'${count}`,
    words: `two\nlines "${count}"`,
    count: -count,
    big: `900719925474099${count}`,
    ratio: 0.1 + count,
    single: 1.5 * count,
    price: `1234.5${count}`,
    wide: provider === "sqlite" ? "1.25" : `12345678901234567890.12345678901234567${count}`,
    cash: `12.3${count}`,
    done: count % 2 === 0,
    maybe: count === 3 ? null : count === 1,
    day: `2024-02-2${count}`,
    at: `2024-07-01T10:20:30.12${count}Z`,
    zoned: `2024-01-0${count}T23:30:00Z`,
    clock: `13:14:0${count}`,
    year: 1990 + count,
    mood: count % 2 === 0 ? "GLAD" : "SO_SO",
    address: `10.0.0.${count}`,
  });
  const nested = { data: { a: [1, null] }, photo: "AAEC", moods: ["GLAD"], labels: ["a,b", "c"], numbers: ["7"] };
  const keepSupportedColumns = (values) =>
    Object.fromEntries(Object.entries(values).filter(([name]) => app.db.has(name)));
  /** Reads these columns, cast to text by the database. */
  const stored = (names: string[]) => {
    const type = provider === "mysql" ? "char" : "text";
    return app.db.query(
      `SELECT ${names.map((name) => `CAST("${name}" AS ${type}) AS "${name}"`)} FROM "Thing" ORDER BY id`,
    );
  };

  test("batched rows get the same values as rows that are written one by one", async () => {
    const rows = (shift: number) => [1, 2, 3, 4].map((id) => ({ id, ...keepSupportedColumns(samples(id + shift)) }));
    const names = [...Object.keys(keepSupportedColumns(samples(1))), "twice", "answer"];
    const run = async (batches: (all) => object[][]) => {
      await app.db.query(`DELETE FROM "Thing"`);
      const states = [];
      for (const shift of [0, 1]) {
        for (const batch of batches(rows(shift))) await importFile(app.user, "Thing", batch);
        states.push(await stored(names));
      }
      return states;
    };
    const together = await run((all) => [all]);
    expect(together).toEqual(await run((all) => [all.slice(0, 2), all.slice(2)]));
    expect(together[1][0]).toMatchObject({ short: "é'2", big: "9007199254740992", twice: "-4" });
  });

  test("importing each export changes nothing, and JSON restores an emptied table exactly", async () => {
    await app.db.query(`DELETE FROM "Thing"`);
    const values = keepSupportedColumns({ ...samples(1), ...nested });
    await importFile(app.user, "Thing", [{ id: 1, ...values }, { id: 2 }]);
    for (const counts of Object.values(await previewRoundTrips(app.user, "Thing"))) {
      expect(counts).toEqual({ unchanged: 2 });
    }
    const [before, file] = [await stored(Object.keys(values)), await exportFile(app.user, "Thing", "format=json")];
    await app.db.query(`DELETE FROM "Thing"`);
    expect(readCounts(await upload(app.user, "Thing", file))).toEqual({ created: 2 });
    await importFile(app.user, "Thing", file);
    expect(await stored(Object.keys(values))).toEqual(before);
  });
});
