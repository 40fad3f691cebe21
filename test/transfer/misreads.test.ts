import { readFileSync } from "node:fs";
import iconv from "iconv-lite";
import { describe, expect, test } from "vitest";
import { useSqlite } from "../support/sqlite-site.js";
import {
  confirm,
  createWorkbook,
  importFile,
  readCounts,
  readErrors,
  resubmitPreview,
  upload,
} from "../support/transfer.js";

const sample = (name: string) => readFileSync(new URL(`../fixtures/imports/${name}`, import.meta.url));
const [stock] = /^INSERT.*/m.exec(String(sample("schema.sql")));
const app = useSqlite(String(sample("schema.sql")), stock.slice(0, -1));

const items = (columns: string) =>
  app.db.values("Item", `id ${columns}`).then((rows) => rows.map(([, ...rest]) => rest));
const leaveOut = (preview) => resubmitPreview(preview, { _skip: "on" });
const failedRows = async (page) => (await page.visitor.download(page.$("a[href*='/errors']").attr("href"))).bytes;
const notes = (preview) => preview.texts(".notes li").join("\n");
const column = (heading: string, ...cells: string[]) =>
  `name;${heading}\n${cells.map((cell, at) => `r${at};"${cell}"`).join("\n")}`;

describe("a file is read right", () => {
  test.each([
    ["1904.xlsx", "due", [["2025-03-24"]]],
    ["comma-dash.csv", "price", [[12.5], [12], [1200]]],
    [
      "zeros-format.xlsx",
      "phone code",
      [
        ["06 12 34 56 78", "02134"],
        ["0612345678", "01234"],
        ["012.345.678-90", "1.10"],
      ],
    ],
    ["inline-with-v.xlsx", "code", [["A7"]]],
    ["empty-string.json", "code city", [["", "x\r\ny"]]],
    ["cover-sheet.xlsx", "name qty", [["a", 1]]],
    ["accounting-zero.csv", "price", [[1234.5], [0]]],
    ["currency-letters.csv", "price", [[12.5], [1200]]],
    ["duration.xlsx", "code", [["36:00"]]],
  ])("%s", async (name, columns, rows) => {
    await importFile(app.user, "Item", sample(name));
    expect(await items(columns)).toEqual(rows);
  });

  test("merged.xlsx", async () => {
    await app.db.query("UPDATE Stock SET category = 'Old'");
    await importFile(app.user, "Stock", sample("merged.xlsx"));
    expect(await app.db.values("Stock", "category")).toEqual([["Tools"], ["Tools"]]);
  });

  test.each([
    [
      ["12,–", "12,—", "12,--", "12,=", "12:-", "-12,-", "€ 1.200,-"],
      [12, 12, 12, 12, 12, -12, 1200],
    ],
    [
      ["Fr. 12.–", "CHF 1’200.50", "7 SFr."],
      [12, 1200.5, 7],
    ],
    [
      ["12,50 zł", "1 200 PLN", "- zł"],
      [12.5, 1200, 0],
    ],
    [
      ["$5", "US$ 6", "USD 7", "$ (8.00)", "-$9", "$-1"],
      [5, 6, 7, -8, -9, -1],
    ],
    [
      ["12,50-", "−3", "‒4", "(5)", " -   "],
      [-12.5, -3, -4, -5, 0],
    ],
    [
      ["1 200 руб.", "5 ₽"],
      [1200, 5],
    ],
    [["3.000E+03"], [3000]],
    [["1 200 Ft"], [1200]],
    [
      ["-.50", "1.25"],
      [-0.5, 1.25],
    ],
    [
      ["-,50", ",75"],
      [-0.5, 0.75],
    ],
  ])("the amounts %j", async (cells, prices) => {
    await importFile(app.user, "Item", column("price", ...cells));
    expect((await items("price")).flat()).toEqual(prices);
  });

  test("a column of currencies allows amounts in several", async () => {
    await importFile(app.user, "Item", "name,price,code\na,$10,USD\nb,€11,EUR");
    expect(await items("price code")).toEqual([
      [10, "USD"],
      [11, "EUR"],
    ]);
  });

  test("a text column keeps the digits that a format hides, and gets no separators from one", async () => {
    const rows = [
      ["name", "code"],
      ["a", { v: 1.2345, format: "0.00" }],
      ["b", { v: 12345, format: "#,##0" }],
      ["c", { v: 0.15, format: "0%" }],
      ["d", { v: 0.04, format: '0.0" x4"' }],
      ["e", { v: 0.001, format: '0" m1"' }],
      ["f", { v: 0.2, format: "0\\2" }],
      ["g", { v: 5, format: '0" m2"' }],
    ];
    await importFile(app.user, "Item", await createWorkbook(rows));
    expect(await items("code")).toEqual([["1.2345"], ["12345"], ["15%"], ["0.04"], ["0.001"], ["0.2"], ["5 m2"]]);
  });

  test("JSON can change nothing but a line end, or null to an empty text and back", async () => {
    await app.db.insert("Item", [{ id: 1, name: "a\nb", code: null, city: "", phone: "1" }]);
    const record = { id: 1, name: "a\r\nb", code: "", city: null, phone: " " };
    await importFile(app.user, "Item", [record]);
    expect(await items("name code city phone")).toEqual([["a\r\nb", "", null, " "]]);
    expect(readCounts(await upload(app.user, "Item", [record]))).toEqual({ unchanged: 1 });
  });
});

