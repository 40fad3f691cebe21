import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { allRights, readRowChanges, undo, omitUpdatedAt, useTeam } from "../support/team.js";

describe.each(providers)("bulk actions on %s", (provider) => {
  const [hookCalls, sent] = [[], []];
  const Order = {
    hooks: {
      beforeSave: ({ before, after, refuse }) => (
        hookCalls.push(before?.id),
        after?.shipTo === "Mars" && after.id === 2 && refuse("Too far.", "shipTo")
      ),
    },
    actions: {
      ship: {
        fields: { code: {}, weight: { type: "number" }, way: { choices: { sea: "By sea" }, optional: true } },
        change({ record, input, refuse }) {
          if (input.code === "NO") refuse("Not that one.");
          if (record.rush) return undefined;
          record.shipments.push({
            code: input.code,
            carrier: input.way,
            parcels: [{ label: "p", weight: input.weight }],
          });
          return record;
        },
      },
      remind: {
        roles: ["admin"],
        afterCommit: ({ records, user }) => void sent.push([user.name, records.map(({ id }) => id)]),
      },
    },
  };
  const roles = {
    clerk: { can: allRights, models: { Order: { scope: () => ({ customerId: 1 }), readOnly: ["freight"] } } },
  };
  const team = useTeam(provider, shop, { models: { ...shop.config.models, Order }, roles });
  const dump = async () => omitUpdatedAt(await team.db.dump());

  async function begin(path, formData, user = team.admin) {
    return (await user.open(path))
      .drop((name) => name === "_do")
      .set(formData)
      .submit();
  }
  const apply = (page) => page.form.set({ _apply: "on" }).submit();
  const preview = (page, values) => page.form.set(values).submit();

  test("sets a field after a preview, through hooks, as one entry that can be undone", async () => {
    const before = await dump();
    const page = await preview(await begin("/Order?sort=-id", { _do: "set.shipTo", _key: [1, 2] }), { shipTo: "Rome" });
    expect([page.texts(".entry-head"), readRowChanges(page), await dump()]).toEqual([
      ["1 record will change. 1 stays as it is."],
      ["Change order “R1” Ship to Oslo → Rome"],
      before,
    ]);

    const again = await apply({ form: page.form.set({ shipTo: "Bonn" }) });
    expect([again.notices, await dump()]).toEqual([expect.stringContaining("Nothing is saved yet"), before]);
    hookCalls.length = 0;
    const [done, twice] = [await apply(again), await apply(again)];
    expect([done.location, twice.location, hookCalls, await team.db.values("Order", "shipTo")]).toEqual([
      "/Order?sort=-id",
      "/Order?sort=-id",
      [1, 2],
      [["Bonn"], ["Bonn"]],
    ]);
    const history = await team.admin.get("/-/history?size=1");
    expect(history.texts(".entry h2")).toEqual(["admin changed several orders"]);
    await undo(await team.admin.get("/-/history?size=1"));
    expect(await dump()).toEqual(before);
  });

  test("saves nothing if one record refuses, or has changed since the preview", async () => {
    const form = await begin("/Order", { _do: "set.shipTo", _key: [1, 2] });
    expect((await preview(form, { shipTo: "" })).errors).toEqual({ shipTo: "This is required." });
    const refused = await apply(await preview(form, { shipTo: "Mars" }));
    expect([refused.status, refused.texts(".notice li")]).toEqual([422, ["Order “R2” › Ship to: Too far."]]);

    const page = await preview(form, { shipTo: "Bonn" });
    await team.db.query(`UPDATE "Order" SET "shipTo" = 'Cork', "freight" = 1 WHERE "id" = 2`);
    const stale = await apply(page);
    expect([stale.status, readRowChanges(stale)[1], await team.db.values("Order", "shipTo")]).toEqual([
      409,
      "Change order “R2” Ship to Cork → Bonn",
      [["Cork"], ["Oslo"]],
    ]);
  });

  test("deletes the records that matched at the preview, with their owned rows, and undo restores them", async () => {
    await team.db.insert("Scan", [{ id: 1, parcelId: 4 }]);
    const page = await begin("/Order?freight.min=5&size=1", { _pressed: "delete", _all: "on" });
    expect([page.texts("h1"), page.texts(".impact li")]).toEqual([
      ["Delete 2 orders?"],
      expect.arrayContaining(["4 order lines", "1 scan"]),
    ]);
    await team.db.insert("Order", [{ ...shop.rows.Order[1], id: 3, reference: "Late" }]);
    const before = await dump();
    const done = await (await apply(page)).follow();
    expect([done.notices, await team.db.values("Order", "reference")]).toEqual(["Deleted 2 orders. Undo", [["Late"]]]);
    await undo(done);
    expect(await dump()).toEqual(before);
  });

  test("deletes a record together with one that it owns, and refuses records that are in use", async () => {
    const before = await dump();
    await undo(await (await apply(await begin("/Role", { _pressed: "delete", _key: [1, 2] }))).follow());
    const blocked = await begin("/Product", { _pressed: "delete", _key: [1, 5] });
    expect([blocked.$("[name=_apply]").length, (await apply(blocked)).status, await dump()]).toEqual([0, 422, before]);
  });

  test("runs an action with a form of its own, for many records or for one", async () => {
    await team.db.query(`UPDATE "Order" SET "rush" = true WHERE "id" = 1`);
    const form = await begin("/Order", { _pressed: "action.ship", _key: [1, 2] });
    expect(Object.keys((await preview(form, { weight: "x", way: "air" })).errors)).toEqual(["code", "weight", "way"]);
    expect((await preview(form, { code: "NO", weight: 1 })).texts(".notice li")).toEqual(["Order “R1”: Not that one."]);
    await apply(await preview(form, { code: "S7", weight: 3, way: "sea" }));
    expect([
      await team.db.values("Shipment", "orderId carrier", `"code" = 'S7'`),
      await team.db.values("Parcel", "position weight", `"label" = 'p'`),
    ]).toEqual([[[2, "sea"]], [[1, 3]]]);

    const page = await team.admin.get((await team.admin.get("/Order/2")).$("a:contains(Remind)").attr("href"));
    expect([page.texts("h1"), sent]).toEqual([["Remind: order “R2”"], []]);
    const done = await apply(page);
    expect([done.location, (await done.follow()).notices, sent]).toEqual([
      "/Order/2",
      "Done: Remind.",
      [["admin", [2]]],
    ]);
  });

  test("is limited to the rows, fields and actions that the user has rights to", async () => {
    for (const bulkAction of ["set.freight", "set.reference", "action.remind"]) {
      expect((await begin("/Order", { _do: bulkAction, _key: 1 }, team.clerk)).status).toBe(403);
    }
    await apply(await preview(await begin("/Order", { _do: "set.rush", _key: [1, 2] }, team.clerk), { rush: "on" }));
    const moved = await apply(
      await preview(await begin("/Order", { _do: "set.customerId", _all: "on" }, team.clerk), { customerId: 2 }),
    );
    expect([moved.status, await team.db.values("Order", "id customerId rush")]).toEqual([
      422,
      [
        [1, 1, 1],
        [2, 2, 0],
      ],
    ]);
  });

  test("handles 1,000 records at once, and states the limit when there are too many", async () => {
    await team.db.insert(
      "Tag",
      Array.from({ length: 5000 }, (_, index) => ({ id: index + 10, name: index < 1000 ? "old" : "other" })),
    );
    const all = await begin("/Tag", { _pressed: "delete", _all: "on" });
    expect([all.status, all.texts(".message p")[1]]).toEqual([400, expect.stringContaining("5,000 records")]);
    await apply(await begin("/Tag?name.has=old", { _pressed: "delete", _all: "on" }));
    expect((await team.db.values("Tag", "id")).length).toBe(4004);
  });
});
