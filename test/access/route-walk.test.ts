import { describe, expect, test } from "vitest";
import { routes } from "../../src/web/routes.js";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { turnOn } from "../support/second-factor.js";
import { allRights, readFullResponse, addSignedInUser, useTeam } from "../support/team.js";
import { Visitor, password } from "../support/visitor.js";

// Marker values reveal leaks. The clerk must never see ROW-… or FIELD-… values, and nobody may see SECRET-… values.
// A freight of 70707… marks a sum that includes an order outside the scope. The pattern names each of them, because a random token can hold `ROW-` by chance.
const markerPattern =
  /ROW-(address|contact|currency|customer|gone|inline|order|parcel|remark|shipment|tag)|FIELD-(new|phone|shipTo)|SECRET-(hash|new)|\b70707\d\d\b/g;
const markRows = (table: string, test, values) =>
  shop.rows[table].map((row) => (test(row) ? { ...row, ...values } : row));
const rows = {
  ...shop.rows,
  Customer: markRows("Customer", ({ id }) => id === 2, { name: "ROW-customer" }),
  Contact: markRows("Contact", ({ id }) => id === 3, { name: "ROW-contact" }).map((row) => ({
    ...row,
    phone: "FIELD-phone",
  })),
  Currency: markRows("Currency", ({ id }) => id === 2, { code: "ROW-currency" }),
  Tag: markRows("Tag", ({ id }) => id === 3, { name: "ROW-tag" }),
  Order: [
    ...markRows("Order", ({ id }) => id === 2, { reference: "ROW-order", freight: 7_070_700 }),
    { ...shop.rows.Order[1], id: 3, reference: "ROW-order-3", rush: true },
  ].map((row) => ({ rush: false, ...row, shipTo: "FIELD-shipTo" })),
  Remark: [...shop.rows.Remark, { id: 3, orderId: 2, productId: 1, words: "ROW-remark" }],
  Shipment: shop.rows.Shipment.map((row) => ({ ...row, carrier: row.id === 3 ? "ROW-shipment" : null })),
  Parcel: [
    ...markRows("Parcel", ({ id }) => id === 2, { label: "ROW-inline", weight: 900 }).map((row) => ({
      weight: 1,
      ...row,
    })),
    { id: 5, shipmentId: 3, position: 1, label: "ROW-parcel", weight: 1 },
  ],
  Review: [{ id: 1, orderId: 2 }],
  User: shop.rows.User.map((row) => ({ ...row, passwordHash: "SECRET-hash" })),
  Address: [{ id: 1, city: "ROW-address" }],
};

const noRights = { can: [] };
const roles = {
  clerk: {
    can: allRights,
    attributes: ["customerId"],
    models: {
      Customer: { scope: ({ attributes }) => ({ id: Number(attributes.customerId) }) },
      Order: { scope: ({ attributes }) => ({ customerId: Number(attributes.customerId) }), hidden: ["shipTo"] },
      Contact: { hidden: ["phone"] },
      Tag: { scope: () => ({ id: { not: 3 } }) },
      Parcel: { scope: () => ({ weight: { lt: 100 } }) },
      Currency: noRights,
      Address: noRights,
      ...Object.fromEntries(
        ["Bench", "BenchSeat", "Booking", "Contract", "ContractClause", "Ticket", "TicketStep"].map((name) => [
          name,
          noRights,
        ]),
      ),
    },
  },
};
const computed = {
  $label: { include: ["customer.contacts", "tags"], value: (order) => JSON.stringify([order.tags, order.customer]) },
};
const models = {
  ...shop.config.models,
  Order: {
    computed,
    list: ["reference", "shipTo", "customer", "freight", "$label"],
    totals: ["freight"],
    editable: ["shipTo", "customer"],
    softDelete: "rush",
  },
};
const dashboard = [
  { label: "Towns", model: "Order", by: "shipTo" },
  { label: "Freight", model: "Order", by: "customer", sum: "freight" },
  { label: "Parcels", model: "Parcel" },
];
const figures = [
  "page=summary&query=by%3Dreference",
  "page=summary&query=by%3DshipTo",
  "query=col%3DshipTo%26col%3Dfreight",
];

