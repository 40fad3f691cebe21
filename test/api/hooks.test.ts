import { IsOptional, MinLength, ValidateBy } from "class-validator";
import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { studio } from "../fixtures/studio.js";
import { providers } from "../support/drivers.js";
import { useHost } from "../support/host.js";

const rule = (name, validate, message) => ValidateBy({ name, validator: { validate, defaultMessage: () => message } });

class ProjectRules {
  constructor(readonly context) {}
}
MinLength(6)(ProjectRules.prototype, "name");
IsOptional()(ProjectRules.prototype, "internal");
rule(
  "after",
  (last, { object }) => last >= object.firstDay,
  "It cannot end before it starts.",
)(ProjectRules.prototype, "lastDay");
rule(
  "within",
  (tasks, { object }) => object.budget.gte(tasks.reduce((sum, { hours }) => sum + hours, 0)),
  "Over budget.",
)(ProjectRules.prototype, "tasks");
rule(
  "known",
  async (name, { object }) => (await object.context.tx.person.count({ where: { name } })) > 0,
  "Nobody has that name.",
)(ProjectRules.prototype, "owner");

describe.each(providers)("a class of rules on %s", (provider) => {
  const host = useHost(provider, studio);
  const open = async (path) =>
    (host.user ??= (await host.mount({ models: { Project: { rules: ProjectRules } } })).user).open(path);

  test("reports its errors on the fields, with their labels, together with the schema's errors", async () => {
    const page = await (await open("/Project/-/new")).set({ name: "Tiny", owner: "Nemo", firstDay: 10 }).submit();
    expect(page.errors).toEqual({
      name: "Name must be longer than or equal to 6 characters.",
      code: "This is required.",
      lastDay: "It cannot end before it starts.",
      owner: "Nobody has that name.",
    });
    await page.form.set({ name: "Big enough", code: "N1", owner: "Ann", lastDay: 10 }).save();
    expect(await host.db.values("Project", "name", "code = 'N1'")).toEqual([["Big enough"]]);
  });

  test("accepts a stored value that breaks a rule until that field is changed", async () => {
    await (await open("/Project/2/edit")).set({ budget: 30 }).save();
    expect(Object.keys((await (await open("/Project/2/edit")).set({ name: "Dam" }).submit()).errors)).toEqual(["name"]);
  });

  test("validates the merged record, so two changes that are each valid can be refused together", async () => {
    const [first, second] = [await open("/Project/1/edit"), await open("/Project/1/edit")];
    await first.set({ lastDay: 4 }).save();
    const page = await second.set({ firstDay: 6 }).submit();
    expect([page.status, page.errors]).toEqual([422, { lastDay: "It cannot end before it starts." }]);
  });

  test("sees the rows that the record owns, when only one of them changes", async () => {
    const form = await open("/Project/1/edit");
    expect((await form.fill(form.row("title", "Draw"), { hours: 6 }).submit()).texts(".row-error")).toEqual([
      "Over budget.",
    ]);
  });
});

