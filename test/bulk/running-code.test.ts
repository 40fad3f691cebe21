import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useTeam } from "../support/team.js";

describe.each(providers)("an action that runs code in the transaction, on %s", (provider) => {
  const runs = [];
  const invoice = {
    fields: { outcome: { optional: true } },
    change: () => ({ rush: true }),
    async run({ tx, records, input, user, refuse }) {
      runs.push([user.name, records.map(({ rush }) => rush), await tx.order.count({ where: { rush: true } })]);
      await tx.invoice.createMany({ data: records.map(({ id }) => ({ orderId: id })) });
      if (input.outcome === "refuse") refuse("The books are closed.");
      if (input.outcome === "throw") throw new Error("internal detail");
    },
  };
  const table = provider === "mysql" ? "`Tag`" : '"Tag"';
  const rename = { run: ({ tx }) => tx.$executeRawUnsafe(`UPDATE ${table} SET name = 'raw' WHERE id = 1`) };
  const team = useTeam(provider, shop, { models: { Order: { actions: { invoice, rename } } } });
  const preview = async (outcome = "") =>
    (await team.admin.open("/Order/-/bulk?_do=action.invoice&_key=1&_key=2")).set({ outcome }).submit();
  const confirm = (page) => page.form.set({ _apply: "on" }).submit();

  test("runs once, after the changes, and neither for the preview nor for a replay", async () => {
    const page = await preview();
    expect([runs, page.texts("main")[0]]).toEqual([[], expect.stringContaining("cannot be undone")]);
    await (await confirm(page)).follow();
    await confirm(page);
    expect(runs).toEqual([["admin", [false, false], 2]]);
    expect(await team.db.values("Invoice", "orderId")).toEqual([[1], [2]]);
  });

  test.each([
    ["refuse", 422, true],
    ["throw", 500, false],
  ])("leaves nothing behind when it is to %s", async (outcome, status, isExplained) => {
    const before = await team.db.dump();
    const page = await confirm(await preview(outcome));
    expect([page.status, /books are closed|internal detail/.test(page.html)]).toEqual([status, isExplained]);
    expect(await team.db.dump()).toEqual(before);
  });

  test("is in the history even if Regraft changed no row, and has no undo", async () => {
    const saved = await (await confirm(await team.admin.get("/Order/-/bulk?_do=action.rename&_record=1"))).follow();
    const history = await team.admin.get("/-/history?size=1");
    expect([await team.db.values("Tag", "name", `"id" = 1`), history.texts("main")[0]]).toEqual([
      [["raw"]],
      expect.stringContaining("Rename"),
    ]);
    expect([saved, history].map((page) => page.$("a[href$='/undo']").length)).toEqual([0, 0]);

    const entry = history.$("a.when").attr("href");
    expect((await team.admin.get(`${entry}/undo`)).$("main form[method=post]")).toHaveLength(0);
  });
});