describe("what cannot be read is refused", () => {
  test.each([
    ["stray-quote.csv", "Line 2 opens a quotation mark"],
    ["sheet.ods", "in the format OpenDocument (.ods). Open it, and save or export it as Excel"],
  ])("%s", async (name, message) => {
    expect((await upload(app.user, "Item", sample(name))).notices).toContain(message);
  });

  const rowsInError = async (content, model = "Item") =>
    readErrors(await upload(app.user, model, content)).map(([row, , , cause]) => `${row} ${cause}`);

  test("mixed-currency.csv, and the same in a workbook's formats", async () => {
    expect(await rowsInError(sample("mixed-currency.csv"))).toEqual([
      expect.stringMatching(/^3 This is in €, but row 2 is in \$/),
      expect.stringMatching(/^4 This is in ¢/),
    ]);
    const rows = [
      ["name", "price"],
      ["a", { v: 1, format: '"$"#,##0.00' }],
      ["b", { v: 1, format: "#,##0.00\\ [$€-407]" }],
    ];
    expect(await rowsInError(await createWorkbook(rows))).toEqual([expect.stringMatching(/^3 This is in €/)]);
  });

  test.each([
    ['"€"0.00', "[$R-1C09]0.00", ["3 This is in ZAR, but row 2 is in €"]],
    ["[$$-409]0.00", "[$$-1009]0.00", ["3 This is in CAD, but row 2 is in USD"]],
    ["0.00[$kr-41D]", "0.00[$kr-nb-NO]", ["3 This is in NOK, but row 2 is in SEK"]],
    ["[$$-C0C]0.00", "[$$-1009]0.00", []],
    ['"$"0.00', "[$$-1009]0.00", []],
    ["[$€-407]0.00", "[$€-40C]0.00", []],
  ])("the formats %s and %s", async (first, second, errors) => {
    const rows = [
      ["name", "price"],
      ["a", { v: 1, format: first }],
      ["b", { v: 2, format: second }],
    ];
    expect(await rowsInError(await createWorkbook(rows))).toEqual(errors.map((each) => expect.stringContaining(each)));
  });

  test("failed-formula.csv, and the same in other languages", async () => {
    expect(await rowsInError(sample("failed-formula.csv"), "Stock")).toEqual(
      [2, 3].map((row) => `${row} The formula in this cell has failed.`),
    );
    const errors = ["#NV", "#BEZUG!", "#¿NOMBRE?", "#N/B", "#ДЕЛ/0!", "#Н/Д", "Err:502", "########"];
    expect(await rowsInError(column("city", ...errors, "#1", "#FF0000", "#hello!"))).toHaveLength(errors.length);
  });

  test.each([
    [column("price", "12.–", "–.50"), "3 This dash could be a minus or a zero"],
    [column("price", "12,50", "-,50"), "3 This dash could be a minus or a zero"],
    [column("price", "12,50", "–,90"), "3 This dash could be a minus or a zero"],
    [column("price", "10", "50¢", "2.50"), "3 Enter a number"],
    [column("price", "50¢"), "2 Enter a number"],
    [column("qty", "5 Ft"), "2 Enter a number"],
    [column("discount", "5 KM"), "2 Enter a number"],
    [column("price", "10K"), "2 Enter a number"],
    [column("price", "5 CR"), "2 Enter a number"],
    ['name,city,code\n"Big Joe,24" monitor,x', "2 This row opens a quotation mark"],
  ])("%j", async (content, error) => {
    expect(await rowsInError(content)).toEqual([expect.stringContaining(error)]);
  });

  test("a formula that its writer left uncalculated is not 0", async () => {
    const rows = [
      ["name", "qty"],
      ["a", { v: 0, f: "1+1" }],
    ];
    expect(await rowsInError(await createWorkbook(rows, { book: '<calcPr fullCalcOnLoad="1"/>' }))).toEqual([
      expect.stringContaining("no saved result"),
    ]);
    expect(await rowsInError(await createWorkbook(rows))).toEqual([]);
  });

  test("a cell that is merged into its neighbour does not empty a value", async () => {
    const book = await createWorkbook(
      [
        ["sku", "category", "qty"],
        ["A1", "gone"],
      ],
      { sheet: '<mergeCells><mergeCell ref="B2:C2"/></mergeCells>' },
    );
    expect(await rowsInError(book, "Stock")).toEqual([expect.stringContaining("2 This cell is merged")]);
  });
});

