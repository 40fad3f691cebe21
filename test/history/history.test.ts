import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";
import { addSignedInUser, readRowChanges, undo } from "../support/team.js";

describe.each(providers)("the history on %s", (provider) => {
  const app = useSite(provider, shop, true);
  const newest = (path: string, size = 1) => app.user.get(`${path}?size=${size}`);
  const subjects = (page) => page.texts(".row-change summary");

  test("records a save as one entry: who, when, and each old and new value, with generated keys", async () => {
    const ann = await addSignedInUser(app.user, "ann", "editor");
    const form = await ann.open("/Order/1/edit");
    form
      .set({ shipTo: "<b>Bonn</b>", customerId: 2, tags: [1, 2, 4] })
      .fill(form.row("quantity", 10), { quantity: 11 });
    await form.remove(form.row("quantity", 30)).fill("shipments[new1]", { code: "S9" }).save();
    const [[id]] = await app.db.values("Shipment", "id", `"code" = 'S9'`);

    const page = await newest("/-/history");
    expect([
      page.texts(".entry h2"),
      Math.abs(Date.parse(page.$("time").attr("datetime")) - Date.now()) < 600_000,
    ]).toEqual([["ann changed order “R1”"], true]);
    expect(readRowChanges(page)).toEqual([
      "Changed order “R1” Customer Acme → Bolt Ship to Oslo → <b>Bonn</b> Tags: removed C Tags: added D",
      "Changed order line “Anvil” Quantity 10 → 11",
      "Deleted order line “Chain” Order R1 Product Chain Quantity 30 Updated at UTC 2020-01-02 03:04:05",
      `Added shipment “S9” ID ${id} Order R1 Code S9`,
    ]);
  });

  test("gives each record a timeline that includes its owned rows' changes, from any form", async () => {
    await (await app.user.open("/Parcel/4/edit")).set({ weight: 3 }).save();
    const form = await app.user.open("/Order/1/edit");
    await form
      .set({ freight: 8 })
      .fill(form.row("label", "d"), { _move: form.row("code", "S1") })
      .save();
    await (await app.user.open("/Order/2/edit")).set({ freight: 1 }).save();

    const [moved, weighed] = ["Changed parcel “d” Shipment S2 → S1 Position 1 → 4", "Changed parcel “d” Weight 1 → 3"];
    expect(readRowChanges(await newest("/Order/1/history", 2))).toEqual([
      "Changed order “R1” Freight 5 → 8",
      moved,
      weighed,
    ]);
    expect(readRowChanges(await newest("/Shipment/2/history", 2))).toEqual([moved, weighed]);
    expect(readRowChanges(await newest("/Parcel/4/history", 2))).toEqual([moved, weighed]);
    expect([
      (await app.user.get("/Parcel/3/history")).texts(".empty"),
      (await app.user.get("/Parcel/99/history")).status,
    ]).toEqual([["This record has not been changed on this site."], 404]);
  });

  test("records the rows that a cascade deleted or cleared, and keeps a deleted record's timeline", async () => {
    await app.db.insert("Scan", [{ id: 7, parcelId: 4 }]);
    await app.db.insert("Review", [{ id: 8, orderId: 1 }]);
    await (await app.user.open("/Order/1/delete")).save();
    const page = await newest("/Order/1/history");
    expect([page.texts("h1"), subjects(page).length, subjects(page).slice(-2)]).toEqual([
      ["History of order “R1”"],
      14,
      ["Changed review 8", "Deleted scan 7"],
    ]);
    expect([
      readRowChanges(await newest("/Review/8/history")),
      readRowChanges(await newest("/Scan/7/history")),
    ]).toEqual([["Changed review 8 Order 1 → –"], ["Deleted scan 7 ID 7 Parcel 4"]]);
  });

  test("pages from newest to oldest, and omits saves that failed or changed nothing", async () => {
    for (const name of ["one", "two", "three"]) await (await app.user.open("/Tag/4/edit")).set({ name }).save();
    await (await app.user.open("/Tag/4/edit")).save();
    await (await app.user.open("/Tag/4/edit")).set({ name: "" }).submit();
    const first = await newest("/-/history", 2);
    const second = await app.user.get(first.$("[rel=next]").attr("href"));
    expect([...subjects(first), subjects(second)[0]]).toEqual([
      "Changed tag “three”",
      "Changed tag “two”",
      "Changed tag “one”",
    ]);
  });

  test("marks an entry that was undone, and the one that undid it", async () => {
    await undo(await (await app.user.open("/Tag/4/edit")).set({ name: "X" }).save());
    expect((await newest("/Tag/4/history", 2)).texts(".entry-foot")).toEqual([
      "This undid an earlier change",
      expect.stringMatching(/^Undone by admin, \d{4}-\d\d-\d\d \d\d:\d\d$/),
    ]);
  });

  test("warns beforehand when a delete affects too many rows to be undone", async () => {
    await app.db.insert(
      "Scan",
      Array.from({ length: 10_001 }, (_, index) => ({ id: index + 1, parcelId: 4 })),
    );
    const form = await app.user.open("/Parcel/4/delete");
    expect(form.page.texts(".outlook")).toEqual([expect.stringContaining("This cannot be undone.")]);
    const saved = await form.save();
    const page = await newest("/-/history");
    expect([
      saved.$(".notice .button").length,
      page.texts(".entry-foot")[0],
      await app.db.values("Scan", "id"),
    ]).toEqual([0, expect.stringContaining("cannot be undone"), []]);
    expect((await app.user.get(`${page.$("a.when").attr("href")}/undo`)).status).toBe(409);
  });
});
