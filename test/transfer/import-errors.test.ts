import readExcelFile from "read-excel-file/node";
import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";
import { createTables, open } from "../support/tables.js";
import { allRights, useTeam } from "../support/team.js";
import {
  confirm,
  createWorkbook,
  importFile,
  readCounts,
  readErrors,
  resubmitPreview,
  upload,
} from "../support/transfer.js";

const trial = (preview) => resubmitPreview(preview, { _trial: "on" });
const leaveOut = (preview) => resubmitPreview(preview, { _skip: "on" });
const failedRows = async (page) => (await page.visitor.download(page.$("a[href*='/errors']").attr("href"))).bytes;

describe.each(providers)("going on from errors, on %s", (provider) => {
  const app = useSite(provider, shop, true);
  const references = async () => (await app.db.values("Order", "reference")).flat();
  const headings = "Reference,Customer,Ship to,Product,Quantity";

  test("a trial lists each row that the database refuses, and leaves nothing", async () => {
    const before = await app.db.dump();
    const rows = Array.from({ length: 9 }, (_, at) => `S${at},Acme,Bern,Anvil,1\n,,,Drill,${at % 4 === 1 ? 0 : 1}`);
    const refused = await trial(await upload(app.user, "Order", `${headings}\n${rows.join("\n")}`));
    expect(readErrors(refused).map(([row]) => row)).toEqual(["5", "13"]);
    const passed = await trial(await leaveOut(refused));
    expect(passed.notices).toContain("The trial run met no objection.");
    expect([await app.db.dump(), (await app.user.get("/-/history")).texts(".entry")]).toEqual([before, []]);
    await confirm(passed);
    expect(await references()).toEqual(["R1", "R2", "S0", "S2", "S3", "S4", "S6", "S7", "S8"]);
  });

  test("a record with an error is left out whole, and its rows can be downloaded, corrected and imported", async () => {
    const rows = "S1,Acme,=Bern,Anvil,1\n,,,Drill,two\nS2,Bolt,Graz,Anvil,3";
    const done = await confirm(await leaveOut(await upload(app.user, "Order", `${headings}\n${rows}`)));
    expect([done.notices, await references()]).toEqual([
      expect.stringContaining("1 record with errors is left out."),
      ["R1", "R2", "S2"],
    ]);
    const text = String(await failedRows(done));
    expect(text).toBe(
      `\uFEFF${headings},Import errors\r\nS1,Acme,'=Bern,Anvil,1,\r\n,,,Drill,two,"Quantity: Enter a whole number, such as 12."\r\n`,
    );
    await importFile(app.user, "Order", text.replace("two", "2"));
    expect(await app.db.values("Order", "shipTo", "reference = 'S1'")).toEqual([["=Bern"]]);
    expect(await app.db.values("OrderLine", "productId quantity", `"productId" = 4`)).toEqual([[4, 2]]);
  });

  test("a record that needs one which is left out is left out too", async () => {
    const rest = await leaveOut(
      await upload(app.user, "Role", "name,Parent\nsenior,nobody\njunior,senior\ntrainee,junior\nguest,root"),
    );
    expect(readCounts(rest)).toEqual({ created: 1, skipped: 3 });
    await confirm(rest);
    expect(await app.db.values("Role", "name parentId", "id > 3")).toEqual([["guest", 1]]);
    const swap = await leaveOut(await upload(app.user, "Order", "id,reference,freight\n1,R2,1\n2,R1,x\n77,S1,1"));
    expect([readCounts(swap).updated, swap.$("[name=_apply]").length]).toEqual([undefined, 0]);
  });
});

describe("a trial and a download", () => {
  const sent = [];
  const hooks = {
    beforeSave: ({ after, refuse }) => after.name.startsWith("Bomb") && refuse("Not that.", "name"),
    afterCommit: ({ after }) => sent.push(after.name),
  };
  const team = useTeam("sqlite", shop, {
    models: { ...shop.config.models, Product: { hooks } },
    roles: { seller: { can: allRights, models: { Order: { scope: () => ({ shipTo: { startsWith: "O" } }) } } } },
  });

  test("hooks and scopes are asked, and afterCommit is not run", async () => {
    const refused = await trial(await upload(team.admin, "Product", "name\nBomb 1\nFile\nBomb 2"));
    expect([readErrors(refused).map(([row]) => row), sent]).toEqual([["2", "4"], []]);
    const moved = await trial(await upload(team.seller, "Order", "id,shipTo\n1,Rome"));
    expect([readErrors(moved).length, await team.db.values("Order", "shipTo", "id = 1")]).toEqual([1, [["Oslo"]]]);
  });

  test("the failed rows come back in the format of their file, and only to their uploader", async () => {
    const book = await upload(
      team.admin,
      "Order",
      await createWorkbook([
        ["id", "freight", "shipTo"],
        [{ v: 1 }, "x", { v: 7, format: "000" }],
        [{ v: 2 }, { v: 1 }, "Pisa"],
      ]),
    );
    const [{ data }] = await readExcelFile(await failedRows(book));
    expect(data).toEqual([
      ["id", "freight", "shipTo", "Import errors"],
      [1, "x", "007", expect.stringContaining("freight: Enter a number")],
    ]);
    const json = await upload(team.admin, "Order", [{ id: 2 }, { id: 1, lines: [{ productId: 1, quantity: "x" }] }]);
    expect(JSON.parse(await failedRows(json))).toEqual([
      {
        id: 1,
        lines: [{ productId: 1, quantity: "x" }],
        "Import errors": "lines[1] › quantity: Enter a whole number, such as 12.",
      },
    ]);
    expect((await team.seller.get(json.$("a[href*='/errors']").attr("href"))).status).toBe(303);
  });
});

test.runIf(providers.includes("postgresql"))("a trial meets a constraint that is deferred", async () => {
  const db = await createTables(
    "postgresql",
    `CREATE TABLE job (id int PRIMARY KEY); CREATE FUNCTION refuse() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'Too late'; END $$;
     CREATE CONSTRAINT TRIGGER late AFTER INSERT ON job DEFERRABLE INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION refuse()`,
  );
  expect(readErrors(await trial(await upload((await open(db)).user, "job", "id\n1"))).join()).toContain("Too late");
});

test.runIf(providers.includes("mysql"))("there is no trial on a table that cannot roll back", async () => {
  const db = await createTables("mysql", "CREATE TABLE job (id int PRIMARY KEY) ENGINE = MyISAM");
  const page = await trial(await upload((await open(db)).user, "job", "id\n1"));
  expect([page.notices, await db.values("job", "id")]).toEqual([expect.stringContaining("uses MyISAM"), []]);
});