describe("the preview notes", () => {
  test.each([
    [sample("percent.xlsx"), "They are stored as fractions: 15% as 0.15."],
    [sample("hidden-row.xlsx"), "Row 3 is hidden in the sheet, and is imported too."],
    ['name,city\n"Big Joe,Rome\nb,Oslo\nmonitor 24",Bonn', "A value in row 2 runs over lines that look like rows"],
    [iconv.encode("name\nJosé Müller", "windows-1252"), "read as Windows-1252. Check these words: José Müller"],
  ])("%#", async (content, note) => {
    expect(notes(await upload(app.user, "Item", content))).toContain(note);
  });
});

describe("the user decides", () => {
  test.each([
    ["sum-row.xlsx", sample("sum-row.xlsx"), "Txn", ["4"], 2],
    ["total-label.csv", sample("total-label.csv"), "Item", ["4"], 2],
    ["repeated-headings.csv", sample("repeated-headings.csv"), "Item", ["3"], 2],
    ["subtotals", "name;qty\na;1\nb;2\nNord Ergebnis;3\nc;5\nSüd Ergebnis;5\nИтого;8", "Item", ["4", "6", "7"], 3],
    ["an unknown language", "name,price\na,1.25\nb,2.50\nc,3\nCyfanswm,6.75", "Item", ["5"], 3],
    ["a first group of one", "name;qty\na;5\nNord Ergebnis;5\nb;1\nc;2\nSüd Ergebnis;3", "Item", ["3", "6"], 3],
    [
      "without labels",
      "date,description,amount\n2025-01-01,A,10.5\n2025-01-02,B,20.5\n,,31\n2025-01-03,C,5.5\n2025-01-04,D,6\n,,11.5",
      "Txn",
      ["4", "7"],
      4,
    ],
    ["at the top", "name,price\nTotal,30.00\nA,10.00\nB,20.00", "Item", ["2"], 2],
    ["above each group", "name,qty\nNorth total,3\na,1\nb,2\nSouth total,9\nc,4\nd,5", "Item", ["2", "5"], 4],
    ["rounded, above a footer", "name,price\nA,10.10\nB,20.10\nTotal,30.25\nPage 1 of 1,", "Item", ["4", "5"], 2],
  ])("whether to leave out totals: %s", async (_name, content, model, rows, count) => {
    const preview = await upload(app.user, model, content);
    expect([readErrors(preview).map(([row]) => row), preview.$("[name=_apply]").length]).toEqual([rows, 0]);
    expect(readCounts(await resubmitPreview(preview, { totals: "keep" })).created).toBe(count + rows.length);
    await confirm(await resubmitPreview(preview, { totals: "skip" }));
    expect(await app.db.values(model, "id")).toHaveLength(count);
  });

  test.each([
    ["Txn", "date,description,amount", "2025-01-01,Shell,50 2025-01-02,Total_Energies,50 2025-01-03,Aral,12"],
    ["Txn", "date,description,amount", "2025-01-01,Shell,50 2025-01-02,Total,50"],
    ["Item", "name,qty", "Colgate,5 Colgate_Total,5 Crest,7"],
    ["Item", "name,qty", "Colgate_Total,5 Colgate,5"],
    ["Item", "name,qty", "A,50 B,25 C,25 D,100"],
    ["Item", "name,qty", "A,25 B,50 C,50 D,125"],
  ])("but not about an amount that repeats or adds up by chance: %s %s %s", async (model, headings, text) => {
    const rows = text.split(" ").map((row) => row.replace("_", " "));
    await importFile(app.user, model, [headings, ...rows].join("\n"));
    const stored = await app.db.values(model, ["id", ...headings.split(",").slice(-2)].join(" "));
    expect(stored.map((row) => row.slice(1).join())).toEqual(rows.map((row) => row.split(",").slice(-2).join()));
  });

  test("but a record that only looks like a total is imported", async () => {
    await app.db.insert("Item", [{ id: 9, name: "Total", qty: 4 }]);
    for (const text of [
      "name,qty\nShell,1\nTotal,7\nBP,2",
      "name,qty\na,1\nb,2\nc,3",
      "name,id,qty\na,,1\nTotal,9,5",
    ]) {
      expect(readErrors(await upload(app.user, "Item", text))).toEqual([]);
    }
  });

  test.each([
    [
      "na.csv",
      "price due",
      [
        [null, null],
        [null, null],
      ],
    ],
    ["formula-cents.xlsx", "price", [[23.79]]],
  ])("whether to accept an offer: %s", async (name, columns, rows) => {
    const preview = await upload(app.user, "Item", sample(name));
    expect(readErrors(preview)).toHaveLength(rows.flat().length);
    const offers = preview
      .$(".offer input")
      .toArray()
      .map(({ attribs }) => [attribs.name, "on"]);
    await confirm(await resubmitPreview(preview, Object.fromEntries(offers)));
    expect(await items(columns)).toEqual(rows);
  });

  test("whether N/A and #N/A are text", async () => {
    const preview = await upload(app.user, "Item", "name,code,city\na,N/A,#N/A");
    await confirm(await resubmitPreview(preview, { "accept:errors-as-text:city": "on" }));
    expect(await items("code city")).toEqual([["N/A", "#N/A"]]);
  });

  test.each([
    ["turkish.csv", sample("turkish.csv"), "Ayşe Yılmaz"],
    ["mac.csv", sample("mac.csv"), "José Müller"],
    ...[
      ["windows-1250", "Dvořák"],
      ["windows-1250", "Gdańsk"],
      ["windows-1250", "Tesař"],
      ["windows-1250", "Oldřich"],
      ["windows-1250", "Dvořák Gdańsk"],
      ["cp850", "Jörg Müller"],
      ["windows-1253", "Αθήνα"],
    ].map(([encoding, name]) => [encoding, iconv.encode(`name\n${name}`, encoding), name]),
  ])("the encoding, from samples: %s", async (_name, content, name) => {
    const preview = await upload(app.user, "Item", content);
    const encoding = preview
      .$(".side")
      .filter((_at, side) => preview.$(".side-label", side).text() === name)
      .find("input")
      .val();
    await confirm(await resubmitPreview(preview, { encoding }));
    expect(await items("name")).toEqual([[name]]);
  });

  test.each([
    ["ru", "windows-1251"],
    ["ja", "shift_jis"],
    ["pt", "windows-1252"],
  ])("but not the encoding of a long file in %s", async (language, encoding) => {
    const regions = new Intl.DisplayNames(language, { type: "region" });
    const all = [
      ...new Set(
        Intl.supportedValuesOf("currency")
          .filter((code) => code[0] !== "X")
          .map((code) => regions.of(code.slice(0, 2))),
      ),
    ];
    const names = all.filter((name) => iconv.decode(iconv.encode(name, encoding), encoding) === name);
    await importFile(app.user, "Item", iconv.encode(`name\n${names.map((name) => `"${name}"`).join("\n")}`, encoding));
    expect((await items("name")).flat()).toEqual(names);
  });

  test.each(["København Tromsø", "Søren Århus Bjørn Kjær Bodø", "Ærø Samsø"])("nor that of %s", async (text) => {
    await importFile(app.user, "Item", iconv.encode(`name\n${text.replaceAll(" ", "\n")}`, "windows-1252"));
    expect((await items("name")).join(" ")).toBe(text);
  });

  test("which of two columns with one heading is meant: duplicate-heading.csv", async () => {
    const preview = await upload(app.user, "Item", sample("duplicate-heading.csv"));
    expect(readErrors(preview).map(([, heading]) => heading)).toEqual(["phone (C)"]);
    await confirm(await resubmitPreview(preview, { "column:2": "", "column:3": "phone" }));
    expect(await items("phone")).toEqual([["222"]]);
  });
});

