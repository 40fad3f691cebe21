import { execFile } from "node:child_process";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, expect, test } from "vitest";
import { parseCommand } from "../../src/cli/arguments/arguments.js";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { command, prepareStateFolder } from "../support/servers.js";

let db;
beforeAll(async () => (db = await createDatabase("sqlite", shop)));
afterAll(() => db.drop());

function regraft(words: string, input = "") {
  const args = [command, ...words.split(" "), "--database", db.address, "--schema", db.schemaFile];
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

test.each([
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