describe.each(providers)("hooks on %s", (provider) => {
  const host = useHost(provider, shop);
  let hooks = {};
  const forwardHooks = (model) =>
    Object.fromEntries(
      ["beforeSave", "afterSave", "afterCommit"].map((name) => [name, (event) => hooks[model]?.[name]?.(event)]),
    );
  const models = {
    Order: { hooks: forwardHooks("Order"), fields: { shipTo: { readOnly: true } } },
    OrderLine: { hooks: forwardHooks("OrderLine") },
  };
  async function open(path, given) {
    hooks = given;
    host.app ??= await host.mount({ models });
    return host.app.user.open(path);
  }
  const rename = (tx) => tx.product.update({ where: { id: 1 }, data: { name: "Lowered" } });

  test("get the user, the graph before and after, and the change set with generated keys", async () => {
    const seen = [];
    const note =
      (moment) =>
      ({ action, user, before, after, changes }) =>
        seen.push([
          moment,
          action,
          user.name,
          before.lines.length,
          after.lines.length,
          after.tags,
          changes.map((each) => [each.model, each.action, each.fields, each.after?.id]),
        ]);
    const form = await open("/Order/1/edit", {
      Order: { beforeSave: note("before"), afterSave: note("after"), afterCommit: note("commit") },
    });
    await form
      .set({ rush: "on", tags: [4] })
      .remove(form.row("quantity", 30))
      .fill("shipments[new1]", { code: "S9" })
      .save();
    const [[id]] = await host.db.values("Shipment", "id", "code = 'S9'");
    const changes = (key) => [
      ["Order", "update", ["rush"], 1],
      ["OrderLine", "delete", [], undefined],
      ["Shipment", "create", ["orderId", "code"], key],
    ];
    expect(seen).toEqual(
      [
        ["before", undefined],
        ["after", id],
        ["commit", id],
      ].map(([moment, key]) => [moment, "update", "admin", 3, 2, [{ id: 4 }], changes(key)]),
    );
  });

  test("cannot make a save look done by catching an error that ended the transaction", async () => {
    const before = await host.db.dump();
    // On PostgreSQL any error aborts the transaction. Elsewhere a deadlock or a trigger does, which ROLLBACK simulates.
    const afterSave = ({ tx }) =>
      tx.$executeRawUnsafe(provider === "postgresql" ? "SELECT 1 / 0" : "ROLLBACK").catch(() => {});
    const page = await (await open("/OrderLine/1,1/delete", { OrderLine: { afterSave } })).submit();
    expect([page.status, host.app.logged.at(-1)]).toEqual([500, expect.stringContaining("had ended the transaction")]);
    expect(await host.db.dump()).toEqual(before);
  });

  test("do not run when nothing is written", async () => {
    const fail = () => expect.unreachable();
    const form = await open("/Order/1/edit", {
      Order: { beforeSave: fail, afterSave: fail },
      OrderLine: { beforeSave: fail },
    });
    expect((await form.save()).notices).toBe("There was nothing to save.");
  });

  test("can set a field that the form cannot edit, on a new record and when only a line changes", async () => {
    const settingHooks = {
      Order: { beforeSave: ({ set, user, action }) => set({ shipTo: `${user.name} ${action}` }) },
    };
    await (await open("/Order/-/new", settingHooks)).set({ reference: "R3", customerId: 1 }).save();
    const form = await open("/Order/1/edit", settingHooks);
    await form.fill(form.row("quantity", 10), { quantity: 11 }).save();
    expect(await host.db.values("Order", "reference shipTo")).toEqual([
      ["R1", "admin update"],
      ["R2", "Rome"],
      ["R3", "admin create"],
    ]);
  });

  test("of an owned model run for each of its rows, in the parent's form and in their own", async () => {
    const refusingHooks = {
      OrderLine: {
        beforeSave: ({ after, refuse }) => after.quantity > 50 && refuse(`${after.quantity} is <too many>`, "quantity"),
      },
    };
    const form = await open("/Order/1/edit", refusingHooks);
    const rows = [form.row("quantity", 10), form.row("quantity", 30)];
    expect((await form.fill(rows[0], { quantity: 51 }).fill(rows[1], { quantity: 52 }).submit()).errors).toEqual({
      [`${rows[0]}[quantity]`]: "51 is <too many>",
      [`${rows[1]}[quantity]`]: "52 is <too many>",
    });
    expect((await (await open("/OrderLine/1,1/edit", refusingHooks)).set({ quantity: 53 }).submit()).errors).toEqual({
      quantity: "53 is <too many>",
    });
  });

  test("of a parent can report an error on a field of one of its rows", async () => {
    const form = await open("/Order/1/edit", {
      Order: { afterSave: ({ changes, refuse }) => refuse("Not that one.", "product", changes[0]) },
    });
    const row = form.row("quantity", 20);
    expect((await form.fill(row, { quantity: 21 }).submit()).errors).toEqual({
      [`${row}[productId]`]: "Not that one.",
    });
  });

  test("can refuse the removal of the last line, or delete the order with it", async () => {
    const removeLastLine = async (Order) => {
      const form = await open("/Order/2/edit", { Order });
      return form.remove(form.row("quantity", 99)).submit();
    };
    const refused = await removeLastLine({
      beforeSave: ({ after, refuse }) => after.lines.length === 0 && refuse("Keep one line.", "lines"),
    });
    expect([
      refused.status,
      refused.texts(".row-error"),
      await host.db.values("OrderLine", "quantity", `"orderId" = 2`),
    ]).toEqual([422, ["Keep one line."], [[99]]]);
    const deleted = await removeLastLine({
      afterSave: ({ tx, after }) => after.lines.length === 0 && tx.order.delete({ where: { id: after.id } }),
    });
    expect([deleted.location, (await deleted.follow()).notices, await host.db.values("Order", "id")]).toEqual([
      "/admin/Order",
      expect.stringContaining("Deleted order"),
      [[1]],
    ]);
  });

  test.each([
    ["the database refuses a statement", 0, undefined, 422],
    ["a later hook refuses", 11, ({ refuse }) => refuse("No."), 422],
    [
      "a later hook refuses and swallows its own refusal",
      11,
      async ({ refuse }) => (async () => refuse("No."))().catch(() => {}),
      422,
    ],
    [
      "a later hook's own write breaks a constraint",
      11,
      ({ tx }) => tx.order.update({ where: { id: 1 }, data: { reference: "R2" } }),
      422,
    ],
    ["a later hook loses a connection of its own", 11, () => Promise.reject(new Error("connect ECONNREFUSED")), 500],
  ])(
    "a hook's writes are rolled back, and the after-commit hook never runs, when %s",
    async (_name, quantity, afterSave, status) => {
      const before = await host.db.dump();
      const calls = [];
      const beforeSave = ({ tx }) => calls.push("before") && rename(tx);
      const form = await open("/Order/1/edit", {
        Order: { beforeSave, afterSave, afterCommit: () => calls.push("commit") },
      });
      const row = form.row("quantity", 10);
      const page = await form.fill(row, { quantity }).submit();
      expect([page.status, page.form.get(`${row}[quantity]`), calls, await host.db.dump()]).toEqual([
        status,
        String(quantity),
        ["before"],
        before,
      ]);
    },
  );

  test("the after-commit hook sees the commit from outside, runs once for a replay, and cannot fail the save", async () => {
    const seen = [];
    async function afterCommit() {
      seen.push(...(await host.db.values("Order", "freight", "id = 1")));
      throw new Error("The mail server is down");
    }
    const form = (await open("/Order/1/edit", { Order: { afterCommit } })).set({ freight: 6 });
    expect([(await form.submit()).status, (await form.submit()).status, seen]).toEqual([303, 303, [[6]]]);
    expect(host.app.logged.join()).toContain("The mail server is down");
  });

  test("can refuse a delete, and the confirmation page shows the reason", async () => {
    const form = await open("/Order/2/delete", {
      Order: { beforeSave: ({ action, before, refuse }) => refuse(`No ${action} of ${before.reference}.`) },
    });
    expect([(await form.submit()).notices, await host.db.values("Order", "id")]).toEqual([
      "No delete of R2.",
      [[1], [2]],
    ]);
  });
});
