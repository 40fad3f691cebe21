import { Decimal, JsonNull } from "@prisma/client/runtime/client";
import { describe, expect, test } from "vitest";
import { ConflictError, NotFoundError, ValidationError } from "../../src/index.js";
import { shop } from "../fixtures/shop.js";
import { studio } from "../fixtures/studio.js";
import { providers } from "../support/drivers.js";
import { useHost } from "../support/host.js";

const summary = ({ changes }) =>
  changes.map(({ model, action, fields }) => `${action} ${model} ${action === "update" ? fields : ""}`.trim());
const failure = (promise) =>
  promise.then(
    () => expect.unreachable(),
    (error) => error,
  );
const problems = async (promise) => {
  const error = await failure(promise);
  expect(error).toBeInstanceOf(ValidationError);
  return error.problems.map(({ path, code }) => `${path} ${code}`.trim());
};

describe.each(providers)("graphs on %s", (provider) => {
  const host = useHost(provider, shop);
  const open = async () => (host.api ??= await host.graphs());
  const load = async (...args) => (await open()).load(...args);
  const save = async (...args) => (await open()).save(...args);
  const values = (...args) => host.db.values(...args);
  const lines = () => values("OrderLine", "productId quantity", `"orderId" = 1`);

  describe("loading", () => {
    test("gives all that a record owns and its links, as Prisma would, by any unique constraint", async () => {
      const order = await load("Order", { reference: "R1" });
      const include = { lines: { include: { remarks: true } }, shipments: { include: { parcels: true } }, tags: true };
      expect(order).toEqual(await host.prisma.order.findUnique({ where: { id: 1 }, include }));
      expect(await load("Shop", { code: "north" })).toEqual(
        await host.prisma.shop.findFirst({ include: { products: true } }),
      );
    });

    test("never cuts a collection short", async () => {
      await host.db.insert(
        "Contact",
        Array.from({ length: 2100 }, (_, index) => ({ customerId: 2, name: `n${index}` })),
      );
      expect((await load("Customer", { id: 2 })).contacts).toHaveLength(2101);
    });

    test("tells a missing record from a wrong question", async () => {
      expect(await failure(load("Order", { id: 9 }))).toEqual(new NotFoundError("Order", { id: 9 }));
      await expect(load("Ordre", { id: 1 })).rejects.toThrow('Did you mean "Order"?');
      await expect(load("Order", { shipTo: "Oslo" })).rejects.toThrow("loaded by { id } or { reference }");
    });
  });

  describe("a single record", () => {
    test("is created with its generated key and defaults, and updated in one field", async () => {
      const { entity } = await save("Order", { reference: "R3", customerId: 1, shipTo: "Bern" });
      expect(entity).toMatchObject({ id: expect.any(Number), rush: false, lines: [], tags: [] });
      expect(summary(await save("Order", { id: entity.id, freight: new Decimal("2.5") }))).toEqual([
        "update Order freight",
      ]);
      expect(await values("Order", "shipTo freight", "reference = 'R3'")).toEqual([["Bern", 2.5]]);
    });

    test("is not written when nothing differs, even after a trip through JSON", async () => {
      const [original, before] = [await load("Order", { id: 1 }), await host.db.dump()];
      const copy = () => JSON.parse(JSON.stringify(original));
      expect([await save("Order", copy(), { original: copy() }), await save("Order", copy())].map(summary)).toEqual([
        [],
        [],
      ]);
      expect(await host.db.dump()).toEqual(before);
    });

    test("with a key of its own is created or updated, and with a counted one must exist", async () => {
      expect([
        summary(await save("Shop", { code: "south", name: "S" })),
        summary(await save("Shop", { code: "south", name: "T" })),
      ]).toEqual([["create Shop"], ["update Shop name"]]);
      expect(summary(await save("OrderLine", { orderId: 1, productId: 2, quantity: 3 }))).toEqual([
        "update OrderLine quantity",
      ]);
      expect(await failure(save("Tag", { id: 77, name: "x" }))).toBeInstanceOf(NotFoundError);
    });

    test("cannot be its own original, and cannot carry what would be dropped without a word", async () => {
      const original = await load("Order", { id: 1 });
      await expect(save("Order", original, { original })).rejects.toThrow("Edit a copy");
      await expect(save("Order", {}, { orignal: original })).rejects.toThrow('Did you mean "original"?');
      expect(await problems(save("Order", { id: 1, shipto: "x", invoices: [], rush: "yes", lines: {} }))).toEqual([
        "rush wrongType",
        "lines wrongType",
        "shipto unknownField",
        "invoices notInAggregate",
      ]);
    });
  });

  describe("owned collections", () => {
    test("are made to match the list: changed, added and removed at once, with untouched rows unwritten", async () => {
      const result = await save("Order", {
        id: 1,
        lines: [{ productId: 1 }, { productId: 3, quantity: 31 }, { productId: 4, quantity: 40 }],
      });
      expect(summary(result)).toEqual([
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
      await save("Shipment", {
        id: 2,
        parcels: [
          { id: 4, position: 2 },
          { id: 2, position: 1 },
        ],
      });
      expect((await parcels()).slice(2).map(([, , id]) => id)).toEqual([2, 4]);
    });

    test("take no row of another record, none twice, and no empty one for a blank", async () => {
      const before = await host.db.dump();
      expect(await failure(save("Order", { id: 1, shipments: [{ id: 3, code: "XX" }] }))).toEqual(
        new NotFoundError("Shipment", { id: 3 }, "shipments[0]"),
      );
      expect(await problems(save("Order", { id: 1, shipments: [{ id: 1 }, { id: 1 }] }))).toEqual([
        "shipments[1] repeated",
      ]);
      expect(await problems(save("Customer", { id: 2, contacts: [{}] }))).toEqual(["contacts[0].name required"]);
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

    test("is created with its owner, and may be null all the way down", async () => {
      const { entity } = await save("User", { name: "New", membership: { seats: 1 }, address: null, role: null });
      expect(entity).toMatchObject({ membership: { userId: entity.id }, address: null, roleId: null });
    });
  });

  describe("references and links", () => {
    test("a reference is set, replaced and cleared, by key or by object, and the other row is never written", async () => {
      const set = async (edit) => [
        summary(await save("User", { id: 2, ...edit })),
        await values("User", "roleId", "id = 2"),
      ];
      expect([
        await set({ role: { id: 1, name: "renamed" } }),
        await set({ roleId: 2 }),
        await set({ role: null }),
      ]).toEqual([1, 2, null].map((id) => [["update User roleId"], [[id]]]));
      expect(await values("Role", "name", "id = 1")).toEqual([["root"]]);
    });

    test("a stale object beside a changed key gives way, and two that disagree are refused", async () => {
      await save("Order", { id: 1, customerId: 2, customer: { id: 1 } });
      expect(await values("Order", "customerId", "id = 1")).toEqual([[2]]);
      expect(await problems(save("User", { id: 1, roleId: 2, role: { id: 3 } }))).toEqual(["role mismatchedReference"]);
      expect(await problems(save("Order", { id: 1, currency: { code: "XXX" } }))).toEqual([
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

    test("a clash, at any depth, says where it is and what each side has", async () => {
      const original = await load("Order", { id: 1 });
      await save("Order", {
        id: 1,
        lines: [
          { productId: 1, quantity: 11 },
          { productId: 3, quantity: 31 },
        ],
      });
      const error = await failure(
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

    test("a record that is gone is missing, and is not brought back", async () => {
      const original = await load("Shop", { code: "north" });
      await host.db.script(`DELETE FROM "ShopProduct"; DELETE FROM "Shop"`);
      expect([
        await failure(save("Shop", { ...original, name: "x" }, { original })),
        await values("Shop", "code"),
      ]).toEqual([expect.any(NotFoundError), []]);
    });

    test("without the original, an old or empty version is a conflict, on the root and under it", async () => {
      expect((await save("Ticket", { id: 1, version: 4, steps: [] })).entity.version).toBe(5);
      for (const version of [4, null]) {
        expect(await failure(save("Ticket", { id: 1, version, title: "x" }))).toBeInstanceOf(ConflictError);
      }
      const nested = await host.graphs({ models: { Parcel: { version: "weight" } } });
      expect(
        (await failure(nested.save("Shipment", { id: 2, parcels: [{ id: 4, weight: 0 }] }))).conflicts[0].path,
      ).toBe("parcels[0].weight");
    });
  });

  describe("transactions", () => {
    test("a save joins the caller's, and goes with it", async () => {
      const [before, graphs] = [await host.db.dump(), await open()];
      const work = host.prisma.$transaction(async (tx) => {
        await graphs.save("Order", { id: 1, lines: [] }, { tx });
        throw new Error(`${(await graphs.load("Order", { id: 1 }, { tx })).lines.length} lines`);
      });
      await expect(work).rejects.toThrow("0 lines");
      expect(await host.db.dump()).toEqual(before);
    });

    test("a save that the database refuses halfway undoes its own part, and the caller's goes on", async () => {
      const graphs = await open();
      await host.prisma.$transaction(async (tx) => {
        await tx.tag.create({ data: { name: "E" } });
        expect(await problems(graphs.save("Order", { id: 1, lines: [{ productId: 4, quantity: 0 }] }, { tx }))).toEqual(
          [expect.stringMatching(/^lines\[0\].* refused$/)],
        );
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
      expect([await failure(work), (await lines())[0]]).toEqual([expect.any(ConflictError), [1, 11]]);
    });

    test("a dry run gives the result and leaves no trace", async () => {
      const before = await host.db.dump();
      const result = await save("Order", { id: 1, lines: [{ productId: 4, quantity: 4 }] }, { dryRun: true });
      expect([result.entity.lines.length, result.changes.length, await host.db.dump()]).toEqual([1, 6, before]);
    });
  });
});

describe.each(providers)("graphs with options, on %s", (provider) => {
  const host = useHost(provider, studio);

  test("values are exact: NULL and empty text, line ends, JSON's null, bytes and large numbers", async () => {
    const graphs = await host.graphs({ locale: "de", models: { Note: { fields: { words: { hidden: true } } } } });
    const given = {
      words: " a\r\nb\n",
      aside: null,
      data: { list: [1, null] },
      file: new Uint8Array([0, 255]),
      serial: 9007199254740993n,
    };
    const { entity } = await graphs.save("Note", given);
    expect([entity, await host.prisma.note.findFirst()]).toEqual(Array(2).fill({ ...given, id: expect.any(String) }));
    const original = (await graphs.save("Note", { id: entity.id, words: "", aside: "", data: JsonNull })).entity;
    expect(summary(await graphs.save("Note", { ...original, serial: "5" }, { original }))).toEqual([
      "update Note serial",
    ]);
    expect([
      await host.prisma.note.count({ where: { words: "", aside: "", data: { equals: JsonNull } } }),
      (await graphs.save("Note", {})).entity.aside,
    ]).toEqual([1, "usual"]);
  });

  test("an associated one-to-many gains and loses rows, which keep all else that they have", async () => {
    const graphs = await host.graphs({ models: { Project: { links: ["people"] } } });
    const { entity } = await graphs.save("Project", {
      name: "N",
      code: "N1",
      owner: "o",
      people: [{ id: 2, name: "changed" }, { id: 3 }],
    });
    await graphs.save("Project", { id: 1, people: [] });
    expect(await host.db.values("Person", "name projectId")).toEqual([
      ["Ann", null],
      ["Bo", entity.id],
      ["Cy", entity.id],
    ]);
  });

  test("hooks, limits and soft deletes hold, and the after-commit hook waits for the caller's commit", async () => {
    const calls = [];
    const beforeSave = ({ set, user, after, refuse }) => {
      if (after.name === "Boom") throw new RangeError("own");
      return after.name === "No" ? refuse("Not that.", "name") : set({ owner: user?.name ?? "nobody" });
    };
    const Project = {
      fields: { tasks: { minRows: 1 } },
      hooks: { beforeSave, afterCommit: ({ after }) => calls.push(after.owner) },
    };
    const graphs = await host.graphs({ models: { Project, Task: { softDelete: "removed" } } });
    expect([
      await problems(graphs.save("Project", { id: 1, name: "No" })),
      await problems(graphs.save("Project", { id: 1, tasks: [] })),
    ]).toEqual([["name rule"], ["tasks tooFewRows"]]);
    await expect(graphs.save("Project", { id: 1, name: "Boom" })).rejects.toThrow(RangeError);
    await graphs.save("Project", { id: 1, name: "Dry" }, { dryRun: true });
    await graphs.save("Project", { id: 1, tasks: [{ id: 2 }] });
    const joined = await host.prisma.$transaction((tx) =>
      graphs.save("Project", { id: 1, name: "Next" }, { tx, user: { id: "7", name: "eve" } }),
    );
    expect([calls, await host.db.values("Task", "id removed")]).toEqual([
      ["nobody"],
      [
        [1, 1],
        [2, 0],
      ],
    ]);
    await joined.afterCommit();
    expect(calls).toEqual(["nobody", "eve"]);
  });
});
