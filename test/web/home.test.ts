import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { readFigures } from "../support/lists.js";
import { createSlowView, shortenTimeLimits } from "../support/slow-view.js";
import { createTables, open, openWith } from "../support/tables.js";
import { addSignedInUser, allRights, useTeam } from "../support/team.js";
import { Form } from "../support/visitor.js";

const roles = {
  clerk: { can: allRights, models: { Order: { hidden: ["shipTo"], scope: () => ({ customerId: 2 }) } } },
};
const dashboard = [
  { label: "Freight", model: "Order", by: "customer", sum: "freight" },
  { label: "Last town", model: "Order", filter: "sort=-shipTo&col=reference&q=R2" },
  { label: "Towns", model: "Order", by: "shipTo" },
  { label: "Dearest", model: "Order", filter: "sort=-freight&col=reference&col=freight", roles: ["admin"] },
];

async function saveView(user, path: string, values: object) {
  const href = (await user.get(path)).$("a:contains('Save view')").attr("href");
  return (await user.open(href)).set(values).submit();
}

describe.each(providers)("the home page on %s", (provider) => {
  const team = useTeam(provider, shop, { roles, dashboard });

  test("shows each role the figures that it may open, over its own rows", async () => {
    expect([await readFigures(team.admin), await readFigures(team.clerk)]).toEqual([
      {
        Freight: ["12 Sum of freight", "Bolt 1 7", "Acme 1 5"],
        "Last town": ["1 Order", "R2"],
        Towns: ["2 Number of orders", "Oslo 1", "Rome 1"],
        Dearest: ["2 Orders", "R2 7", "R1 5"],
      },
      { Freight: ["7 Sum of freight", "Bolt 1 7"] },
    ]);
    expect((await team.clerk.get("/-/figure?model=Order&page=summary&query=by%3DshipTo")).status).toBe(404);
  });

  test("has the views that a user pinned. A shared one shows each user their own rows", async () => {
    const { admin, clerk } = team;
    await saveView(admin, "/Order/-/summary?sum=freight&freight.min=1", { name: "<b>All</b>", shared: "on" });
    await saveView(admin, "/Order?shipTo.has=oslo", { name: "To Oslo", shared: "on", pinned: [] });
    await saveView(admin, "/Order?q=R1", { name: "Mine", pinned: [] });
    const listed = await clerk.get("/-/views");
    expect([listed.texts(".name"), listed.texts(".saved-views .quiet"), Object.keys(await readFigures(clerk))]).toEqual(
      [["<b>All</b>"], [], ["Freight"]],
    );

    await listed.form.save();
    const readPinned = async (user) => (await readFigures(user))["<b>All</b>"];
    expect([await readPinned(admin), await readPinned(clerk)]).toEqual([["12 Sum of freight"], ["7 Sum of freight"]]);

    const edits = (await admin.get("/-/views"))
      .$(".saved-views .quiet")
      .toArray()
      .map(({ attribs }) => attribs.href);
    const forge = async (path) => (await clerk.post(path, [...listed.form.formData, ["_delete", "on"]])).status;
    expect([await forge(edits[0]), await forge(edits[1]), await forge(`${edits[1]}/pin`)]).toEqual([403, 404, 404]);
    await (await admin.open(edits[0])).set({ shared: [] }).save();
    expect([await readPinned(admin), await readPinned(clerk)]).toEqual([["12 Sum of freight"], undefined]);
    for (const path of edits) await (await admin.open(path)).add("_delete", "on").save();
    expect([await readPinned(admin), (await admin.get("/-/views")).texts(".name")]).toEqual([undefined, []]);
  });

  test("saves one address once, needs a name, and keeps only the shared views of a removed user", async () => {
    const ann = await addSignedInUser(team.admin, "ann", "editor");
    const refused = await saveView(ann, "/Tag", { name: " ", shared: "on" });
    expect([refused.status, Object.keys(refused.errors), refused.form.get("shared")]).toEqual([422, ["name"], "on"]);
    for (const name of ["First", "Second"]) await saveView(ann, "/Tag", { name, shared: "on" });
    await saveView(ann, "/Product", { name: "Private" });
    expect((await ann.get("/-/views")).texts(".name")).toEqual(["Private", "Second"]);

    const user = (await team.admin.get("/-/users")).$("a:contains(ann)").attr("href");
    await new Form(await team.admin.get(`${user}/delete`)).save();
    expect((await team.admin.get("/-/views")).texts(".saved-views div")).toEqual(["Second List: Tags · Shared by ann"]);
  });
});

