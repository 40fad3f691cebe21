import { readFileSync } from "node:fs";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { providers } from "../support/drivers.js";
import { hasSamples, createSampleDatabase } from "../support/samples.js";
import { startProcess, prepareStateFolder } from "../support/servers.js";
import { Visitor } from "../support/visitor.js";

/** Starts the command on a sample, with no schema and no options. */
function useSample(name: "northwind" | "chinook", provider: "sqlite" | "postgresql" = "sqlite") {
  const app = {};
  beforeAll(async () => {
    app.db = await createSampleDatabase(name, provider);
    app.server = await startProcess([app.db.address, "--state", prepareStateFolder(app.db.folder)], {
      cwd: app.db.folder,
    });
    app.user = await new Visitor(app.server.origin).signIn();
  });
  afterAll(async () => {
    await app.server?.stop();
    await app.db?.drop();
  });
  return app;
}

/** Saves the first and last records of each table without editing them. Returns the list paths of the tables. */
async function saveEverything(user: Visitor): Promise<string[]> {
  const lists = (await user.get("/"))
    .$(".tile")
    .toArray()
    .map(({ attribs }) => attribs.href);
  const tables = [];
  for (const path of lists) {
    const first = await user.get(path);
    const column = new URL(first.$("th a").attr("href") ?? path, user.origin).searchParams.get("sort");
    const last = await user.get(`${path}?sort=-${column}`);
    const links = [...first.$(".row-link a").toArray().slice(0, 12), ...last.$(".row-link a").toArray().slice(0, 6)];
    for (const href of new Set(links.map(({ attribs }) => attribs.href))) {
      expect([href, (await (await user.open(href)).save()).notices]).toEqual([href, "There was nothing to save."]);
    }
    const isView = first.$(".page-head .button").length === 0;
    expect([path, first.status, last.status, (await user.get(`${path}/-/new`)).status]).toEqual([
      path,
      200,
      200,
      isView ? 403 : 200,
    ]);
    if (!isView) tables.push(path);
    if (links[0]) expect((await user.get(links[0].attribs.href.replace(/edit$/, "delete"))).status).toBe(200);
  }
  return tables;
}

describe.skipIf(!hasSamples)("Northwind", () => {
  const app = useSample("northwind");
  const lines = () => app.db.values("Order Details", "ProductID UnitPrice Quantity Discount", `"OrderID" = 10248`);

  test("has all its tables, and saving their records changes no byte of the file", async () => {
    const before = readFileSync(app.db.address);
    const lists = await saveEverything(app.user);
    await (await app.user.open("/Customers/Val2~20/edit")).save();
    expect([lists.length, lists.includes("/Customers"), readFileSync(app.db.address).equals(before)]).toEqual([
      13,
      true,
      true,
    ]);
  });

  test("one line of order 10248 is changed, one removed and one added; with a bad value, nothing is", async () => {
    const before = readFileSync(app.db.address);
    const rest = () =>
      app.db.query(
        `SELECT * FROM "Order Details" JOIN "Orders" USING ("OrderID") WHERE "OrderID" <> 10248 OR "ProductID" = 72`,
      );
    const untouched = await rest();
    const form = await app.user.open("/Orders/10248/edit");
    form.fill(form.row("ProductID", 11), { Quantity: 13 }).remove(form.row("ProductID", 42));
    for (const bad of [{ Quantity: "many" }, { Quantity: 0 }, { Discount: 2 }, { ProductID: 999 }, { ProductID: 72 }]) {
      const page = await form
        .fill("Order_Details[new1]", { ProductID: 1, UnitPrice: 18, Quantity: 2, Discount: "", ...bad })
        .submit();
      expect([page.status, Object.keys(page.errors)]).toEqual([422, [`Order_Details[new1][${Object.keys(bad)[0]}]`]]);
      expect(readFileSync(app.db.address).equals(before)).toBe(true);
    }
    await form.fill("Order_Details[new1]", { ProductID: 1 }).save();
    expect(await lines()).toEqual([
      [1, 18, 2, 0],
      [11, 14, 13, 0],
      [72, 34.8, 5, 0],
    ]);
    expect(await rest()).toEqual(untouched);
  });
});

describe.skipIf(!hasSamples)("Chinook", () => {
  const app = useSample("chinook");

  test("has all its tables, and saving their records changes no byte of the file", async () => {
    const before = readFileSync(app.db.address);
    expect([(await saveEverything(app.user)).length, readFileSync(app.db.address).equals(before)]).toEqual([11, true]);
  });

  test("an invoice's lines are edited inside it, without listing every track", async () => {
    const form = await app.user.open("/Invoice/1/edit");
    expect(form.page.texts('main [name$="[TrackId]"] option')).toEqual(["Balls to the Wall", "Restless and Wild"]);
    await form
      .fill(form.row("TrackId", 2), { Quantity: 3 })
      .fill("InvoiceLine[new1]", { TrackId: 3503, UnitPrice: "0.99", Quantity: 1 })
      .save();
    expect(await app.db.values("InvoiceLine", "TrackId Quantity", `"InvoiceId" = 1`)).toEqual([
      [2, 3],
      [4, 1],
      [3503, 1],
    ]);
  });

  test("a playlist of thousands loses only the track that was unticked", async () => {
    const count = async () => (await app.db.values("PlaylistTrack", "TrackId", `"PlaylistId" = 1`)).length;
    const before = await count();
    await (
      await app.user.open("/Playlist/1/edit")
    )
      .drop((name, value) => name === "PlaylistTrack" && value === "1")
      .save();
    expect([before > 3000, await count()]).toEqual([true, before - 1]);
  });
});

describe.skipIf(!hasSamples || !providers.includes("postgresql"))("Chinook on PostgreSQL", () => {
  const app = useSample("chinook", "postgresql");

  test("has all its tables, and saving their records writes no row", async () => {
    const tables = (await app.db.query("SELECT tablename FROM pg_tables WHERE schemaname = 'public'")).map(
      ({ tablename }) => tablename,
    );
    // A row's xmin and ctid change with every write, even one that stores the same values.
    const versions = () =>
      app.db.query(
        tables.map((table) => `SELECT md5(string_agg(xmin::text || ctid::text, '')) FROM ${table}`).join(" UNION ALL "),
      );
    const before = await versions();
    expect([(await saveEverything(app.user)).length, await versions()]).toEqual([11, before]);
  });

  test("an invoice's lines are edited inside it", async () => {
    const form = await app.user.open("/invoice/1/edit");
    await form
      .remove(form.row("track_id", 2))
      .fill("invoice_line[new1]", { track_id: 9, unit_price: "0.99", quantity: 2 })
      .save();
    expect(await app.db.values("invoice_line", "track_id quantity", "invoice_id = 1")).toEqual([
      [4, 1],
      [9, 2],
    ]);
  });
});
