import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import writeExcelFile from "write-excel-file/node";
import { useSqlite } from "../support/sqlite-site.js";
import {
  confirm,
  readCounts,
  readErrors,
  importFile,
  resubmitPreview,
  extractZip,
  upload,
  createZip,
} from "../support/transfer.js";

const app = useSqlite(
  `CREATE TABLE item (id INTEGER PRIMARY KEY, name TEXT NOT NULL, unit_price DECIMAL(10,2), day DATE, done BOOLEAN,
    stock INTEGER, code TEXT)`,
  "SELECT 1",
);

const stored = () => app.db.values("item", "name unit_price day done stock code");
const expected = [
  ["Café “Zoë”", 1234.5, "2025-03-24", 1, 12000, "007"],
  ["Smith, Jones; Co", 0.75, "2025-04-03", 0, 3, null],
];

const clean = [
  ["name", "unit_price", "day", "done", "stock", "code"],
  ["Café “Zoë”", "1234.5", "2025-03-24", "true", "12000", "007"],
  ["Smith, Jones; Co", "0.75", "2025-04-03", "false", "3", ""],
];

function csv(rows = clean, separator = ",", end = "\n"): string {
  const quoted = (cell: string) => (/[,;"\n]/.test(cell) ? `"${cell.replaceAll('"', '""')}"` : cell);
  return rows.map((row) => row.map(quoted).join(separator) + end).join("");
}

/** Returns the clean rows with the cells of one column replaced. */
function replaceColumn(heading: string, ...cells: string[]): string[][] {
  return clean.map((row, index) => (index === 0 ? row : row.with(clean[0].indexOf(heading), cells[index - 1])));
}

const date = (text: string, format = "dd/mm/yyyy") => ({ value: new Date(text), type: Date, format });
const sheet = [
  clean[0],
  ["Café “Zoë”", { value: 1234.5, format: "#,##0.00" }, date("2025-03-24"), true, 12000, { value: 7, format: "000" }],
  ["Smith, Jones; Co", 0.75, date("2025-04-03", "mmm d, yy"), false, 3, null],
];
const workbook = (data = sheet) => writeExcelFile(data).toBuffer();

/** Returns the workbook with `change` applied to the XML parts whose names match. */
async function rewriteWorkbook(bytes: Buffer, part: RegExp, change: (xml: string) => string): Promise<Buffer> {
  const parts = Object.entries(await extractZip(bytes)).filter(([name]) => !name.endsWith("/"));
  return createZip(Object.fromEntries(parts.map(([name, xml]) => [name, part.test(name) ? change(String(xml)) : xml])));
}

const records = expected.map((row) => ({
  ...Object.fromEntries(clean[0].map((name, index) => [name, row[index]])),
  done: row[3] === 1,
}));

describe("a file in a common real-world format gives the same rows as a clean one", () => {
  test.each(
    Object.entries({
      clean: csv(),
      "byte-order mark": `\uFEFF${csv()}`,
      "UTF-16 with a mark, and tabs": iconv.encode(csv(clean, "\t", "\r\n"), "utf16le", { addBOM: true }),
      "UTF-16 without a mark": iconv.encode(csv(), "utf16le"),
      "UTF-16, big-endian": iconv.encode(csv(), "utf16be", { addBOM: true }),
      "Windows-1252": iconv.encode(csv(), "windows-1252"),
      "accents apart from their letters": csv().normalize("NFD"),
      semicolons: csv(clean, ";"),
      "spaces after the commas": csv(clean, ", "),
      "a sep= line": `sep=|\r\n${csv(clean, "|")}`,
      "Windows line ends": csv(clean, ",", "\r\n"),
      "old Mac line ends": csv(clean, ",", "\r"),
      "mixed line ends, and none at the end": csv().replace("\n", "\r\n").trimEnd(),
      "blank rows": `\n${csv(clean, ",", "\n,,,,,\n\n")}`,
      "a title above the header": `Stock list, spring\nPrinted 1 May\n\n${csv()}`,
      "headings in other case and spacing": csv([
        [" NAME", "Unit Price", "Day ", "DONE", "Stock", "code"],
        ...clean.slice(1),
      ]),
      "decimal commas": csv(replaceColumn("unit_price", "1234,5", "0,75"), ";"),
      "points between thousands": csv(replaceColumn("unit_price", "1.234,50", "0,75"), ";"),
      "commas between thousands": csv(replaceColumn("unit_price", "$1,234.50", "$0.75")),
      "a whole number whose comma another column explains": csv(replaceColumn("stock", "12,000", "3")),
      "spaces between thousands": csv(replaceColumn("stock", "12\u202f000", "3")),
      "apostrophes between thousands": csv(replaceColumn("stock", "12'000", "3.0")),
      "day first": csv(replaceColumn("day", "24/03/2025", "03/04/2025")),
      "month first": csv(replaceColumn("day", "3/24/2025", "4/3/2025")),
      "dates with points": csv(replaceColumn("day", "24.03.2025", "3.4.2025")),
      "months by name": csv(replaceColumn("day", "Mon, March 24th, 2025", "3-Apr-25")),
      "months in German": csv(replaceColumn("day", "24. März 2025", "3. April 2025")),
      "dates at midnight": csv(replaceColumn("day", "2025-03-24 00:00:00", "2025/04/03 12:00 AM")),
      "Excel's day numbers": csv(replaceColumn("day", "45740", "45750")),
      "yes and no": csv(replaceColumn("done", "YES", "no")),
      "one and zero": csv(replaceColumn("done", "1", "0")),
      "a German Excel's truths": csv(replaceColumn("done", "WAHR", "Falsch")),
      "zeros kept by a formula": csv(replaceColumn("code", '="007"', "")),
      JSON: JSON.stringify(records),
      "JSON in a wrapper, with a mark": `\uFEFF${JSON.stringify({ items: records }, null, 2)}`,
      Excel: workbook,
      "Excel with a title and a blank row": () => workbook([["Stock list"], [null], ...sheet]),
      "Excel with every cell a text": () => workbook(clean),
      "Excel that counts days from 1904": async () => {
        const earlier = await rewriteWorkbook(await workbook(), /sheet1\.xml$/, (xml) =>
          xml.replace(/>(457[45]0)</g, (_all, serial) => `>${serial - 1462}<`),
        );
        return rewriteWorkbook(earlier, /workbook\.xml$/, (xml) =>
          xml.replace(/<workbookPr\s*\/>/, "").replace("<sheets>", '<workbookPr date1904="1"/><sheets>'),
        );
      },
    }),
  )("%s", async (_name, content) => {
    await importFile(app.user, "item", typeof content === "function" ? await content() : content);
    expect(await stored()).toEqual(expected);
  });
});

describe("the preview asks about ambiguous input", () => {
  test.each([
    ["day", ["03/04/2025", "05/06/2025"], { dmy: ["2025-04-03", "2025-06-05"], mdy: ["2025-03-04", "2025-05-06"] }],
    ["stock", ["1.000", "7"], { point: [1, 7], comma: [1000, 7] }],
    ["unit_price", ["1.230", "7"], { point: [1.23, 7], comma: [1230, 7] }],
  ])("%s: %j", async (heading, cells, answers) => {
    for (const [answer, values] of Object.entries(answers)) {
      await app.db.query("DELETE FROM item");
      const preview = await upload(app.user, "item", csv(replaceColumn(heading, ...cells)));
      expect(preview.texts(".conflict legend")).toEqual([expect.stringContaining(`What does “${cells[0]}” mean?`)]);
      const forced = await resubmitPreview(preview, { _apply: "on" });
      expect([forced.$("[name=_apply]").length, await stored()]).toEqual([0, []]);
      await confirm(await resubmitPreview(preview, { [`convention:${heading}`]: answer }));
      expect((await app.db.values("item", `name ${heading}`)).map(([, value]) => value)).toEqual(values);
    }
  });

  test("a column that mixes day-first and month-first dates still asks about its ambiguous dates", async () => {
    const preview = await upload(app.user, "item", "name,day\na,24/03/2025\nb,03/24/2025\nc,03/04/2025");
    expect(preview.texts(".conflict legend")).toEqual([expect.stringContaining("03/04/2025")]);
    expect(readErrors(await resubmitPreview(preview, { "convention:day": "dmy" }))).toEqual([
      ["3", "day", "03/24/2025", "This cannot be read in the way that was chosen for its column."],
    ]);
  });

  test("a file that is not in a Western encoding asks for its encoding", async () => {
    const preview = await upload(app.user, "item", iconv.encode("name,stock\nМолоко,1", "windows-1251"));
    expect(preview.notices).toContain("line 2 does not look like Windows-1252");
    await confirm(await resubmitPreview(preview, { encoding: "Windows-1251" }));
    expect(await app.db.values("item", "name")).toEqual([["Молоко"]]);
  });

  test("the sheet that is named like the model is read, and another can be chosen", async () => {
    const sheets = ["Notes", "Items"].map((name) => ({ sheet: name, data: [["name"], [`From ${name}`]] }));
    const preview = await upload(app.user, "item", await writeExcelFile(sheets).toBuffer());
    expect(preview.texts(".report").join()).toContain("From Items");
    await confirm(await resubmitPreview(preview, { sheet: "Notes" }));
    expect(await app.db.values("item", "name")).toEqual([["From Notes"]]);
  });

  test("columns that match nothing are named, and can be matched by hand", async () => {
    const preview = await upload(app.user, "item", "name,On hand,code\nAnvil,4,x");
    expect(preview.texts(".notes li")).toContain("These columns are not imported: “On hand”.");
    await confirm(await resubmitPreview(preview, { "column:2": "stock", "column:3": "" }));
    expect(await stored()).toEqual([["Anvil", null, null, null, 4, null]]);
  });
});

describe("what cannot be read is an error with its row, column and cause", () => {
  test.each([
    ["day", "31/02/2025", "This is not a date"],
    ["day", "2025-03-24 14:30", "has no room for a time"],
    ["unit_price", "15%", "number"],
    ["unit_price", "1,23,4", "number"],
    ["unit_price", "1.2345", "decimal"],
    ["stock", "1.5", "whole number"],
    ["done", "perhaps", "Write yes or no"],
    ["code", "4.11111E+15", "Excel has rounded"],
  ])("%s: %s", async (heading, cell, cause) => {
    const preview = await upload(
      app.user,
      "item",
      `Title\n\n${csv([
        ["name", heading],
        ["a", ""],
        ["b", cell],
      ])}`,
    );
    expect(readErrors(preview)).toEqual([["5", heading, expect.any(String), expect.stringContaining(cause)]]);
    expect(preview.$("[name=_apply]")).toHaveLength(0);
  });

  test.each([
    ["name,code\nSmith, Jones,x", "more cells than there are headings"],
    ["name,stock\na,1\nb,2\nTotal,3", "a row of totals"],
    ["name,name\na,b", "the same field as"],
    ["stock\n1\n2", "the file has no column for it"],
    ["id,name\n1,a\n1,b", "Row 2 is about the same record"],
    ["x,y\n1,2", "No heading in this file names a field"],
  ])("%j", async (content, cause) => {
    expect(readErrors(await upload(app.user, "item", content)).at(-1)[3]).toContain(cause);
  });

  test("a failed formula is an error, not an empty cell", async () => {
    const broken = await rewriteWorkbook(await workbook(), /sheet1\.xml$/, (xml) =>
      xml.replace(/<c r="E2".*?<\/c>/, '<c r="E2" t="e"><f>1/0</f><v>#DIV/0!</v></c>'),
    );
    expect(readErrors(await upload(app.user, "item", broken))).toEqual([
      ["2", "stock", "#DIV/0!", "The formula in this cell has failed."],
    ]);
  });

  test("zeros that Excel has dropped do not overwrite the stored ones", async () => {
    await app.db.insert("item", [{ id: 1, name: "Bond", code: "007" }]);
    expect(readErrors(await upload(app.user, "item", "id,code\n1,7"))[0][3]).toContain("without its leading zeros");
    expect(readCounts(await upload(app.user, "item", "id,code\n1,007"))).toEqual({ unchanged: 1 });
  });
});

describe("a file that is not a table, or exceeds a limit, is refused with the reason", () => {
  /** Overwrites the uncompressed size that the zip's central directory declares for its first entry. */
  const setDeclaredSize = (bytes: Buffer, size: number) => {
    bytes.writeUInt32LE(size, bytes.indexOf("PK\x01\x02") + 24);
    return bytes;
  };

  test.each(
    Object.entries({
      "This file is empty": "\n\n",
      "Row 3 opens a quotation mark": 'name\na\n"b\nc',
      "old format": Buffer.from("d0cf11e0a1b11ae1", "hex"),
      "not a CSV, Excel or JSON file": "%PDF-1.7",
      "not an Excel workbook": () => createZip({ "word/document.xml": "<a/>" }),
      "or it is damaged": async () => (await workbook()).subarray(0, 900),
      "line 2": '[{"name": "a"},\n{"name" "b"}]',
      "has one name twice": '[{"name": "a", "name": "b"}]',
      "mixes encodings": Buffer.concat([Buffer.from("name\nCafé\n"), Buffer.from("Zoë", "latin1")]),
      "50 MB at most": () => Buffer.alloc(50 * 2 ** 20 + 1, "a"),
      "100,000 rows at most": `name\n${"a\n".repeat(100_001)}`,
      "500 columns at most": `name${",x".repeat(500)}\na`,
      "unpacks to more than 250 MB": async () =>
        setDeclaredSize(await createZip({ "xl/a.xml": "<a/>" }), 300 * 2 ** 20),
      "Save it again as .xlsx": async () =>
        setDeclaredSize(await createZip({ "xl/workbook.xml": `<a>${" ".repeat(1e6)}</a>` }), 100),
    }),
  )("%s", async (message, content) => {
    const preview = await upload(app.user, "item", typeof content === "function" ? await content() : content);
    expect([preview.notices, await stored()]).toEqual([expect.stringContaining(message), []]);
  });
});
