import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";

describe.each(providers)("unique values on %s", (provider) => {
  const app = useSite(provider, shop);
  const customer = () => app.user.open("/Customer/1/edit");
  const order = () => app.user.open("/Order/1/edit");
  const contacts = () => app.db.values("Contact", "name phone", `"customerId" = 1`);

  test("a new row takes the name of a removed one", async () => {
    const form = await customer();
    await form.remove(form.row("name", "Ann")).fill("contacts[new1]", { name: "Ann", phone: "9" }).save();
    expect(await contacts()).toEqual([
      ["Ann", "9"],
      ["Bob", "2"],
    ]);
  });

  test("a surviving row takes the name of a removed one", async () => {
    const form = await customer();
    await form.remove(form.row("name", "Bob")).fill(form.row("name", "Ann"), { name: "Bob" }).save();
    expect(await app.db.values("Contact", "id name", `"customerId" = 1`)).toEqual([[1, "Bob"]]);
  });

  test.each([
    ["Bob", "Ann"],
    ["BOB", "ann"],
  ])("two rows swap names, to %s and %s", async (first, second) => {
    const form = await customer();
    const [ann, bob] = [form.row("name", "Ann"), form.row("name", "Bob")];
    await form.fill(ann, { name: first }).fill(bob, { name: second }).save();
    expect(await app.db.values("Contact", "id name", `"customerId" = 1`)).toEqual([
      [1, first],
      [2, second],
    ]);
  });

  test("two rows swap a value whose length a CHECK fixes, and keep their children", async () => {
    const form = await order();
    const [one, two] = [form.row("code", "S1"), form.row("code", "S2")];
    await form.fill(one, { code: "S2" }).fill(two, { code: "S1" }).save();
    expect(await app.db.values("Shipment", "id code", `"orderId" = 1`)).toEqual([
      [1, "S2"],
      [2, "S1"],
    ]);
    expect(await app.db.values("Parcel", "id shipmentId")).toEqual([
      [1, 1],
      [2, 1],
      [3, 1],
      [4, 2],
    ]);
  });

  test("three rows rotate their positions under a CHECK", async () => {
    const form = await order();
    await form
      .fill(form.row("label", "a"), { position: 2 })
      .fill(form.row("label", "b"), { position: 3 })
      .fill(form.row("label", "c"), { position: 1 })
      .save();
    expect(await app.db.values("Parcel", "position id", `"shipmentId" = 1`)).toEqual([
      [1, 3],
      [2, 1],
      [3, 2],
    ]);
  });

  test("a row is moved up without script, and rows that stay put are not written", async () => {
    const form = await order();
    const page = await form.press(`up:${form.row("label", "c")}`);
    const writes = await app.captureWrites(() => page.form.save());
    expect(await app.db.values("Parcel", "position label", `"shipmentId" = 1`)).toEqual([
      [1, "a"],
      [2, "c"],
      [3, "b"],
    ]);
    // One write gives a row a temporary position, and two write the final positions.
    expect(writes).toHaveLength(3);
  });

  test("two lines swap products in a composite key, and keep their remarks", async () => {
    const form = await order();
    const [ten, twenty] = [form.row("quantity", 10), form.row("quantity", 20)];
    form
      .fill(ten, { productId: 2 })
      .fill(twenty, { productId: 1 })
      .fill(form.row("words", "on ten"), { words: "still on ten" });
    await form.fill(`${twenty}[remarks][new1]`, { words: "new on twenty" }).save();
    expect(await app.db.values("OrderLine", "productId quantity", `"orderId" = 1`)).toEqual([
      [1, 20],
      [2, 10],
      [3, 30],
    ]);
    expect(await app.db.values("Remark", "productId words")).toEqual([
      [1, "new on twenty"],
      [1, "on twenty"],
      [2, "still on ten"],
    ]);
  });

  const swapSides = async () => {
    const form = await app.user.open("/Bench/1/edit");
    return form
      .fill(form.row("colour", "red"), { side: "RIGHT" })
      .fill(form.row("colour", "blue"), { side: "LEFT" })
      .submit();
  };

  test("with no temporary value for a swap, an unreferenced row is deleted and reinserted with the same key", async () => {
    expect((await swapSides()).status).toBe(303);
    expect(await app.db.values("BenchSeat", "id side colour")).toEqual([
      [1, "RIGHT", "red"],
      [2, "LEFT", "blue"],
    ]);
  });

  test.each([1, 2])("if only seat %i is referenced, the other one is deleted and reinserted", async (seatId) => {
    await app.db.insert("Booking", [{ id: 1, seatId }]);
    expect((await swapSides()).status).toBe(303);
    expect(await app.db.values("BenchSeat", "id side")).toEqual([
      [1, "RIGHT"],
      [2, "LEFT"],
    ]);
  });

  test("when no order of writes satisfies the constraints, a 422 says so and nothing changes", async () => {
    await app.db.insert("Booking", [
      { id: 1, seatId: 1 },
      { id: 2, seatId: 2 },
    ]);
    const before = await app.db.dump();
    const page = await swapSides();
    expect([page.status, page.notices]).toEqual([422, expect.stringContaining("allows no way to do that in one step")]);
    expect(await app.db.dump()).toEqual(before);
  });

  test("a row with a column that the schema lacks is never deleted and reinserted", async () => {
    await app.db.script(
      `ALTER TABLE "BenchSeat" ADD COLUMN "plaque" VARCHAR(20); UPDATE "BenchSeat" SET "plaque" = 'in memory'`,
    );
    const page = await swapSides();
    const plaques = await app.db.values("BenchSeat", "plaque");
    await app.db.script(`ALTER TABLE "BenchSeat" DROP COLUMN "plaque"`);
    expect([page.status, plaques]).toEqual([422, [["in memory"], ["in memory"]]]);
  });

  test("two new rows that share a value are both marked", async () => {
    const page = await (
      await customer()
    )
      .fill("contacts[new1]", { name: "Cy" })
      .fill("contacts[new2]", { name: "Cy" })
      .submit();
    expect(page.status).toBe(422);
    expect(Object.keys(page.errors)).toEqual(["contacts[new1][name]", "contacts[new2][name]"]);
    expect(await contacts()).toHaveLength(2);
  });

  test("a value that another record holds is marked on its control", async () => {
    const page = await (await order()).set({ reference: "R2" }).submit();
    expect([page.status, page.errors]).toEqual([422, { reference: "Another record already has this." }]);
  });

  test("a row that clashes only because it was moved is marked", async () => {
    await app.db.query(`UPDATE "Parcel" SET "label" = 'a' WHERE "id" = 4`);
    const form = await order();
    const page = await form.fill(form.row("label", "a"), { _move: form.row("code", "S2") }).submit();
    expect([page.status, Object.values(page.errors)]).toEqual([422, ["Another row here has the same."]]);
  });
});
