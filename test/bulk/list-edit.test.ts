import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { createTables, openWith } from "../support/tables.js";
import { allRights, undo, useTeam } from "../support/team.js";

const Order = {
  editable: ["reference", "freight", "rush", "customer"],
  hooks: { beforeSave: ({ after, refuse }) => String(after?.freight) === "13" && refuse("Too far.", "shipTo") },
};
const models = { ...shop.config.models, Order, Contract: { strict: true, editable: ["title"] } };
const roles = {
  clerk: { can: allRights, models: { Order: { readOnly: ["rush"], scope: () => ({ customerId: 2 }) } } },
  reader: { can: ["view"] },
};

describe.each(providers)("editing in a list on %s", (provider) => {
  const team = useTeam(provider, shop, { models, roles });
  const readOrders = async () =>
    (await team.db.values("Order", "id reference freight shipTo")).map(
      ([, reference, freight, shipTo]) => `${reference} ${Number(freight)} ${shipTo}`,
    );
  const stored = ["R1 5 Oslo", "R2 7 Rome"];
  const openList = (user = team.admin) => user.open("/Order?sort=-id");

  test("saves the cells of many rows once, keeps what others changed, and has one undo", async () => {
    const form = await openList();
    await team.db.query(`UPDATE "Order" SET "shipTo" = 'Bonn', "freight" = 6 WHERE "id" = 1`);
    form.fill("rows[k1]", { reference: "R2", rush: "on" }).fill("rows[k2]", { reference: "R1", freight: "7.5" });
    const answer = await form.submit();
    const saved = await answer.follow();
    expect([answer.location, saved.notices]).toEqual(["/Order?sort=-id", "Changed 2 orders. Undo"]);
    expect(await readOrders()).toEqual(["R2 6 Bonn", "R1 7.5 Rome"]);
    expect((await form.save()).notices).toContain("already");
    await undo(saved);
    expect(await readOrders()).toEqual(["R1 6 Bonn", "R2 7 Rome"]);
  });

  test("writes nothing for an untouched list", async () => {
    const before = await team.db.dump();
    expect([(await (await openList()).save()).notices, await team.db.dump()]).toEqual([
      expect.stringContaining("nothing to save"),
      before,
    ]);
  });

  test("saves no row if one is refused, and shows the changed rows with the reasons", async () => {
    const invalid = await (
      await openList()
    )
      .fill("rows[k1]", { freight: "some" })
      .fill("rows[k2]", { freight: 8 })
      .submit();
    expect([invalid.status, Object.keys(invalid.errors), invalid.texts(".notice li")[0]]).toEqual([
      422,
      ["rows[k1][freight]"],
      expect.stringMatching(/^Order “R1” › Freight: /),
    ]);
    const refused = await invalid.form.fill("rows[k1]", { freight: 13 }).submit();
    expect([refused.texts(".grid .error"), await readOrders()]).toEqual([["Ship to: Too far."], stored]);
    await refused.form.fill("rows[k1]", { freight: 14 }).save();
    expect(await readOrders()).toEqual(["R1 14 Oslo", "R2 8 Rome"]);
  });

  test("asks about a cell that someone else changed, and about a row that they deleted", async () => {
    const form = (await openList()).fill("rows[k1]", { freight: 1 }).fill("rows[k2]", { freight: 2 });
    await team.db.query(`UPDATE "Order" SET "freight" = 9 WHERE "id" = 1`);
    await team.db.query(`DELETE FROM "Order" WHERE "id" = 2`);
    const page = await form.submit();
    expect([page.status, page.texts(".conflict legend"), page.$("[data-side=mine]").length]).toEqual([
      409,
      ["You changed order “R2”, but someone else deleted it", expect.stringMatching(/^Order “R1”: .*Freight/)],
      1,
    ]);
    const answered = page.form.choose("theirs", "mine");
    const forged = page.form.choose("theirs", "mine");
    for (const pair of forged.formData) pair[1] = pair[1].replace(/^theirs\..*/, `mine.${pair[1].slice(7)}`);
    expect((await forged.submit()).status).toBe(409);
    await answered.fill("rows[k1]", { freight: 5 }).save();
    expect(await readOrders()).toEqual(["R1 5 Oslo"]);
  });

  test("takes any change to the row of a strict model for a conflict", async () => {
    const form = (await team.admin.open("/Contract")).fill("rows[k1]", { title: "Mine" });
    await team.db.query(`UPDATE "Contract" SET "terms" = 'Theirs'`);
    const page = await form.submit();
    expect([page.status, page.texts(".conflict li").join()]).toEqual([409, expect.stringContaining("Theirs")]);
    await page.form.choose("mine").save();
    expect(await team.db.values("Contract", "title terms", "id = 1")).toEqual([["Mine", "Theirs"]]);
  });

  test("takes only the rows and the cells that the user got", async () => {
    const form = await openList(team.clerk);
    form.fill("rows[k1]", { freight: 1 }).fill("rows[new1]", { reference: "R3" });
    await form.fill("rows[k2]", { freight: 2, rush: "on", shipTo: "Bonn", _delete: "on" }).save();
    expect([await readOrders(), await team.db.values("Order", "id", `"rush"`)]).toEqual([
      ["R1 5 Oslo", "R2 2 Rome"],
      [],
    ]);
    const left = await (await openList(team.clerk)).fill("rows[k2]", { customerId: 1 }).submit();
    expect([left.status, (await team.reader.get("/Order")).$("[name^=rows]").length]).toEqual([422, 0]);
    expect((await (await openList()).submit(team.clerk)).status).toBe(403);
  });

  test("loses no edit to a bulk action, a closed tab or an expired sign-in", async () => {
    const { admin } = team;
    const preview = await (await openList()).set({ _key: 2, _pressed: "", _do: "set.shipTo" }).submit();
    await (await preview.form.set({ shipTo: "Pisa" }).submit()).form.set({ _apply: "on" }).save();

    const stopped = await (
      await openList()
    )
      .fill("rows[k1]", { freight: 3 })
      .set({ _key: 2, _pressed: "delete" })
      .submit();
    expect([stopped.status, stopped.form.get("rows[k1][freight]"), stopped.$(".grid .row").length]).toEqual([
      422,
      "3",
      1,
    ]);

    await (await openList()).fill("rows[k2]", { freight: 4 }).add("_action", "draft:").submit();
    const list = await admin.get("/Order");
    const restored = await list.form.press(list.$("[value^=restore]").attr("value"));
    admin.cookie = "";
    const signIn = await (await restored.form.submit()).follow();
    const resumed = await signIn.form.set({ username: "admin", password: "correct horse" }).save();
    const saved = await resumed.form.save();
    expect([await readOrders(), saved.$(".draft").length]).toEqual([["R1 5 Oslo", "R2 4 Pisa"], 0]);
  });
});

test.each([
  ["id", "no form can change it"],
  ["password", "it needs the record's own form"],
])("editable refuses %s at the start", async (name, reason) => {
  const db = await createTables("sqlite", "CREATE TABLE item (id INTEGER PRIMARY KEY, password TEXT)");
  await expect(openWith(db, { models: { item: { editable: [name] } } })).rejects.toThrow(
    `models.item.editable names "${name}", which cannot be edited in a list: ${reason}.`,
  );
});