test.each([
  ["Orders", "OrderLine", "orderId"],
  ["Sale", "SaleLine", "saleId"],
])("order-lines.csv is one of the %s, with two lines", async (model, line, key) => {
  await importFile(app.user, model, sample("order-lines.csv"));
  expect([await app.db.values(model, "id number customer"), await app.db.values(line, `${key} product qty`)]).toEqual([
    [[1, "SO-1", "Ann"]],
    [
      [1, "Bolt", 2],
      [1, "Nut", 3],
    ],
  ]);
});

test("importing an order sheet twice does not double its lines", async () => {
  await importFile(app.user, "Orders", sample("order-lines.csv"));
  expect(readCounts(await upload(app.user, "Orders", sample("order-lines.csv")))).toEqual({ unchanged: 1 });
  await importFile(app.user, "Orders", `${sample("order-lines.csv")}SO-1,,Nut,3\n,,Nut,`);
  expect((await app.db.values("OrderLine", "id product qty")).join(" ")).toBe("1,Bolt,2 2,Nut,3 3,Nut,3 4,Nut,");
});

test("a stray column that could give no line does not join equal rows", async () => {
  await importFile(app.user, "Sale", "number,customer,qty\nS1,Ann,2\nS1,Ann,3");
  expect([await app.db.values("Sale", "id number"), await app.db.values("SaleLine", "id")]).toEqual([
    [
      [1, "S1"],
      [2, "S1"],
    ],
    [],
  ]);
});

