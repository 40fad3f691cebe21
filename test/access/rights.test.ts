import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { buildSchema } from "../../src/options/build-schema.js";
import { parseSource } from "../../src/schema/build/source.js";
import { describeRoles } from "../../src/cli/check/describe-rights.js";
import { routes } from "../../src/web/routes.js";
import { delegateOf } from "../../src/database/client/client.js";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { serve } from "../support/site.js";
import { allRights, readFullResponse, addSignedInUser, readRowChanges, undo, useTeam } from "../support/team.js";
import { upload } from "../support/transfer.js";

const roles = {
  packer: {
    can: ["view"],
    models: {
      Order: { can: ["view", "update"], hidden: ["freight"], readOnly: ["shipTo", "customer", "tags"] },
      Shipment: { can: ["view", "create"] },
      Parcel: { can: allRights },
    },
  },
  narrow: { models: { Order: { can: allRights }, Customer: { can: ["view"] } } },
  keeper: { can: allRights, models: { Scan: { can: ["view"] }, Review: { can: ["view"] } } },
};

describe.each(providers)("rights on %s", (provider) => {
  const graphs = [];
  const Order = {
    title: ["reference", "freight"],
    computed: {
      $double: { value: ({ freight }) => freight.times(2) },
      $lines: { include: ["lines"], value: ({ lines }) => lines.length },
    },
    hooks: { beforeSave: ({ after, set }) => after && (graphs.push(after), set({ freight: 6 })) },
  };
  const team = useTeam(provider, shop, { models: { ...shop.config.models, Order }, roles });
  const values = (...args) => team.db.values(...args);

  test("a model without rights is hidden, and so is every field and page that leads to it", async () => {
    const [home, record] = [await team.narrow.get("/"), await team.narrow.get("/Order/1")];
    expect([home.texts(".tile-label"), record.texts("h2"), Object.keys(record.facts)]).toEqual([
      ["Customers", "Orders"],
      [],
      [
        "ID",
        "Reference",
        "Customer",
        "Ship to",
        "Freight",
        "Rush",
        "First day",
        "Last day",
        "Updated at UTC",
        "Double",
      ],
    ]);
    for (const path of [
      "/Product",
      "/OrderLine/1,1",
      "/Tag/1/history",
      "/Order?via=lines.product&of=1",
      "/Customer/1/edit",
      "/Customer/-/new",
      "/Customer/1/delete",
      "/-/users",
    ]) {
      expect([path, (await team.narrow.get(path)).status]).toEqual([path, 403]);
    }
  });

  test("a save does not change data that the role has no rights to, and hooks still get the whole record", async () => {
    const before = await team.db.dump();
    await (
      await team.narrow.open("/Order/1/edit")
    )
      .set({ shipTo: "Bonn", currencyCode: "USD", tags: [4] })
      .fill("lines[new1]", { productId: 5, quantity: 1 })
      .save();
    expect({ ...(await team.db.dump()), Order: await values("Order", "shipTo currencyCode", `"id" = 1`) }).toEqual({
      ...before,
      Order: [["Bonn", "EUR"]],
    });
    await (await team.narrow.open("/Order/-/new")).set({ reference: "N", shipTo: "x", customerId: 1 }).save();
    expect(
      graphs.slice(-2).map(({ lines, shipments, tags }) => [lines.length, shipments[0]?.parcels.length, tags.length]),
    ).toEqual([
      [3, 3, 3],
      [0, undefined, 0],
    ]);
  });

  test("a hidden field is in no page, title, computed column, order, conflict or history", async () => {
    await team.db.query(`UPDATE "Order" SET "freight" = 4711`);
    const form = await team.packer.open("/Order/1/edit");
    await (await team.admin.open("/Order/1/edit")).set({ freight: 4712, lastDay: 7 }).save();
    await team.db.query(`UPDATE "Order" SET "freight" = 4713`);
    const conflict = await form.set({ lastDay: 8 }).submit();
    const pages = await Promise.all(
      ["/Order?sort=-freight&size=1", "/Order/1", "/Order/1/history", "/OrderLine"].map((path) =>
        team.packer.get(path),
      ),
    );
    expect([conflict.status, pages[1].facts.Double, readRowChanges(pages[2])[0]]).toEqual([
      409,
      "Hidden",
      "Changed order “R1” Last day 9 → 7",
    ]);
    // A hyphen beside the digits means that they are part of a random id.
    expect(
      [form.page, conflict, ...pages].filter((page) =>
        /(?<!-)\b(471\d|942\d)\b(?!-)|\bFreight\b/.test(readFullResponse(page)),
      ),
    ).toEqual([]);
  });

  test("read-only fields, references and links are shown, and a post cannot change them", async () => {
    const form = await team.packer.open("/Order/1/edit");
    expect([
      form.page.texts("[id=r-] .fixed"),
      ["shipTo", "customerId", "tags"].filter((name) => form.get(name)),
    ]).toEqual([["Acme", "Oslo", "Hidden", "A, B, C"], []]);
    const saved = await form
      .set({ shipTo: "forged", customerId: 2, tags: [4], _has: "tags", freight: 1, lastDay: 8 })
      .save();
    expect([
      await values("Order", "shipTo customerId freight lastDay", `"id" = 1`),
      await values("_OrderToTag", "B"),
    ]).toEqual([[["Oslo", 1, 6, 8]], [[1], [2], [3]]]);
    // The user can undo their own save, although the hook also changed a field that is hidden from them.
    await undo(saved);
    expect(await values("Order", "lastDay", `"id" = 1`)).toEqual([[9]]);
  });

  test("inline rows offer what the role may do with them, and anything else is a 403", async () => {
    const admin = await team.admin.open("/Order/1/edit");
    const [line, shipment] = [admin.row("quantity", 10), admin.row("code", "S2")];
    const open = () => team.packer.open("/Order/1/edit");
    const form = await open();
    const has = (name) => form.page.$(`form [name="${name}"]`).length > 0;
    expect(
      [
        `${line}[quantity]`,
        `${line}[_delete]`,
        `${shipment}[code]`,
        `${shipment}[_delete]`,
        `${admin.row("label", "d")}[_delete]`,
      ].map(has),
    ).toEqual([false, false, false, false, true]);
    expect(form.page.texts("form button.add")).toEqual(["Add parcel", "Add parcel", "Add shipment"]);

    const before = await team.db.dump();
    for (const forged of [
      (await open()).fill(line, { quantity: 1 }),
      (await open()).remove(line),
      (await open()).fill("lines[new1]", { productId: 5, quantity: 1 }),
      (await open()).remove(shipment),
    ]) {
      expect((await forged.submit()).status).toBe(403);
    }
    expect(await team.db.dump()).toEqual(before);
    await form.fill("shipments[new1]", { code: "S3" }).fill(form.row("label", "d"), { weight: 2 }).save();
    expect(await values("Shipment", "code", `"orderId" = 1`)).toEqual([["S1"], ["S2"], ["S3"]]);
  });

  test("a delete is refused if it cascades to rows that the user may not change directly", async () => {
    await team.db.insert("Scan", [{ id: 1, parcelId: 1 }]);
    await team.db.insert("Review", [{ id: 1, orderId: 1 }]);
    const before = await team.db.dump();
    const page = await team.keeper.get("/Order/1/delete");
    expect([page.texts("[data-effect=forbid] li").sort(), (await page.form.submit()).status]).toEqual([
      ["1 review", "1 scan"],
      403,
    ]);
    const blind = await team.narrow.get("/Order/2/delete");
    expect([blind.texts(".impact"), (await blind.form.submit()).status]).toEqual([
      [expect.stringContaining("may not see")],
      403,
    ]);
    expect(await team.db.dump()).toEqual(before);
  });

  test("an undo needs the same rights as making the change directly", async () => {
    const saved = await (await team.admin.open("/Order/1/edit")).set({ shipTo: "Bonn" }).save();
    const href = saved.$(".notice .button").attr("href");
    const csrf = (await team.packer.open("/-/password")).get("_csrf");
    expect([(await team.packer.get(href)).status, (await team.packer.post(href, [["_csrf", csrf]])).status]).toEqual([
      403, 403,
    ]);
    expect(await values("Order", "shipTo", `"id" = 1`)).toEqual([["Bonn"]]);
  });

  test("a change of role applies from the next request, including to open forms", async () => {
    const user = await addSignedInUser(team.admin, "demoted", "editor");
    const form = (await user.open("/Order/1/edit")).set({ shipTo: "late" });
    const href = (await team.admin.get("/-/users")).$("a:contains(demoted)").attr("href");
    await (await team.admin.open(href)).set({ role: "viewer" }).save();
    expect([(await form.submit()).status, await values("Order", "shipTo", `"id" = 1`)]).toEqual([403, [["Oslo"]]]);
  });

  test("--read-only refuses every post that would write, and so does its connection", async () => {
    const config = join(team.db.folder, "editable.mjs");
    const models = { Product: { editable: ["name"] }, Order: { softDelete: "rush" } };
    writeFileSync(config, `export default ${JSON.stringify({ models })}`);
    await team.db.query(`UPDATE "Order" SET "rush" = true WHERE "id" = 2`);
    const writable = await serve(team.db, { config });
    const saved = await (await writable.user.open("/Order/1/edit")).set({ shipTo: "Bonn" }).save();
    const forms = await Promise.all(
      [
        "/Tag/-/new",
        "/Tag/-/bulk?_do=delete&_key=4",
        "/Tag/4/edit",
        "/Tag/4/delete",
        saved.$(".notice .button").attr("href"),
        "/Order/1/history/erase",
        "/Tag/-/import",
        "/Product",
        "/Order?deleted=on",
        (await upload(writable.user, "Tag", "name\nNew")).form.action,
      ].map((path) => writable.user.open(path)),
    );
    expect(forms).toHaveLength(
      routes.filter(
        ({ method, accounts, path }) => method === "post" && !accounts && !/\/(pages|views)\/|\/filter$/.test(path),
      ).length,
    );
    await writable.stop();

    const [before, app] = [await team.db.dump(), await serve(team.db, { readOnly: true, config })];
    writable.user.origin = app.origin;
    for (const form of forms) {
      expect([form.action, (await form.set({ name: "forged", _apply: "on" }).submit()).status]).toEqual([
        form.action,
        403,
      ]);
    }
    const write = delegateOf(app.site.repository.connection.client, "Tag").deleteMany({});
    await expect(write).rejects.toThrow(/read.?only/i);
    await app.stop();
    expect(await team.db.dump()).toEqual(before);
  });
});

