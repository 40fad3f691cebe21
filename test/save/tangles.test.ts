import { describe, expect, test } from "vitest";
import { tangles } from "../fixtures/tangles.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";

describe.each(providers)("overlapping and changing keys on %s", (provider) => {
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

  test("when the position is in the key, an edit applies to the same row after another editor's reorder", async () => {
    const [a, b] = [await app.user.open("/Bill/1/edit"), await app.user.open("/Bill/1/edit")];
    await a.fill(a.row("what", "Anvil"), { lineNo: 3 }).save();
    const anvil = b.row("what", "Anvil");
    const [rate] = b.formData.find(([name]) => name.startsWith(anvil) && name.endsWith("[rate]"));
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
    expect((await app.user.open("/Trip/1/edit")).formData.filter(([name]) => name.endsWith("[hours]"))).toHaveLength(1);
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

  test("a one-to-one is not orphaned when another editor has filled the place that it was moving to", async () => {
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
