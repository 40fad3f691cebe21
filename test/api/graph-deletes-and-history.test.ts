import { describe, expect, onTestFinished, test } from "vitest";
import { ConflictError, NotFoundError } from "../../src/index.js";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { catchProblems, summarizeChanges, useGraphs } from "../support/graphs.js";
import { prepareStateFolder } from "../support/servers.js";
import { omitUpdatedAt, readRowChanges, undo } from "../support/team.js";

describe.each(providers)("graphs that are deleted, read further or kept in the history, on %s", (provider) => {
  const { host, open, load, save, values, lines } = useGraphs(provider);
  const orderIds = async () => (await values("Order", "id")).flat();

  test("a delete removes what the record owns, and runs the hooks of each row", async () => {
    const calls = [];
    const hooks = (model) => ({
      beforeSave: ({ action }) => void calls.push(`${action} ${model}`),
      afterCommit: () => void calls.push(`committed ${model}`),
    });
    const graphs = await host.graphs({
      models: { Order: { hooks: hooks("Order") }, OrderLine: { hooks: hooks("line") } },
    });
    expect(summarizeChanges(await graphs.delete("Order", { id: 2 }, { dryRun: true }))).toContain("delete OrderLine");
    expect(await orderIds()).toEqual([1, 2]);

    calls.length = 0;
    await graphs.delete("Order", { reference: "R2" });
    expect(calls.sort()).toEqual(["committed Order", "committed line", "delete Order", "delete line"]);
    expect([await orderIds(), await values("Shipment", "id", `"orderId" = 2`)]).toEqual([[1], []]);
    await expect(graphs.delete("Order", { id: 2 })).rejects.toBeInstanceOf(NotFoundError);
  });

  test("a delete is stopped by a reference, a hook, or a change since the original", async () => {
    const beforeSave = ({ refuse }) => refuse("Kept for good.");
    const guarded = await host.graphs({ models: { Order: { hooks: { beforeSave } } } });
    expect(await catchProblems(guarded.delete("Order", { id: 1 }))).toEqual(["rule"]);
    expect(await catchProblems((await open()).delete("Customer", { id: 1 }))).toHaveLength(1);

    const original = await load("Order", { id: 1 });
    await host.db.query(`UPDATE "OrderLine" SET "quantity" = 11 WHERE "quantity" = 10`);
    await expect((await open()).delete("Order", { id: 1 }, { original })).rejects.toBeInstanceOf(ConflictError);
    expect([await orderIds(), await values("Customer", "id")]).toEqual([
      [1, 2],
      [[1], [2]],
    ]);
  });

  test("include adds records that are read and never written", async () => {
    const original = await load("Order", { id: 1 }, { include: ["customer.contacts", "currency", "lines.product"] });
    expect(original).toMatchObject({
      customer: { name: "Acme", contacts: [{ name: "Ann" }, { name: "Bob" }] },
      currency: { id: 1 },
      lines: [{ product: { name: "Anvil" } }, { product: { name: "Bucket" } }, { product: { name: "Chain" } }],
    });
    expect((await load("Order", { id: 2 }, { include: ["currency"] })).currency).toBeNull();

    const [first, second, third] = original.lines;
    const edited = {
      ...original,
      customerId: 2,
      lines: [{ ...first, quantity: 11, product: { ...first.product, name: "forged" } }, second, third],
    };
    expect(summarizeChanges(await save("Order", edited, { original }))).toEqual([
      "update Order customerId",
      "update OrderLine quantity",
    ]);
    expect([(await lines())[0], await values("Product", "name", `"id" = 1`)]).toEqual([[1, 11], [["Anvil"]]]);
    await expect(load("Order", { id: 1 }, { include: ["lines.prodct"] })).rejects.toThrow('Did you mean "product"?');
  });

  test("with a state, the admin shows saves and deletes and undoes them, and shows no rolled-back one", async () => {
    const graphs = await host.graphs({ state: prepareStateFolder(host.db.folder) });
    onTestFinished(() => graphs.close());
    const { user } = await host.mount(shop.config);
    const before = omitUpdatedAt(await host.db.dump());

    await graphs.save("Order", { id: 1, shipTo: "Bonn" }, { user: { id: 7, name: "ann" } });
    await graphs.save("Order", { id: 1, shipTo: "dry" }, { dryRun: true });
    const rolledBack = host.prisma.$transaction(async (tx) => {
      await graphs.save("Order", { id: 1, shipTo: "rolled back" }, { tx });
      throw new Error("stop");
    });
    await expect(rolledBack).rejects.toThrow("stop");
    const edits = await user.get("/Order/1/history");
    expect([readRowChanges(edits), edits.html.includes("ann")]).toEqual([[expect.stringMatching(/Oslo.*Bonn/)], true]);
    await undo(edits);

    const deleted = await host.prisma.$transaction((tx) => graphs.delete("Order", { id: 1 }, { tx }));
    await deleted.afterCommit();
    const history = await user.get("/-/history");
    expect([await orderIds(), history.html.includes("graph API")]).toEqual([[2], true]);
    await undo(history);
    expect(omitUpdatedAt(await host.db.dump())).toEqual(before);
  });
});
