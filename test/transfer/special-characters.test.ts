import { parse } from "csv-parse/sync";
import { readSheet } from "read-excel-file/node";
import { describe, expect, test } from "vitest";
import { useSqlite } from "../support/sqlite-site.js";
import { exportFile, importFile } from "../support/transfer.js";

describe("special characters in an export", () => {
  const labels = { a: "=1+1", b: "+/- stock", c: "-5% price", d: "@home", e: "R&D <cost>" };
  const fields = Object.fromEntries(Object.entries(labels).map(([name, label]) => [name, { label }]));
  const app = useSqlite(
    "CREATE TABLE item (id integer PRIMARY KEY, a text, b text, c text, d text, e text)",
    "INSERT INTO item (id) VALUES (1)",
    JSON.stringify({ models: { item: { pluralLabel: 'Nuts & "bolts" <M8>', list: Object.keys(labels), fields } } }),
  );

  test("a CSV heading cannot become a formula", async () => {
    const [headings] = parse(await exportFile(app.user, "item", "format=csv"), { bom: true });
    expect(headings).toEqual(["ID", "'=1+1", "'+/- stock", "'-5% price", "'@home", "R&D <cost>"]);
  });

  test("a workbook keeps the characters that XML reserves, for another program and for an import", async () => {
    const texts = ["Smith & Sons", "&amp; &#65;", "</t><b>", ']]> "it\'s"', "a < b > c"];
    await app.db.query("UPDATE item SET a = ?, b = ?, c = ?, d = ?, e = ?", ...texts);
    expect(await readSheet(await exportFile(app.user, "item", "format=xlsx"))).toEqual([
      ["ID", ...Object.values(labels)],
      [1, ...texts],
    ]);

    const workbook = await exportFile(app.user, "item", "format=xlsx&columns=all");
    await app.db.query("DELETE FROM item");
    await importFile(app.user, "item", workbook);
    expect(await app.db.values("item", "a b c d e")).toEqual([texts]);
  });
});