describe("a row of an order sheet that is taken for a total", () => {
  const headings = "number,customer,product,qty";
  const lines = async () =>
    (await app.db.query("SELECT number, product FROM OrderLine JOIN Orders o ON o.id = orderId ORDER BY 1, 2")).map(
      (row) => Object.values(row).join(),
    );
  const sheet = `${headings}\nS1,Ann,Bolt,1\n,,Nut,2\nS2,Total Energies,Nut,3\n,,Washer,4\nS3,Bob,Pin,9`;

  test("takes the lines below it along when errors are left out", async () => {
    const done = await confirm(await leaveOut(await upload(app.user, "Orders", sheet)));
    expect(await lines()).toEqual(["S1,Bolt", "S1,Nut", "S3,Pin"]);
    await confirm(await resubmitPreview(await upload(app.user, "Orders", await failedRows(done)), { totals: "keep" }));
    expect(await lines()).toEqual(["S1,Bolt", "S1,Nut", "S2,Nut", "S2,Washer", "S3,Pin"]);
  });

  test("does not give those lines to the order above when totals are left out", async () => {
    const preview = await resubmitPreview(await upload(app.user, "Orders", sheet), { totals: "skip" });
    expect(readErrors(preview).map(([row]) => row)).toEqual(["5"]);
    await confirm(await leaveOut(preview));
    expect(await lines()).toEqual(["S1,Bolt", "S1,Nut", "S3,Pin"]);
  });

  test("holds up the whole order that it stands in", async () => {
    const rows = "S1,Ann,Aim,2\n,,Colgate,3\n,,Colgate Total,5\n,,Crest,7\nS2,Bob,Pin,9";
    const done = await confirm(await leaveOut(await upload(app.user, "Orders", `${headings}\n${rows}`)));
    expect(await lines()).toEqual(["S2,Pin"]);
    const again = await upload(app.user, "Orders", await failedRows(done));
    await confirm(await resubmitPreview(again, { totals: "keep" }));
    expect(await lines()).toEqual(["S1,Aim", "S1,Colgate", "S1,Colgate Total", "S1,Crest", "S2,Pin"]);
  });

  test("is not one that repeats a single amount", async () => {
    const rows = "S1,Ann,Bolt,1\nS2,Total Energies,Nut,1\n,,Washer,3";
    await importFile(app.user, "Orders", `${headings}\n${rows}`);
    await importFile(app.user, "Orders", `${headings}\nS3,Ann,Colgate,5\n,,Colgate Total,5`);
    expect(await lines()).toEqual(["S1,Bolt", "S2,Nut", "S2,Washer", "S3,Colgate", "S3,Colgate Total"]);
  });
});

