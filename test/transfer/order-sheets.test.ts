import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";
import { allRights, omitUpdatedAt, undo, useTeam } from "../support/team.js";
import {
  confirm,
  exportFile,
  importFile,
  readCounts,
  readErrors,
  resubmitPreview,
  upload,
} from "../support/transfer.js";

describe.each(providers)("a sheet with one row for each line, on %s", (provider) => {
  const app = useSite(provider, shop, true);
  const lines = async () =>
    (
      await app.db.query(
        `SELECT reference, "productId", quantity FROM "OrderLine" JOIN "Order" ON id = "orderId" ORDER BY 1, 2`,
      )
    ).map((row) => Object.values(row).join());
  const stored = ["R1,1,10", "R1,2,20", "R1,3,30", "R2,1,99"];
  const headings = "Reference,Customer,Ship to,Product,Quantity";

  test.each([
    ["repeated", "S1,Acme,Bern,Anvil,1\nS1,Acme,Bern,Drill,2\nS2,Bolt,Graz,Anvil,3\nR1,Acme,Oslo,Bucket,21"],
    ["given once", "S1,Acme,Bern,Anvil,1\n,,,Drill,2\nS2,Bolt,Graz,Anvil,3\nR1,Acme,Oslo,Bucket,21"],
    ["in a row of their own", "S1,Acme,Bern,,\n,,,Anvil,1\n,,,Drill,2\nS2,Bolt,Graz,Anvil,3\nR1,Acme,Oslo,Bucket,21"],
    ["apart", "S1,Acme,Bern,Anvil,1\nS2,Bolt,Graz,Anvil,3\nR1,Acme,Oslo,Bucket,21\nS1,,,Drill,2"],
  ])("adds and changes records whose own cells are %s, and can be undone", async (_name, rows) => {
    const before = await app.db.dump();
    const done = await importFile(app.user, "Order", `${headings}\n${rows}`);
    expect(await lines()).toEqual([...stored.with(1, "R1,2,21"), "S1,1,1", "S1,4,2", "S2,1,3"]);
    expect(await app.db.values("Order", "reference shipTo", "reference LIKE 'S%'")).toEqual([
      ["S1", "Bern"],
      ["S2", "Graz"],
    ]);
    await undo(done);
    expect(omitUpdatedAt(await app.db.dump())).toEqual(omitUpdatedAt(before));
  });

  test("puts each error on its own row", async () => {
    const rows = ",,,Anvil,1\nS1,Acme,Bern,Anvil,1\nS1,Acme,Graz,Drill,x\n,,,Anvil,2\n,,,Nothing,2";
    expect(
      readErrors(await upload(app.user, "Order", `${headings}\n${rows}`)).map(([row, column, , cause]) => [
        row,
        column,
        cause.slice(0, 20),
      ]),
    ).toEqual([
      ["2", "", "This row does not sa"],
      ["3", "Product", "Another row here has"],
      ["4", "Ship to", "Row 3 is about the s"],
      ["4", "Quantity", "Enter a whole number"],
      ["5", "Product", "Another row here has"],
      ["6", "Product", "Product: there is no"],
    ]);
  });

  test("takes rows at any depth, and a one-to-one row", async () => {
    await importFile(
      app.user,
      "Order",
      "reference,shipments.code,shipments.parcels.label\nR2,S7,x\n,,y\n,S8,z\nR2,S7,w",
    );
    const parcels = await app.db.query(
      `SELECT code, position, label FROM "Parcel" JOIN "Shipment" s ON s.id = "shipmentId" WHERE "orderId" = 2 ORDER BY 1, 2`,
    );
    expect(parcels.map((row) => Object.values(row).join())).toEqual(["S7,1,x", "S7,2,y", "S7,3,w", "S8,1,z"]);
    await importFile(app.user, "User", "id,Membership › Seats\n1,4\n2,5");
    expect(await app.db.values("Membership", "userId seats")).toEqual([
      [1, 4],
      [2, 5],
    ]);
  });

  test("leaves a single stray column alone, unless the user maps it", async () => {
    const preview = await upload(app.user, "Order", "reference,code\nR2,S9");
    expect(readCounts(preview)).toEqual({ unchanged: 1 });
    await confirm(await resubmitPreview(preview, { "column:2": "shipments.code" }));
    expect(await app.db.values("Shipment", "code", `"orderId" = 2`)).toEqual([["S1"], ["S9"]]);
  });

  test("leaves a column alone that could give no line, though the rows agree", async () => {
    const preview = await upload(app.user, "Order", "Reference,Customer,Ship to,Quantity\nS1,Acme,Bern,2\n,,,3");
    expect(preview.texts(".notes li").join()).toContain("not imported: “Quantity”");
  });

  test("names the key of a copied line, which another record's line has", async () => {
    const text = "Reference,Customer,Ship to,shipments.id,shipments.code\nS1,Acme,Bern,3,S7";
    const preview = await upload(app.user, "Order", text);
    expect(readErrors(preview)).toEqual([["2", "shipments.id", "3", "Another record already has this."]]);
    expect(preview.texts(".notes li").join()).not.toContain("passed over");
    await importFile(app.user, "Order", text.replace(",3,", ",,"));
    expect((await app.db.values("Shipment", "code")).flat()).toEqual(["S1", "S1", "S2", "S7"]);
  });

  test("is what export writes, and importing that changes nothing", async () => {
    await app.db.query(`DELETE FROM "OrderLine" WHERE "orderId" = 2`);
    for (const query of ["csv", "csv&columns=all", "xlsx", "xlsx&columns=all"]) {
      for (const rows of ["lines", "shipments"]) {
        const preview = await upload(
          app.user,
          "Order",
          await exportFile(app.user, "Order", `format=${query}&rows=${rows}`),
        );
        expect([query, readCounts(preview), preview.texts(".notes li").join()]).toEqual([
          query,
          { unchanged: 2 },
          expect.not.stringContaining("not imported"),
        ]);
      }
    }
    const text = String(await exportFile(app.user, "Order", "format=csv&rows=lines&list=col%3Dreference"));
    expect(text).toMatch(
      /^.Reference,Lines › Product,Lines › Quantity.*\r\nR1,Anvil \(#1\),10.*\r\nR1,.*\r\nR1,.*\r\nR2,,+\r\n$/,
    );
    await importFile(app.user, "Order", text.replace("(#2),20", "(#2),22"));
    expect(await lines()).toEqual(["R1,1,10", "R1,2,22", "R1,3,30"]);
  });

  test("has a template, which can be filled in", async () => {
    const links = (await app.user.get("/Order/-/import")).$(".templates a[href*='rows=lines']").toArray();
    const [excel, csv] = await Promise.all(links.map(({ attribs }) => app.user.download(attribs.href)));
    expect((await upload(app.user, "Order", excel.bytes)).notices).toBe("This file changes nothing.");
    const names = String(csv.bytes).trim().split(",");
    const values = {
      Reference: "S1",
      Customer: "Acme",
      "Ship to": "Bern",
      "Lines › Product": "Easel",
      "Lines › Quantity": "4",
    };
    await importFile(app.user, "Order", `${csv.bytes}${names.map((name) => values[name] ?? "").join()}`);
    expect(await lines()).toEqual([...stored, "S1,5,4"]);
  });
});

describe("a line that refers to a record outside the user's scope", () => {
  const team = useTeam("sqlite", shop, {
    roles: { seller: { can: allRights, models: { Product: { scope: () => ({ id: { not: 2 } }) } } } },
  });

  test.each(["csv&rows=lines", "xlsx&rows=lines&columns=all", "json"])("is unchanged in %s", async (format) => {
    const file = await exportFile(team.seller, "Order", `format=${format}`);
    expect(readCounts(await upload(team.seller, "Order", file))).toEqual({ unchanged: 2 });
  });

  test("can be changed, but a new one is refused as if there were no such record", async () => {
    const headings = "Reference,Lines › Product,Lines › Quantity";
    await importFile(team.seller, "Order", `${headings}\nR1,#2,21`);
    expect(await team.db.values("OrderLine", "orderId quantity", "productId = 2")).toEqual([[1, 21]]);
    const errors = readErrors(await upload(team.seller, "Order", `${headings}\nR2,#2,1\nR2,#77,1`));
    expect(errors.map(([, , , cause]) => cause)).toEqual(
      Array(2).fill("Product: there is none with this name or key."),
    );
  });
});
