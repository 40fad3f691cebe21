import { MinLength } from "class-validator";
import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";
import { allRights, undo, omitUpdatedAt, useTeam } from "../support/team.js";
import {
  confirm,
  readCounts,
  readErrors,
  exportFile,
  importFile,
  resubmitPreview,
  previewRoundTrips,
  upload,
} from "../support/transfer.js";

describe.each(providers)("importing on %s", (provider) => {
  const app = useSite(provider, shop, true);
  const orders = () => app.db.values("Order", "reference customerId shipTo freight");
  const file = "Reference,Customer,Ship to,Freight\nR1,Acme,Oslo,5\nR2,acme,Pisa,7.00\nR3,2,Bern,1.5";

  test("the preview writes nothing, the import is one entry in the history, and it can be undone", async () => {
    const before = await app.db.dump();
    const preview = await upload(app.user, "Order", file);
    expect(readCounts(preview)).toEqual({ created: 1, updated: 1, unchanged: 1 });
    const changes = await app.user.get(preview.$("[data-tab=updated]").attr("href"));
    expect(changes.texts(".report dl > div")).toEqual(["Customer Bolt → Acme", "Ship to Rome → Pisa"]);
    expect(await app.db.dump()).toEqual(before);

    const done = await confirm(preview);
    expect(done.notices).toContain("Imported: 1 added, 1 changed.");
    expect(await orders()).toEqual([
      ["R1", 1, "Oslo", 5],
      ["R2", 1, "Pisa", 7],
      ["R3", 2, "Bern", 1.5],
    ]);
    expect((await app.db.dump()).Order[0]).toBe(before.Order[0]);
    await undo(done);
    expect(omitUpdatedAt(await app.db.dump())).toEqual(omitUpdatedAt(before));
  });

  test("a confirmation that is sent twice imports once", async () => {
    const preview = await upload(app.user, "Customer", "name\nCrow");
    await Promise.all([confirm(preview), confirm(preview)]);
    expect((await confirm(preview)).notices).toContain("already");
    expect(await app.db.values("Customer", "name")).toEqual([["Acme"], ["Bolt"], ["Crow"]]);
  });

  test("what others changed since the preview is kept", async () => {
    const preview = await upload(app.user, "Order", file);
    await app.db.query(`UPDATE "Order" SET freight = 99`);
    await confirm(preview);
    expect((await orders()).slice(0, 2)).toEqual([
      ["R1", 1, "Oslo", 99],
      ["R2", 1, "Pisa", 99],
    ]);
  });

  test("a cell that someone else changed too is reported, and a new preview can overrule them", async () => {
    const preview = await upload(app.user, "Order", file);
    await app.db.query(`UPDATE "Order" SET "shipTo" = 'Nice' WHERE id = 2`);
    const before = await app.db.dump();
    const refused = await confirm(preview);
    expect(readErrors(refused)).toEqual([
      ["3", "Ship to", "Pisa", "Someone else has changed this to “Nice” since the preview."],
    ]);
    expect(await app.db.dump()).toEqual(before);
    await confirm(await resubmitPreview(refused));
    expect((await orders())[1]).toEqual(["R2", 1, "Pisa", 7]);
  });

  test("a record that was deleted since the preview is reported", async () => {
    const preview = await upload(app.user, "Order", file);
    await app.db.query(`DELETE FROM "Order" WHERE id = 2`);
    expect(readErrors(await confirm(preview))).toEqual([["3", "", "", expect.stringContaining("has deleted this")]]);
    expect(await orders()).toHaveLength(1);
  });

  test("a CHECK violation is reported on the right row of a batch, and nothing is saved", async () => {
    const before = await app.db.dump();
    const rows = Array.from({ length: 30 }, (_, at) => `N${at},1,Here,${at === 17 ? 10 : 1}`);
    const refused = await importFile(app.user, "Order", `reference,customerId,shipTo,firstDay\n${rows.join("\n")}`);
    expect(readErrors(refused).map(([row]) => row)).toEqual(["19"]);
    expect(await app.db.dump()).toEqual(before);
  });

  test("every error is listed, and a name that two records have is not guessed", async () => {
    await app.db.insert("Customer", [{ id: 3, name: "Bolt" }]);
    const rows = "id,Reference,Customer,Ship to\n,N1,Bolt,x\n,N2,Nobody,\n1,R2,Acme,x\n,N3,Bolt (#3),x";
    expect(readErrors(await upload(app.user, "Order", rows))).toEqual([
      ["2", "Customer", "Bolt", expect.stringContaining("#2, #3")],
      ["3", "Customer", "Nobody", expect.stringContaining("there is none")],
      ["3", "Ship to", "", expect.stringMatching(/required|Fill|Enter/)],
      ["4", "Reference", "R2", expect.stringContaining("already")],
    ]);
    expect(readCounts(await upload(app.user, "Order", "Reference,Customer\nR2,Bolt"))).toEqual({ unchanged: 1 });
  });

  test("new rows may have explicit keys and reference each other, and later generated keys follow them", async () => {
    await importFile(app.user, "Role", "id,name,Parent\n200002,junior,senior\n200001,senior,#1");
    await (await app.user.open("/Role/-/new")).set({ name: "later" }).save();
    expect(await app.db.values("Role", "id name parentId", "id > 3")).toEqual([
      [200001, "senior", 1],
      [200002, "junior", 200001],
      [200003, "later", null],
    ]);
  });

  test("JSON adds and changes rows at every depth, sets links, and removes no row", async () => {
    const [order] = JSON.parse(await exportFile(app.user, "Order", "format=json"));
    order.lines = [
      { productId: 2, quantity: 21, remarks: [{ words: "new" }] },
      { productId: "Easel", quantity: 1 },
    ];
    order.shipments[0].parcels.reverse();
    order.tags = [3, 4];
    const copy = {
      reference: "R9",
      customerId: 2,
      shipTo: "Graz",
      shipments: [{ code: "S9", parcels: [{ label: "z" }] }],
    };
    await importFile(app.user, "Order", [order, copy]);
    expect(await app.db.values("OrderLine", "productId quantity", `"orderId" = 1`)).toEqual([
      [1, 10],
      [2, 21],
      [3, 30],
      [5, 1],
    ]);
    expect(await app.db.values("Remark", "productId words")).toEqual([
      [1, "on ten"],
      [2, "new"],
      [2, "on twenty"],
    ]);
    expect((await app.db.values("Parcel", "label position")).join(" ")).toBe("a,3 b,2 c,1 d,1 z,1");
    expect(await app.db.values("_OrderToTag", "B")).toEqual([[3], [4]]);
  });

  test("a cell lists links by name, and unique values can be swapped", async () => {
    await importFile(app.user, "Order", "id,reference,Tags\n1,R2,\n2,R1,A; d");
    expect(await app.db.values("Order", "id reference")).toEqual([
      [1, "R2"],
      [2, "R1"],
    ]);
    expect((await app.db.values("_OrderToTag", "A B")).join(" ")).toBe("2,1 2,4");
  });

  test("rows are written in batches, not with one statement each", async () => {
    const rows = (town: string) => Array.from({ length: 60 }, (_, at) => `N${at},Acme,${town} ${at}`).join("\n");
    const writes = async (town: string) =>
      (await app.captureWrites(() => importFile(app.user, "Order", `reference,Customer,shipTo\n${rows(town)}`))).length;
    // MySQL cannot return the generated keys of a multi-row INSERT, so new rows are inserted one by one.
    expect([await writes("Old"), await writes("New")]).toEqual([provider === "mysql" ? 60 : 1, 1]);
    expect(await app.db.values("Order", "shipTo", "reference = 'N59'")).toEqual([["New 59"]]);
  });

  test.each(["Order", "OrderLine", "User", "Role", "Product"])(
    "%s is unchanged when its exports are imported",
    async (model) => {
      const unchanged = shop.rows[model].length;
      for (const counts of Object.values(await previewRoundTrips(app.user, model))) {
        expect(counts).toEqual({ unchanged });
      }
    },
  );
});