test.each(providers)(
  "a slow figure on %s does not hold the page up, and says that it was cut off",
  async (provider) => {
    shortenTimeLimits();
    const db = await createSlowView(provider);
    const app = await openWith(db, { dashboard: [{ label: "Pairs", model: "slow", sum: "amount" }] });
    const home = await app.user.get("/");
    expect([home.$(".pending a").attr("href"), home.texts(".tile-count")[0]]).toEqual([
      "/slow/-/summary?sum=amount",
      "300",
    ]);
    const [card, page] = await Promise.all([
      app.user.get(home.$(".pending").attr("data-source")),
      app.user.get("/slow/-/summary?sum=amount"),
    ]);
    const cutOff = [expect.stringContaining("cut off after 2 seconds")];
    expect([card.texts("p"), page.status, page.texts(".empty")]).toEqual([cutOff, 503, cutOff]);
  },
);

test("with nothing configured, the main tables of many come first, with charts, and the rest is folded away", async () => {
  const lookups = Array.from(
    { length: 40 },
    (_, index) => `CREATE TABLE a${index} (id INTEGER PRIMARY KEY, name TEXT);`,
  );
  const sales = Array.from({ length: 12 }, (_, index) => `(1, '2024-0${1 + (index % 2)}-10', 'open')`);
  const db = await createTables(
    "sqlite",
    `${lookups.join("")}
     CREATE TABLE shop (id INTEGER PRIMARY KEY, name TEXT);
     CREATE TABLE sale (id INTEGER PRIMARY KEY, shop_id INTEGER NOT NULL REFERENCES shop, sold DATE, status TEXT);
     CREATE TABLE line (id INTEGER PRIMARY KEY, sale_id INTEGER NOT NULL REFERENCES sale ON DELETE CASCADE);
     CREATE VIEW names AS SELECT name FROM shop;
     INSERT INTO shop VALUES (1, 'North'); INSERT INTO sale (shop_id, sold, status) VALUES ${sales};`,
  );
  const { user } = await open(db);
  const home = await user.get("/");
  expect([
    home.texts(".home h2 + .tiles .tile-label"),
    home.texts(".folded > summary"),
    home.texts("nav details:not([open]) summary"),
  ]).toEqual([
    ["Sales", "Shops"],
    ["Other tables 40", "Parts and links 1", "Database views 1"],
    ["Parts and links", "Database views"],
  ]);
  expect(await readFigures(user)).toEqual({
    "Sales by sold": ["12 Number of sales", "2024-01 6", "2024-02 6"],
    "Sales by status": ["12 Number of sales", "open 12"],
  });
});

test.each([
  [{ model: "itme" }, 'dashboard[0].model names "itme", but there is no such model. Did you mean "item"?'],
  [
    { model: "item", sum: "amuont" },
    'dashboard[0].sum names "amuont", but item has no such field. Did you mean "amount"?',
  ],
  [{ model: "item", sum: "name" }, 'dashboard[0] has "sum=name", which the summary of item does not take.'],
  [{ model: "item", filter: "amount.min=1&amount=2" }, 'dashboard[0] has "amount=2"'],
  [{ model: "item", filter: "amount.min=x" }, 'dashboard[0] has "amount.min=x"'],
  [{ model: "item", filter: "col=name&col=price" }, 'dashboard[0] has "col=price"'],
])("the figure %j is refused at the start", async (figure, message) => {
  const db = await createTables("sqlite", "CREATE TABLE item (id INTEGER PRIMARY KEY, name TEXT, amount INTEGER)");
  await expect(openWith(db, { dashboard: [{ label: "A", ...figure }] })).rejects.toThrow(message);
});