describe("the option roles", () => {
  const source = parseSource(shop.schema, "shop");
  const build = (role, name = "sales") => buildSchema(source, { ...shop.config, roles: { [name]: role } });

  test.each([
    [{ models: { Ordre: {} } }, 'roles.sales.models names "Ordre", but there is no such model. Did you mean "Order"?'],
    [{ can: ["view", "edit"] }, 'roles.sales.can names "edit", which is no right.'],
    [{ can: ["update"] }, 'lacks "view"'],
    [{ models: { Order: { hidden: ["fright"] } } }, 'Did you mean "freight"?'],
    [{ models: { Order: { hidden: ["id"] } } }, "which is in the key"],
    [{ models: { Order: { readOnly: ["lines"] } } }, 'Give OrderLine can: ["view"].'],
    [{ models: { User: { readOnly: ["address"] } } }, 'Give Address can: ["view"].'],
    [{ models: { ShopProduct: { scope: () => ({}) } } }, "cannot be given to a join table"],
    [{ models: { Invoice: { inheritScope: true } } }, "refers to no model that has a scope"],
    [{ models: { Parcel: { readOnly: ["position"] } } }, "the order of the rows"],
    [{ models: { Order: { scope: { customerId: 1 } } } }, "roles.sales.models.Order.scope must be a function"],
    [{ models: { Order: { where: () => ({}) } } }, 'names "where", but there is no such option'],
  ])("%j is refused at the start", (role, message) => expect(() => build(role)).toThrow(message));

  test("cannot replace a role that is built in", () => expect(() => build({}, "admin")).toThrow("is built in"));

  test("is described by regraft check, including inherited scopes and hidden relations", () => {
    const [text] = describeRoles(
      build({ can: ["view"], models: { Order: { scope: () => ({}), hidden: ["tags"] }, Currency: { can: [] } } }),
    );
    expect(text.split("\n").filter((line) => /^ *(Order|Scan|Invoice|Tag|no rights):/.test(line))).toEqual([
      "  Order: view; within its own scope; hidden: tags, currency, currencyCode",
      "  Scan: view; within the scope of Order",
      "  Invoice: view; all rows",
      "  Tag: view; all rows; hidden: orders",
      "  no rights: Currency",
    ]);
  });
});
