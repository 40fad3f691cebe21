import { execFile } from "node:child_process";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { parseCommand } from "../../src/cli/arguments/arguments.js";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { command, prepareStateFolder } from "../support/servers.js";
import { v8Flags } from "../support/v8-flags.mjs";

let db;
beforeAll(async () => (db = await createDatabase("sqlite", shop)));
afterAll(() => db.drop());

function regraft(words: string, input = "") {
  const args = [...v8Flags, command, ...words.split(" "), "--database", db.address, "--schema", db.schemaFile];
  return new Promise((resolve) => {
    execFile(
      process.execPath,
      [...args, "--state", prepareStateFolder(db.folder)],
      { cwd: db.folder },
      (error, out, notes) => resolve({ code: error?.code ?? 0, out, notes }),
    ).stdin.end(input);
  });
}

test("a dry run prints the parsed values and writes nothing, and fails on an error or an ambiguous value", async () => {
  const before = await db.dump();
  const file = "Reference;Client;Ship to;Freight\nR1;Bolt;Oslo;1,250\nR3;Nobody;Bern;2\n";
  const refused = await regraft("import order - --dry-run --column Client=customer", file);
  expect(refused.code).toBe(1);
  expect(refused.out).toContain('Error in row 3, column "Client", value "Nobody": Customer: there is none');
  expect(refused.out).toMatch(/What does “1,250” mean\?\n.*1250.*--decimal point\n.*1\.25.*--decimal comma/);

  const { code, out } = await regraft(
    "import Order - --dry-run --column Client=customer --decimal comma",
    file.replace("Nobody", "Acme"),
  );
  expect([code, await db.dump()]).toEqual([0, before]);
  expect(out).toMatch(/Customer: "Acme.*" → "Bolt.*"\n {2}Freight: "5" → "1.25"\nAdd order "R3"/);
  expect(out).toContain("1 to add, 1 to change, 0 unchanged, 0 errors.");
});

test("what is exported can be edited and imported", async () => {
  const { out } = await regraft("export Tag --plain");
  expect(out).toBe("id,name\r\n1,A\r\n2,B\r\n3,C\r\n4,D\r\n");
  writeFileSync(join(db.folder, "tags.csv"), `${out.replace("B", "Bee")},E\r\n`);
  expect(await regraft("import Tag tags.csv")).toMatchObject({
    code: 0,
    out: expect.stringContaining("Imported: 1 added, 1 changed."),
  });
  expect((await db.values("Tag", "name")).flat()).toEqual(["A", "Bee", "C", "D", "E"]);
});

test("an order sheet is tried, and then imported without the records that are refused", async () => {
  const { out: template } = await regraft("export Order --template --rows lines --plain");
  expect(template).toMatch(/^Reference,.*,Lines › Product,Lines › Quantity.*\r\n$/);
  const rows = ["S1,Acme,Bern,N/A,Anvil,1", "S2,Acme,Bern,,Anvil,x", "S3,Acme,Bern,,Anvil,0", "Total,,,,,1"];
  const file = `reference,customer,shipTo,freight,product,quantity\n${rows.join("\n")}`;
  const [before, words] = [await db.dump(), "import Order - --totals skip --accept freight=na-as-empty --skip-errors"];
  const untried = await regraft("import Order - --trial", file);
  expect([untried.code, untried.notes]).toEqual([1, expect.stringContaining("The trial run did not start")]);
  const tried = await regraft(`${words} --trial`, file);
  expect([tried.code, tried.out, await db.dump()]).toEqual([
    1,
    expect.stringMatching(/Skipped in row 3[^]*Error in row 4/),
    before,
  ]);

  const { code, out } = await regraft(`${words} --errors failed.csv`, file);
  expect([code, out]).toEqual([0, expect.stringContaining("1 added, 0 changed. 2 records with errors are left out.")]);
  expect(readFileSync(join(db.folder, "failed.csv"), "utf8")).toMatch(
    /Import errors\r\nS2,.*whole number.*\r\nS3,.*\r\n$/,
  );
  expect((await regraft("export Order --rows lines --plain")).out).toMatch(
    /^id,.*lines\.productId.*(\r\n\d,R\d.*){4}\r\n3,S1,.*\r\n$/,
  );
});

test.each([
  ["import Order a.csv --dry-run --trial", "Choose one"],
  ["import Order a.csv --accept all", "--accept cannot be"],
  ["export Order --rows lines --format json", "for CSV and Excel"],
  ["import Order", "Name the model and the file"],
  ["export", "Name the model"],
  ["export Order shop.db", "Name a database with --database"],
  ["export Order --format xls", 'Did you mean "xlsx"?'],
  ["import Order a.csv --dates european", "--dates cannot be"],
  ["import Order a.csv --column Client", "HEADING=FIELD"],
  ["export Order --dry-run", "regraft import"],
])("regraft %s says what is wrong", (words, message) => {
  expect(() => parseCommand(words.split(" "), {})).toThrow(message);
});
