import { beforeAll, describe, expect, test } from "vitest";
import { config, rows, tables } from "../fixtures/office.js";
import { shop } from "../fixtures/shop.js";
import { studio } from "../fixtures/studio.js";
import { useSqlite } from "../support/sqlite-site.js";
import { allRights, addSignedInUser, openUndoPreview, useTeam } from "../support/team.js";

describe("scopes on a SQLite file that another program wrote", () => {
  const app = useSqlite(tables, rows, config);
  const users = {};
  beforeAll(async () => {
    for (const role of ["own", "frozen", "tenant"]) users[role] = await addSignedInUser(app.user, role, role);
  });
  const titles = async (path) => (await users.own.get(path)).texts("td.title");

  test("filter by numbers and Booleans, and set those values on a new record", async () => {
    await (await users.own.open("/person/-/new")).set({ name: "Di" }).save();
    expect([await titles("/person"), await app.db.values("person", "org active", "name = 'Di'")]).toEqual([
      ["Ann", "Di"],
      [[1, 1]],
    ]);
  });

  test("apply to a model with inheritScope, and to a row with two optional parents through the one that is set", async () => {
    await (await users.own.open("/post/1/edit")).fill("memo[new1]", { title: "More" }).save();
    expect([await titles("/payment"), await titles("/memo")]).toEqual([["By Ann"], ["Of Ann", "Of a post", "More"]]);
  });

  test("set the scope default of a checkbox in an inline row", async () => {
    await (
      await users.own.open("/post/1/edit")
    )
      .fill("remark[new1]", { author: 1 })
      .add("_has", "remark[new1][pinned]")
      .save();
    expect(await app.db.values("remark", "pinned", "author = 1")).toEqual([[1]]);
  });

  test("show a deleted row's history only to users whose scope matched its values", async () => {
    await (await app.user.open("/person/3/delete")).save();
    expect([
      (await users.tenant.get("/person/3/history")).status,
      (await users.own.get("/person/3/history")).status,
    ]).toEqual([200, 404]);
  });

  test("make both sides of a read-only one-to-many link read-only", async () => {
    await (await users.frozen.open("/person/2/edit")).set({ boss: "", status: "seen" }).save();
    expect(await app.db.values("person", "boss status", "id = 2")).toEqual([[1, "seen"]]);
  });
});

describe("rights to a join table and to a hidden one-to-one", () => {
  const role = (models) => ({ can: allRights, models });
  const team = useTeam("sqlite", shop, {
    roles: {
      reader: role({ ShopProduct: { can: ["view"] } }),
      blind: role({ ShopProduct: { can: [] }, Address: { can: [] } }),
      frozen: role({ Shop: { readOnly: ["products"] } }),
      hidden: role({ Shop: { hidden: ["products"] } }),
    },
  });

  test.each([
    ["reader", 200],
    ["blind", 403],
    ["frozen", 200],
    ["hidden", 403],
  ])("stop the role %s from changing the link from either side", async (name, status) => {
    const [before, user] = [await team.db.dump(), team[name]];
    await (await user.open("/Shop/north/edit")).set({ products: [3] }).save();
    await (await user.open("/Product/4/edit")).set({ shops: "north" }).save();
    expect([
      (await user.get("/ShopProduct/-/new")).status,
      (await user.get("/ShopProduct")).status,
      await team.db.dump(),
    ]).toEqual([403, status, before]);
    expect((await user.get("/Shop/north")).html.includes("Anvil")).toBe(status === 200);
  });

  test("refuse a delete that would leave the one-to-one behind", async () => {
    expect([
      (await (await team.blind.open("/User/1/delete")).submit()).status,
      await team.db.values("User", "id"),
    ]).toEqual([403, [[1], [2]]]);
  });
});

describe("rights with soft deletes and hooks", () => {
  const afterSave = ({ tx, action, after, user }) =>
    action === "create" && tx.person.create({ data: { name: user.name, projectId: after.id } });
  const team = useTeam("sqlite", studio, {
    models: { Project: { softDelete: "deletedAt", hooks: { afterSave } } },
    roles: {
      mender: { can: ["view", "update"] },
      member: { can: allRights, models: { Project: { scope: ({ name }) => ({ people: { some: { name } } }) } } },
    },
  });

  test("a role that may not create is not offered to bring a record back", async () => {
    const form = (await team.mender.open("/Project/1/edit")).set({ name: "Mine" });
    const deleted = await (await team.admin.open("/Project/1/delete")).save();
    const page = await form.submit();
    const answer = page.$(".side input").attr();
    expect([page.texts(".side-label").length, answer.value]).toEqual([1, expect.stringMatching(/^theirs/)]);
    // A conflict answer is not tied to a user, so the restricted user can post one copied from the administrator's
    // form.
    await (await openUndoPreview(deleted)).form.save();
    const theirs = (await team.admin.open("/Project/1/edit")).set({ name: "Theirs" });
    await (await team.admin.open("/Project/1/delete")).save();
    const mine = (await theirs.submit()).form.choose("mine").get(answer.name);
    expect([
      (await page.form.set({ [answer.name]: mine }).submit()).status,
      await team.db.values("Project", "id", `"deletedAt" IS NULL`),
    ]).toEqual([403, [[2]]]);
  });

  test("a hook can put a new record into the scope", async () => {
    await (await team.member.open("/Project/-/new")).set({ name: "New", code: "N", owner: "x" }).save();
    expect((await team.member.get("/Project")).texts("td.title")).toEqual(["New"]);
  });
});