test.each([
  [
    "a number that is no field",
    "Order No,number,product\nA-1,S,Bolt\nA-2,S,Nut\nA-2,S,Pin",
    "1,Bolt 2,Nut 2,Pin",
    "Row 3 agrees",
  ],
  ["such a number at the end", "number,product,Sale #\nS,Bolt,1\nS,Nut,2", "1,Bolt 2,Nut", "Row 3 agrees"],
  ["a column that counts the rows", "Pos,number,product\n1,S,Bolt\n2,S,Nut", "1,Bolt 1,Nut", "Row 3 has no key"],
  ["a line's cell that is no field", "number,SKU,product\nS,B7,Bolt\nS,N2,Nut", "1,Bolt 1,Nut", "Row 3 has no key"],
  ["a key in the first row only", "id,number,product\n7,S,Bolt\n,S,Nut", "7,Bolt 7,Nut", "Row 3 has no key"],
  ["a key in all rows but one", "id,number,product\n7,S,Bolt\n7,S,Nut\n,S,Pin", "7,Bolt 7,Nut 8,Pin", "Row 4 agrees"],
  [
    "a cell in the last row only",
    "number,customer,product\nS,,Bolt\nS,Ann,Nut\nS,,Pin\nS,Bob,Cog",
    "1,Bolt 1,Nut 2,Pin 2,Cog",
    "above them, so they are taken as part of it: 3, 5",
  ],
])("rows without a key are grouped, with a note: %s", async (_name, content, lines, note) => {
  const preview = await upload(app.user, "Sale", content);
  expect(notes(preview)).toContain(note);
  await confirm(preview);
  const stored = (await app.db.values("SaleLine", "id saleId product")).map(([, ...rest]) => rest);
  // Keys that the database gives may start anywhere.
  const group = (rows) => rows.map(([sale, name]) => `${sale - rows[0][0]},${name}`);
  expect(group(stored)).toEqual(group(lines.split(" ").map((line) => line.split(","))));
});

describe("the rows with errors fail again if they are imported unedited", () => {
  const again = async (preview, model = "Item") => upload(app.user, model, await failedRows(preview));
  const book = [
    ["name", "price"],
    ["A", { v: 10, format: '"€"0' }],
    ["B", { v: 10, format: "[$$-409]0" }],
  ];

  test.each([
    ["name,price\nA,10.00\nB,20.00\nTotal,30.00", ["row of totals"]],
    ["name,price\nA,€10\nB,$10\nC,$20", ["This is in $", "This is in $"]],
    [column("price", "12.-", "-.50"), ["This dash"]],
    [book, ["This is in USD"]],
  ])("%j", async (content, errors) => {
    const first = await upload(app.user, "Item", Array.isArray(content) ? await createWorkbook(content) : content);
    const third = await again(await again(first));
    expect(readErrors(third).map(([, , , cause]) => cause)).toEqual(
      errors.map((each) => expect.stringContaining(each)),
    );
  });

  test("but not once they are corrected", async () => {
    const text = String(await failedRows(await upload(app.user, "Item", "name,price\nA,€10\nB,$10\nC,$20")));
    await importFile(app.user, "Item", text.replace("$10", "€9").replace("$20", "18"));
    expect((await items("name price")).join(" ")).toBe("B,9 C,18");
  });

  test("and a line without an order does not join the failed order above it", async () => {
    const rows = "number,customer,product,qty\nS1,Ann,Bolt,1\n,,Nut,2\n,,Pin,x\nS2,Total Energies,Nut,3\n,,Washer,4";
    const preview = await resubmitPreview(await upload(app.user, "Orders", rows), { totals: "skip" });
    expect(readErrors(await again(preview, "Orders")).map(([row]) => row)).toEqual(["4", "5"]);
  });
});