/** The keys to request for each model, both inside and outside the clerk's scope. */
const keys = {
  Order: ["1", "2"],
  OrderLine: ["1,1", "2,1"],
  Remark: ["1", "3"],
  Parcel: ["1", "5", "2"],
  Customer: ["1", "2"],
  Contact: ["1", "3"],
  Tag: ["1", "3"],
  Currency: ["2"],
  Review: ["1"],
  Product: ["1"],
  User: ["1"],
};
const queries = {
  "/:model": [
    "",
    "?q=-",
    "?sort=shipTo",
    "?sort=-customerId&size=1",
    "?sort=passwordHash&size=1",
    "?via=order&of=2",
    "?via=customer&of=2",
    "?via=tags&of=3",
    "?col=shipTo&col=phone&col=passwordHash&col=name",
    "?customerId.is=2",
    "?tags.is=3",
    "?orderId.has=-",
    "?customerId.is=1&customerId.not=on",
    "?deleted=on",
  ],
  "/:model/-/summary": [
    ...[
      "",
      "?sum=freight",
      "?by=reference&avg=freight&format=csv",
      "?by=updatedAt&sum=freight",
      "?by=reference&deleted=on",
    ],
    ...["name", "shipTo", "phone", "customerId", "orderId", "label", "passwordHash"].map((name) => `?by=${name}`),
  ],
  "/-/figure": figures.map((query) => `?model=Order&${query}`),
  "/-/views/new": ["?model=Order&query=customerId.is%3D2", "?model=Contact&query=via%3Dcustomer%26of%3D2"],
  "/:model/-/export": [
    "",
    ...["lines", "shipments", "contacts"].flatMap((rows) => [`?rows=${rows}`, `?rows=${rows}&columns=all`]),
  ],
  "/-/history": ["", "?user=admin", ...["Order", "Parcel", "Contact", "Currency"].map((name) => `?model=${name}`)],
  "/-/search": ["?q=-"],
  "/-/matches": ["?q=-"],
  "/:model/-/bulk": ["?_do=delete&_all=on", "?_do=delete&_record=2", "?_do=set.shipTo&_all=on"],
  "/:model/-/choices/:relation": ["", "?q=-"],
};
const scriptActions = ["live:", "refresh:", "draft:", "choices:customerId", "choices:tags"];

