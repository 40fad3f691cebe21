import { Decimal } from "@prisma/client/runtime/client";
import { describe, expect, test } from "vitest";
import { NotFoundError } from "../../src/index.js";
import { providers } from "../support/drivers.js";
import { catchRejection, catchProblems, summarizeChanges, useGraphs } from "../support/graphs.js";

describe.each(providers)("graphs on %s", (provider) => {
  const { host, load, save, values, lines } = useGraphs(provider);

  describe("loading", () => {
    test("returns a record's owned rows and links as Prisma would, by any unique constraint", async () => {
      const order = await load("Order", { reference: "R1" });
      const include = { lines: { include: { remarks: true } }, shipments: { include: { parcels: true } }, tags: true };
      expect(order).toEqual(await host.prisma.order.findUnique({ where: { id: 1 }, include }));
      expect(await load("Shop", { code: "north" })).toEqual(
        await host.prisma.shop.findFirst({ include: { products: true } }),
      );
    });

    test("never truncates a collection", async () => {
      await host.db.insert(
        "Contact",
        Array.from({ length: 2100 }, (_, index) => ({ customerId: 2, name: `n${index}` })),
      );
      expect((await load("Customer", { id: 2 })).contacts).toHaveLength(2101);
    });

    test("throws different errors for a missing record, an unknown model and a non-unique filter", async () => {
      expect(await catchRejection(load("Order", { id: 9 }))).toEqual(new NotFoundError("Order", { id: 9 }));
      await expect(load("Ordre", { id: 1 })).rejects.toThrow('Did you mean "Order"?');
      await expect(load("Order", { shipTo: "Oslo" })).rejects.toThrow("loaded by { id } or { reference }");
    });
  });

  describe("a single record", () => {
    test("is created with its generated key and defaults, and updated in one field", async () => {
      const { entity } = await save("Order", { reference: "R3", customerId: 1, shipTo: "Bern" });
      expect(entity).toMatchObject({ id: expect.any(Number), rush: false, lines: [], tags: [] });
      expect(summarizeChanges(await save("Order", { id: entity.id, freight: new Decimal("2.5") }))).toEqual([
        "update Order freight",
      ]);
      expect(await values("Order", "shipTo freight", "reference = 'R3'")).toEqual([["Bern", 2.5]]);
    });

    test("is not written when nothing differs, even after a trip through JSON", async () => {
      const [original, before] = [await load("Order", { id: 1 }), await host.db.dump()];
      const copy = () => JSON.parse(JSON.stringify(original));
      expect(
        [await save("Order", copy(), { original: copy() }), await save("Order", copy())].map(summarizeChanges),
      ).toEqual([[], []]);
      expect(await host.db.dump()).toEqual(before);
    });

    test("is created or updated by a natural key, and must exist if given an auto-increment key", async () => {
      expect([
        summarizeChanges(await save("Shop", { code: "south", name: "S" })),
        summarizeChanges(await save("Shop", { code: "south", name: "T" })),
      ]).toEqual([["create Shop"], ["update Shop name"]]);
      expect(summarizeChanges(await save("OrderLine", { orderId: 1, productId: 2, quantity: 3 }))).toEqual([
        "update OrderLine quantity",
      ]);
      expect(await catchRejection(save("Tag", { id: 77, name: "x" }))).toBeInstanceOf(NotFoundError);
    });

    test("is refused if it is the same object as its original, or has unknown or mistyped properties", async () => {
      const original = await load("Order", { id: 1 });
      await expect(save("Order", original, { original })).rejects.toThrow("Edit a copy");
      await expect(save("Order", {}, { orignal: original })).rejects.toThrow('Did you mean "original"?');
      expect(await catchProblems(save("Order", { id: 1, shipto: "x", invoices: [], rush: "yes", lines: {} }))).toEqual([
        "rush wrongType",
        "lines wrongType",
        "shipto unknownField",
        "invoices notInAggregate",
      ]);
    });
  });

  describe("edits that could be lost silently", () => {
    test("an edit through a shallow copy is refused", async () => {
      const original = await load("Order", { id: 1 });
      const edited = { ...original, shipTo: "Bern" };
      edited.lines[0].quantity = 77;
      await expect(save("Order", edited, { original })).rejects.toThrow("shallow copy");
    });

    test("a key that is given as an object finds its row, and a null id makes a new one", async () => {
      const result = await save("Order", {
        id: 1,
        lines: [
          { product: { id: 1 }, quantity: 11, remarks: [{ id: 1 }, { id: null, words: "w" }] },
          { productId: 2 },
          { productId: 3 },
        ],
      });
      expect(summarizeChanges(result)).toEqual(["update OrderLine quantity", "create Remark"]);
    });

    test("a move to another level, a new generated key and the key of an owned one-to-one are refused", async () => {
      expect(await catchProblems(save("Role", { id: 1, children: [{ id: 2, children: [] }, { id: 3 }] }))).toEqual([
        "children[1] otherLevel",
      ]);
      expect(await catchProblems(save("Tag", { id: 55 }, { original: { id: 1 } }))).toEqual(["id notWritable"]);
      expect(await catchProblems(save("User", { id: 1, addressId: null }))).toEqual(["addressId notWritable"]);
    });

    test("a reversed list is the same however often it is saved with its original", async () => {
      const original = await load("Shipment", { id: 1 });
      for (const round of [1, 2]) {
        const { entity } = await save("Shipment", { parcels: original.parcels.toReversed() }, { original });
        expect([round, entity.parcels.map(({ label }) => label)]).toEqual([round, ["c", "b", "a"]]);
      }
    });

    test("an original without a collection is no conflict, and cannot remove that collection's rows", async () => {
      await save("Contract", { title: "Next" }, { original: await host.prisma.contract.findFirst() });
      const original = await host.prisma.order.findFirst({ where: { id: 1 }, include: { lines: true } });
      expect([
        await catchProblems(save("Order", { lines: [] }, { original })),
        await values("Contract", "title"),
      ]).toEqual([["notInOriginal"], [["Next"]]]);
    });

    test("the change set has the new updatedAt value", async () => {
      const { entity, changes } = await save("Order", { id: 1, shipTo: "Bern" });
      expect([changes[0].after.updatedAt, entity.updatedAt.getFullYear() > 2020]).toEqual([entity.updatedAt, true]);
    });
  });

  describe("owned collections", () => {
    test("are made to match the list: changed, added and removed at once, with untouched rows unwritten", async () => {
      const result = await save("Order", {
        id: 1,
        lines: [{ productId: 1 }, { productId: 3, quantity: 31 }, { productId: 4, quantity: 40 }],
      });
      expect(summarizeChanges(result)).toEqual([
        "delete OrderLine",
        "delete Remark",
        "update OrderLine quantity",
        "create OrderLine",
      ]);
      expect([await lines(), await values("Remark", "words")]).toEqual([
        [
          [1, 10],
          [3, 31],
          [4, 40],
        ],
        [["on ten"]],
      ]);
    });

    test.each([
      [undefined, 3],
      [[], 0],
      [null, 0],
    ])("given as %j leave %d rows", async (given, count) => {
      await save("Order", { id: 1, shipTo: "Bern", lines: given });
      expect(await lines()).toHaveLength(count);
    });

    test("are created three tiers deep, each row under its own parent, with keys in the result and the changes", async () => {
      const shipments = ["T1", "T2"].map((code) => ({ code, parcels: [{ label: `${code}a` }, { label: `${code}b` }] }));
      const { entity, changes } = await save("Order", {
        reference: "R3",
        customerId: 1,
        shipTo: "x",
        shipments,
        lines: [{ productId: 1, quantity: 1, remarks: [{ words: "w" }] }],
      });
      expect(
        entity.shipments.map(({ id, parcels }) =>
          parcels.map((each) => [each.shipmentId === id, each.position, each.label]),
        ),
      ).toEqual(
        ["T1", "T2"].map((code) => [
          [true, 1, `${code}a`],
          [true, 2, `${code}b`],
        ]),
      );
      expect(changes.filter(({ model }) => model === "Parcel").map(({ after }) => after)).toEqual(
        entity.shipments.flatMap(({ parcels }) => parcels),
      );
      expect(await values("Remark", "orderId productId", "words = 'w'")).toEqual([[entity.id, 1]]);
    });

    test("are changed on the third tier, reordered by the list or by numbers, and moved between parents", async () => {
      const parcels = () => values("Parcel", "shipmentId position id weight");
      await save("Order", {
        id: 1,
        shipments: [
          { id: 1, parcels: [{ id: 3 }, { id: 1, weight: 9 }] },
          { id: 2, parcels: [{ id: 4 }, { id: 2 }] },
        ],
      });
      expect((await parcels()).map(([shipment, , id, weight]) => [shipment, id, weight])).toEqual([
        [1, 3, 1],
        [1, 1, 9],
        [2, 4, 1],
        [2, 2, 1],
      ]);
      const original = await load("Shipment", { id: 2 });
      const renumbered = {
        id: 2,
        parcels: [
          { id: 4, position: 2 },
          { id: 2, position: 1 },
        ],
      };
      expect(await catchProblems(save("Shipment", renumbered))).toEqual(["parcels twoOrders"]);
      await save("Shipment", renumbered, { original });
      expect((await parcels()).slice(2).map(([, , id]) => id)).toEqual([2, 4]);
    });

    test("refuse another record's row, a repeated row, and an empty object that lacks required fields", async () => {
      const before = await host.db.dump();
      expect(await catchRejection(save("Order", { id: 1, shipments: [{ id: 3, code: "XX" }] }))).toEqual(
        new NotFoundError("Shipment", { id: 3 }, "shipments[0]"),
      );
      expect(await catchProblems(save("Order", { id: 1, shipments: [{ id: 1 }, { id: 1 }] }))).toEqual([
        "shipments[1] repeated",
      ]);
      expect(await catchProblems(save("Customer", { id: 2, contacts: [{}] }))).toEqual(["contacts[0].name required"]);
      expect(await host.db.dump()).toEqual(before);
    });
  });

  describe("an owned one-to-one", () => {
    test.each([
      ["membership", "Membership", "seats", [5, 6]],
      ["address", "Address", "city", ["Bern", "Riga"]],
    ])("%s is added, edited and removed", async (name, table, field, [first, second]) => {
      const before = await values(table, field);
      const { entity } = await save("User", { id: 2, [name]: { [field]: first } });
      const edited = await save("User", { id: 2, [name]: { [field]: second } });
      expect(edited.entity[name]).toEqual({ ...entity[name], [field]: second });
      expect([(await save("User", { id: 2, [name]: null })).entity[name], await values(table, field)]).toEqual([
        null,
        before,
      ]);
    });

    test("is created with its owner, and optional relations may be null", async () => {
      const { entity } = await save("User", { name: "New", membership: { seats: 1 }, address: null, role: null });
      expect(entity).toMatchObject({ membership: { userId: entity.id }, address: null, roleId: null });
    });
  });

  describe("references and links", () => {
    test("a reference is set, replaced and cleared, by key or by object, and the other row is never written", async () => {
      const set = async (edit) => [
        summarizeChanges(await save("User", { id: 2, ...edit })),
        await values("User", "roleId", "id = 2"),
      ];
      expect([
        await set({ role: { id: 1, name: "renamed" } }),
        await set({ roleId: 2 }),
        await set({ role: null }),
      ]).toEqual([1, 2, null].map((id) => [["update User roleId"], [[id]]]));
      expect(await values("Role", "name", "id = 1")).toEqual([["root"]]);
    });

    test("a changed foreign key overrides a stale related object, and two changes that disagree are refused", async () => {
      const edited = { id: 1, customerId: 2, customer: { id: 1 } };
      expect(await catchProblems(save("Order", edited))).toEqual(["customer disagreeing"]);
      await save("Order", edited, { original: await load("Order", { id: 1 }) });
      expect(await values("Order", "customerId", "id = 1")).toEqual([[2]]);
      expect(await catchProblems(save("User", { id: 1, roleId: 2, role: { id: 3 } }))).toEqual(["role disagreeing"]);
      expect(await catchProblems(save("Order", { id: 1, currency: { code: "XXX" } }))).toEqual([
        "currencyCode missingReference",
      ]);
    });

    test("rows may share a reference, at any tier, and may point back at their owner", async () => {
      const [role, user] = [{ name: "boss", owner: { id: 1, name: "changed" } }, await values("User", "id name")];
      await save("Role", {
        ...role,
        children: [{ name: "a", owner: role.owner, parent: role, children: [{ name: "b", owner: role.owner }] }],
      });
      expect([await values("Role", "name", `"ownerId" = 1`), await values("User", "id name")]).toEqual([
        [["a"], ["b"], ["boss"]],
        user,
      ]);
    });

    test("links are added and removed, implicit or through a join table, and linked rows are left as they are", async () => {
      const tags = await values("Tag", "id name");
      const { changes } = await save("Order", { id: 1, tags: [{ id: 3, name: "changed" }, { id: 4 }, { id: 4 }] });
      expect(changes[0].links).toEqual({ tags: { added: [{ id: 4 }], removed: [{ id: 1 }, { id: 2 }] } });
      await save("Shop", { code: "north", products: [{ productId: 2 }, { product: { id: 5 } }] });
      expect([
        await values("_OrderToTag", "B"),
        await values("ShopProduct", "productId"),
        await values("Tag", "id name"),
      ]).toEqual([[[3], [4]], [[2], [5]], tags]);
    });

    test("a removal that others still refer to is refused, with their count", async () => {
      await host.db.insert("Booking", [{ seatId: 1 }]);
      await expect(save("Bench", { id: 1, seats: [] })).rejects.toThrow(
        "1 Booking still refers to a removed BenchSeat.",
      );
    });
  });
});
