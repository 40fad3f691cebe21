import { describe, expect, test } from "vitest";
import { ConflictError, NotFoundError } from "../../src/index.js";
import { providers } from "../support/drivers.js";
import { catchRejection, catchProblems, useGraphs } from "../support/graphs.js";

describe.each(providers)("graphs with concurrent writers, on %s", (provider) => {
  const { host, open, load, save, values, lines } = useGraphs(provider);

  describe("stale graphs", () => {
    test("with the original, others' changes are kept, and only rows that it holds can be removed", async () => {
      const original = await load("Order", { id: 1 });
      await save("Order", {
        id: 1,
        freight: 9,
        lines: [...original.lines, { productId: 5, quantity: 5 }],
        tags: [...original.tags, { id: 4 }],
      });
      const { entity } = await save("Order", { ...original, shipTo: "Bern", lines: [], tags: [] }, { original });
      expect([entity.shipTo, String(entity.freight), await lines(), await values("_OrderToTag", "B")]).toEqual([
        "Bern",
        "9",
        [[5, 5]],
        [[4]],
      ]);
      await save("Order", { lines: [] }, { original: { id: 1 } });
      expect(await lines()).toEqual([[5, 5]]);
    });

    test("a conflict at any depth reports its path and the values of base, mine and theirs", async () => {
      const original = await load("Order", { id: 1 });
      await save("Order", {
        id: 1,
        lines: [
          { productId: 1, quantity: 11 },
          { productId: 3, quantity: 31 },
        ],
      });
      const error = await catchRejection(
        save(
          "Order",
          {
            lines: [
              { productId: 1, quantity: 12 },
              { productId: 2, quantity: 22 },
            ],
          },
          { original },
        ),
      );
      expect(error).toBeInstanceOf(ConflictError);
      expect(error.conflicts).toMatchObject([
        { path: "lines[0].quantity", kind: "field", base: 10, mine: 12, theirs: 11 },
        { path: "lines[1]", kind: "gone" },
        { path: "lines", kind: "kept" },
      ]);
      expect(await lines()).toEqual([
        [1, 11],
        [3, 31],
      ]);
    });

    test("saving a deleted record throws NotFoundError and does not recreate it", async () => {
      const original = await load("Shop", { code: "north" });
      await host.db.script(`DELETE FROM "ShopProduct"; DELETE FROM "Shop"`);
      expect([
        await catchRejection(save("Shop", { ...original, name: "x" }, { original })),
        await values("Shop", "code"),
      ]).toEqual([expect.any(NotFoundError), []]);
    });

    test("without the original, an old or empty version is a conflict, on the root and under it", async () => {
      expect((await save("Ticket", { id: 1, version: 4, steps: [] })).entity.version).toBe(5);
      for (const version of [4, null]) {
        expect(await catchRejection(save("Ticket", { id: 1, version, title: "x" }))).toBeInstanceOf(ConflictError);
      }
      const nested = await host.graphs({ models: { Parcel: { version: "weight" } } });
      expect(
        (await catchRejection(nested.save("Shipment", { id: 2, parcels: [{ id: 4, weight: 0 }] }))).conflicts[0].path,
      ).toBe("parcels[0].weight");
    });
  });

  describe("transactions", () => {
    test("a save joins the caller's transaction, and is rolled back with it", async () => {
      const [before, graphs] = [await host.db.dump(), await open()];
      const work = host.prisma.$transaction(async (tx) => {
        await graphs.save("Order", { id: 1, lines: [] }, { tx });
        throw new Error(`${(await graphs.load("Order", { id: 1 }, { tx })).lines.length} lines`);
      });
      await expect(work).rejects.toThrow("0 lines");
      expect(await host.db.dump()).toEqual(before);
    });

    test("a save that the database refuses halfway is rolled back, and the caller's transaction continues", async () => {
      const graphs = await open();
      await host.prisma.$transaction(async (tx) => {
        await tx.tag.create({ data: { name: "E" } });
        expect(
          await catchProblems(graphs.save("Order", { id: 1, lines: [{ productId: 4, quantity: 0 }] }, { tx })),
        ).toEqual([expect.stringMatching(/^lines\[0\].* refused$/)]);
        await tx.tag.create({ data: { name: "F" } });
      });
      expect([(await values("Tag", "name")).length, (await lines()).length]).toEqual([6, 3]);
    });

    test.skipIf(provider === "sqlite")("a caller's earlier snapshot never hides someone else's change", async () => {
      const graphs = await open();
      const work = host.prisma.$transaction(async (tx) => {
        const original = await graphs.load("Order", { id: 1 }, { tx });
        await host.db.query(`UPDATE "OrderLine" SET quantity = 11 WHERE quantity = 10`);
        await graphs.save(
          "Order",
          { lines: original.lines.map((line) => ({ ...line, quantity: 1 })) },
          { original, tx },
        );
      });
      expect([await catchRejection(work), (await lines())[0]]).toEqual([expect.any(ConflictError), [1, 11]]);
    });

    test("saves that share a transaction run one at a time, so a failed one rolls back no other", async () => {
      const graphs = await open();
      const results = await host.prisma.$transaction((tx) =>
        Promise.allSettled([
          graphs.save("Order", { id: 1, lines: [{ productId: 1, quantity: -1 }] }, { tx }),
          graphs.save("Customer", { id: 2, name: "B" }, { tx }),
          graphs.save("Customer", { id: 1, name: "A" }, { tx }),
        ]),
      );
      expect([results.map(({ status }) => status), await values("Customer", "name")]).toEqual([
        ["rejected", "fulfilled", "fulfilled"],
        [["A"], ["B"]],
      ]);
    });

    test("a hook can save in the transaction that its own save has joined, on a client with extensions", async () => {
      const prisma = host.prisma.$extends({});
      const afterSave = ({ tx }) => graphs.save("Tag", { id: 1, name: "Z" }, { tx });
      const graphs = await host.graphs({ prisma, models: { Customer: { hooks: { afterSave } } } });
      await prisma.$transaction((tx) => graphs.save("Customer", { id: 2, name: "B" }, { tx }));
      expect(await values("Tag", "name", "id = 1")).toEqual([["Z"]]);
    });

    test("a save starts its own transaction when tx is a plain client", async () => {
      const before = await host.db.dump();
      await save("Customer", { id: 1, name: "Dry" }, { tx: host.prisma, dryRun: true });
      await catchRejection(save("Order", { id: 1, lines: [{ productId: 4, quantity: 0 }] }, { tx: host.prisma }));
      expect(await host.db.dump()).toEqual(before);
    });

    test("a dry run returns the result and writes nothing", async () => {
      const before = await host.db.dump();
      const result = await save("Order", { id: 1, lines: [{ productId: 4, quantity: 4 }] }, { dryRun: true });
      expect([result.entity.lines.length, result.changes.length, await host.db.dump()]).toEqual([1, 6, before]);
    });
  });
});