describe.each(providers)("every route on %s", (provider) => {
  const team = useTeam(provider, { ...shop, rows }, { models, roles, dashboard }, { customerId: 1 });

  /** Makes edits that put markers into the history, and returns the values to try for each route parameter. */
  async function prepare() {
    const { admin } = team;
    const own = await admin.open("/Order/1/edit");
    await own
      .set({ shipTo: "FIELD-new", freight: 6, tags: [1] })
      .fill(own.row("label", "ROW-inline"), { label: "ROW-inline-2" })
      .save();
    await (await admin.open("/Order/1/edit")).set({ tags: [1, 3] }).save();
    await (await admin.open("/Order/2/edit")).set({ reference: "ROW-order-2" }).save();
    await (await admin.open("/User/1/edit")).set({ passwordHash: "SECRET-new" }).save();
    const made = await (
      await admin.open("/Order/-/new")
    )
      .set({ reference: "ROW-gone", customerId: 2, shipTo: "x" })
      .submit();
    await (await admin.open(`${made.location}/delete`)).save();

    for (const [index, query] of figures.entries()) {
      await (
        await admin.open(`/-/views/new?model=Order&${query}`)
      )
        .set({ name: index === 1 ? "FIELD-new" : "A", shared: "on" })
        .submit();
    }

    const last = (page, selector) =>
      page
        .$(selector)
        .toArray()
        .map(({ attribs }) => attribs.href.split("/").at(-1));
    return {
      entry: last(await admin.get("/-/history?size=6"), "a.when"),
      user: last(await admin.get("/-/users"), ".users a"),
      view: last(await admin.get("/-/views"), ".saved-views .quiet"),
      relation: ["customer", "tags", "order", "currency"],
      field: ["passwordHash"],
    };
  }

  /**
   * Expands a route into paths. An unknown parameter gets every known value, so new routes are covered automatically.
   */
  function expandPath(path: string, values: Record<string, string[]>): string[] {
    const [name] = /(?<=:)\w+/.exec(path) ?? [];
    if (!name) return [path];
    if (name === "model") {
      return Object.entries(keys).flatMap(([model, key]) =>
        expandPath(path.replace(":model", model), { ...values, key }),
      );
    }
    return (values[name] ?? Object.values(values).flat()).flatMap((value) =>
      expandPath(path.replace(`:${name}`, value), values),
    );
  }

  /**
   * Requests every route and collects leaked markers. Each form is posted with invalid values, then with forged data.
   */
  async function walk(visitor: Visitor, values) {
    const [seen, statuses] = [[], new Set()];
    const note = (address, page) => {
      statuses.add(page.status);
      seen.push(...(readFullResponse(page).match(markerPattern) ?? []).map((marker) => `${marker} at ${address}`));
      return page;
    };
    const csrf =
      (await visitor.get("/-/login")).$("[name=_csrf]").attr("value") ??
      (await visitor.open("/-/second-factor")).get("_csrf");

    // Request the logout route last, because it ends the session.
    for (const { method, path } of routes.toSorted((a, b) => a.path.endsWith("logout") - b.path.endsWith("logout"))) {
      for (const address of expandPath(path, values)) {
        if (method === "get") {
          for (const query of queries[path] ?? [""]) note(address + query, await visitor.get(address + query));
        } else {
          const page = await visitor.get(address);
          const hasForm = page.$("main form[method=post]").length > 0;
          // The script's posts, with the keys of records that the clerk may not see.
          for (const _action of hasForm && /Order\/(1\/edit|-\/new)/.test(address) ? scriptActions : []) {
            const { action, formData } = page.form.set({ customerId: 2, tags: [3], _search: "-" });
            const answer = note(address + _action, await visitor.post(action, [...formData, ["_action", _action]]));
            expect([address, _action, answer.status]).toEqual([address, _action, 200]);
          }
          if (hasForm && !path.endsWith("delete")) {
            note(
              address,
              await page.form
                .set({ name: "", reference: "", quantity: "x", "_find:customerId": "-", "_find:tags": "-" })
                .submit(),
            );
          }
          note(
            address,
            await visitor.post(address, [
              ["_csrf", csrf],
              ["name", "forged"],
              ["pinned", "on"],
              ["_key", "3"],
            ]),
          );
        }
      }
    }
    return { seen, statuses: [...statuses].sort() };
  }

  // The access checks before the controllers do not depend on the database, so SQLite is enough.
  test.runIf(provider === "sqlite")(
    "shows no data to a signed-out visitor, and lets a viewer change nothing",
    async () => {
      const values = await prepare();
      const before = await team.db.dump();
      const viewer = await addSignedInUser(team.admin, "vera", "viewer");
      viewer.fastParsing = true;

      expect(await walk(new Visitor(team.origin), values)).toEqual({ seen: [], statuses: [200, 303, 401, 403, 404] });

      // Someone who has given a password but no code yet is as good as signed out.
      await turnOn(await (await addSignedInUser(team.admin, "pia", "admin")).get("/-/second-factor"), { password });
      const halfway = await walk(await new Visitor(team.origin).signIn("pia"), values);
      expect(halfway).toEqual({ seen: [], statuses: [200, 303, 401, 404, 422] });

      // The viewer may see every row, which shows that the walk does reach the markers.
      const viewed = await walk(viewer, values);
      const kinds = new Set(viewed.seen.map((line) => line.split(" ")[0]));
      const fixtureMarkers = JSON.stringify(rows).match(/(ROW|FIELD)-\w+/g);
      expect([...fixtureMarkers, "ROW-gone", "FIELD-new", "7070706"].filter((marker) => !kinds.has(marker))).toEqual(
        [],
      );
      expect([viewed.seen.filter((line) => line.startsWith("SECRET")), viewed.statuses.at(-1) < 500]).toEqual([
        [],
        true,
      ]);
      expect(await team.db.dump()).toEqual(before);
    },
  );

  test("shows a scoped user no data outside their scope", async () => {
    const values = await prepare();
    const before = await team.db.dump();
    team.clerk.fastParsing = true;
    const scoped = await walk(team.clerk, values);
    expect([scoped.seen, scoped.statuses.at(-1) < 500]).toEqual([[], true]);
    const forbidden = (dump) =>
      Object.values(dump)
        .flat()
        .filter((row) => row.includes("ROW-"));
    expect(forbidden(await team.db.dump())).toEqual(forbidden(before));
    expect(team.logged.filter((line) => /SECRET|"level":50/.test(line))).toEqual([]);
  });

  test("gives the same response for an out-of-scope row as for a missing one", async () => {
    await prepare();
    const clerk = await addSignedInUser(team.admin, "carl", "clerk", { customerId: 1 });
    const csrf = (await clerk.open("/-/password")).get("_csrf");
    const answer = async (method: string, address: string) => {
      const page = await (method === "get" ? clerk.get(address) : clerk.post(address, [["_csrf", csrf]]));
      return [page.status, page.texts("main")];
    };
    const keyed = routes.filter(({ path }) => path.includes("/:model/:key"));
    expect((await clerk.get("/Shipment/-/choices/order/2")).status).toBe(404);
    for (const { method, path } of keyed) {
      for (const [model, outside, missing] of [
        ["Order", "2", "77"],
        ["OrderLine", "2,1", "77,1"],
        ["Parcel", "2", "77"],
      ]) {
        const at = (key: string) => path.replace(":model", model).replace(":key", key).replace(/:\w+/g, "x");
        const [forOutside, forMissing] = [await answer(method, at(outside)), await answer(method, at(missing))];
        expect([at(outside), ...forOutside]).toEqual([
          at(outside),
          path.endsWith("erase") ? 403 : method === "get" ? 404 : 400,
          forMissing[1],
        ]);
      }
    }
    expect(keyed.length).toBeGreaterThan(5);
  });
});