describe("importing and exporting with rights and hooks", () => {
  class ProductRules {}
  MinLength(3, { message: "Too short." })(ProductRules.prototype, "name");

  const team = useTeam("sqlite", shop, {
    models: {
      ...shop.config.models,
      Product: {
        rules: ProductRules,
        hooks: {
          beforeSave: ({ after, set, refuse }) =>
            after.name === "Bomb" ? refuse("Not that.", "name") : set({ name: after.name.toUpperCase() }),
        },
      },
    },
    roles: {
      seller: {
        can: allRights,
        models: { Order: { scope: () => ({ customerId: 1 }), hidden: ["freight"], readOnly: ["rush"] } },
      },
      fixer: { can: ["view", "update"] },
      reader: { can: ["view"] },
    },
  });

  test("rule errors appear in the preview, and hook errors after it is confirmed", async () => {
    expect(readErrors(await upload(team.admin, "Product", "name\nFile\nAx"))).toEqual([
      ["3", "name", "Ax", "Too short."],
    ]);
    expect(readErrors(await importFile(team.admin, "Product", "name\nFile\nBomb"))).toEqual([
      ["3", "name", "Bomb", "Not that."],
    ]);
    await importFile(team.admin, "Product", "name\nFile\nGlue");
    expect(await team.db.values("Product", "name", "id > 5")).toEqual([["FILE"], ["GLUE"]]);
  });

  test("a row outside the scope is not found, and none can be moved out of it", async () => {
    const before = await team.db.dump();
    for (const file of ["id,shipTo\n2,Mine", "id,customerId\n1,2", "reference,shipTo,customerId\nR2,Mine,1"]) {
      let page = await upload(team.seller, "Order", file);
      if (readErrors(page).length === 0) page = await confirm(page);
      expect([readErrors(page).length > 0, page.html.includes("Rome")]).toEqual([true, false]);
    }
    expect(await team.db.dump()).toEqual(before);
  });

  test("hidden and read-only fields are not imported, and the preview says so", async () => {
    const preview = await upload(team.seller, "Order", "id,shipTo,freight,rush\n1,Bodø,1,yes");
    expect(preview.texts(".notes li").join()).toMatch(/not imported: “freight”.*passed over: “rush”/);
    await confirm(preview);
    expect(await team.db.values("Order", "shipTo freight rush", "id = 1")).toEqual([["Bodø", 5, 0]]);
  });

  test("an export holds neither what is out of scope, nor hidden fields, nor secrets", async () => {
    await team.db.query(`UPDATE "User" SET "passwordHash" = 'hush'`);
    for (const query of ["format=csv&columns=all", "format=json"]) {
      const text = String(await exportFile(team.seller, "Order", query));
      expect([/Oslo/.test(text), /Rome|freight/i.test(text)]).toEqual([true, false]);
      expect(String(await exportFile(team.admin, "User", query))).not.toMatch(/hush|passwordHash/);
    }
  });

  test("a secret can be imported, is never shown, and stays when its cell is blank", async () => {
    await team.db.query(`UPDATE "User" SET "passwordHash" = 'old'`);
    const preview = await upload(team.admin, "User", "id,passwordHash\n1,hush\n2,");
    expect(preview.html).not.toContain("hush");
    await confirm(preview);
    expect(await team.db.values("User", "passwordHash")).toEqual([["hush"], ["old"]]);
  });

  test("each row needs the right for its action, and only the uploader can open a preview", async () => {
    expect((await team.reader.get("/Tag/-/import")).status).toBe(403);
    const preview = await upload(team.fixer, "Tag", "id,name\n1,Changed\n,New");
    expect(readErrors(preview)).toEqual([["3", "", "", expect.stringContaining("would add one")]]);
    expect((await (await team.admin.get(preview.form.action)).follow()).notices).toContain("expired");
  });
});
