import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";

const tangles = {
  schema: readFileSync(new URL("../fixtures/tangles.prisma", import.meta.url), "utf8"),
  config: {
    models: {
      Box: { inline: ["variants"] },
      BillLine: { position: "lineNo" },
      Trip: { inline: ["legs.spot", "legs.shifts", "crews.shifts", "policy"] },
    },
  },
  rows: {
    Item: [1, 2].map((tenant) => ({ tenant, no: 1, name: `Of tenant ${tenant}` })),
    Doc: [1, 2].map((tenant) => ({ tenant, no: 1 })),
    DocLine: [{ id: 1, tenant: 1, docNo: 1, itemNo: 1, words: "first" }],
    LinePart: [],
    Box: [{ id: 1 }],
    Variant: ["A", "B"].map((sku, index) => ({ id: index + 1, boxId: 1, sku })),
    Stock: ["A", "B"].map((sku, index) => ({ id: index + 1, sku })),
    Bill: [{ id: 1 }],
    BillLine: ["Anvil", "Bucket"].map((what, index) => ({ billId: 1, lineNo: index + 1, what, amount: 1 })),
    LineTax: [1, 2].map((lineNo) => ({ billId: 1, lineNo, kind: "VAT", rate: 10 })),
    Policy: [{ id: 1 }],
    Trip: [{ id: 1, policyId: 1 }],
    Spot: [{ id: 1, city: "Oslo" }],
    Leg: [
      { id: 1, tripId: 1, name: "one", spotId: 1 },
      { id: 2, tripId: 1, name: "two", spotId: null },
    ],
    Crew: [{ id: 1, tripId: 1 }],
    Shift: [{ id: 1, legId: 2, crewId: 1, hours: 8 }],
  },
};

describe.each(providers)("tangled keys on %s", (provider) => {
  const app = useSite(provider, tangles);

  test.each(["item", "spare"])(
    "picking another tenant's %s does not carry a row into that tenant's document",
    async (name) => {
      const before = await app.db.dump();
      const form = await app.user.open("/Doc/1,1/edit");
      const line = form.row("words", "first");
      expect((await form.fill(line, { [name]: "2,1" }).submit()).errors).toHaveProperty(
        [`${line}[${name}]`],
        expect.stringContaining("belongs elsewhere"),
      );
      expect(await app.db.dump()).toEqual(before);
    },
  );

  test("references that share a column change together, or not at all", async () => {
    const form = await app.user.open("/DocLine/1/edit");
    expect(Object.keys((await form.set({ doc: "2,1" }).submit()).errors)).toEqual(["item"]);
    await form.set({ item: "2,1" }).save();
    expect(await app.db.values("DocLine", "tenant spareNo")).toEqual([[2, null]]);
  });

  test("an optional composite reference is set and cleared, and the shared column stays", async () => {
    await (await app.user.open("/DocLine/1/edit")).set({ spare: "1,1" }).save();
    expect(await app.db.values("DocLine", "tenant spareNo")).toEqual([[1, 1]]);
    await (await app.user.open("/DocLine/1/edit")).set({ spare: "" }).save();
    expect(await app.db.values("DocLine", "tenant spareNo")).toEqual([[1, null]]);
  });

  test("three new levels share a key column with their references", async () => {
    const form = (await app.user.open("/Doc/-/new"))
      .set({ tenant: 2, no: 5 })
      .fill("lines[new1]", { item: "2,1", words: "new" });
    await form.fill("lines[new1][parts][new1]", { item: "2,1" }).save();
    expect(await app.db.values("LinePart", "tenant itemNo")).toEqual([[2, 1]]);
  });

  test("optional values that other rows refer to are swapped, and those rows follow", async () => {
    const form = await app.user.open("/Box/1/edit");
    const [a, b] = [form.row("sku", "A"), form.row("sku", "B")];
    await form.fill(a, { sku: "B" }).fill(b, { sku: "A" }).save();
    expect(await app.db.values("Stock", "id sku")).toEqual([
      [1, "B"],
      [2, "A"],
    ]);
  });

  test("a parent that refers to its own child is deleted", async () => {
    await app.db.query(`UPDATE "Box" SET "mainId" = 1`);
    await (await app.user.open("/Box/1/delete")).save();
    expect([await app.db.values("Box", "id"), await app.db.values("Variant", "id")]).toEqual([[], []]);
  });

  test("where the position is in the key, an edit follows its row through another's reorder", async () => {
    const [a, b] = [await app.user.open("/Bill/1/edit"), await app.user.open("/Bill/1/edit")];
    await a.fill(a.row("what", "Anvil"), { lineNo: 3 }).save();
    const anvil = b.row("what", "Anvil");
    const [rate] = b.pairs.find(([name]) => name.startsWith(anvil) && name.endsWith("[rate]"));
    await b
      .fill(anvil, { amount: 50 })
      .set({ [rate]: 25 })
      .save();
    expect(await app.db.values("BillLine", "lineNo what amount")).toEqual([
      [1, "Bucket", 1],
      [2, "Anvil", 50],
    ]);
    expect(await app.db.values("LineTax", "lineNo rate")).toEqual([
      [1, 10],
      [2, 25],
    ]);
  });

  test("a row that two owned relations lead to is edited once, and deleted once", async () => {
    expect((await app.user.open("/Trip/1/edit")).pairs.filter(([name]) => name.endsWith("[hours]"))).toHaveLength(1);
    await (await app.user.open("/Trip/1/delete")).save();
    for (const table of ["Trip", "Policy", "Leg", "Spot", "Crew", "Shift"]) {
      expect(await app.db.values(table, "id")).toEqual([]);
    }
  });

  test("a required one-to-one is created from its defaults, and cannot be removed", async () => {
    await (await app.user.open("/Trip/-/new")).save();
    expect(await app.db.values("Policy", "excess")).toEqual([[100], [100]]);
    const form = await app.user.open("/Trip/1/edit");
    expect((await form.remove(form.row("excess", 100)).submit()).notices).toContain("Policy: This is required.");
  });

  test("a one-to-one that cannot move to a place that another has filled is not left without an owner", async () => {
    const [a, b] = [await app.user.open("/Trip/1/edit"), await app.user.open("/Trip/1/edit")];
    await a.fill(`${a.row("name", "two")}[spot][new1]`, { city: "Rome" }).save();
    const first = await b
      .fill(b.row("city", "Oslo"), { _move: b.row("name", "two") })
      .remove(b.row("name", "one"))
      .submit();
    const second = await first.form.choose("theirs").submit();
    await second.form.choose("theirs", "mine").save();
    expect([second.status, await app.db.values("Spot", "city")]).toEqual([409, [["Rome"]]]);
  });
});
