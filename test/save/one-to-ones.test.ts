import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";

describe.each(providers)("owned one-to-ones on %s", (provider) => {
  const app = useSite(provider, shop);

  test("a failed second insert leaves neither row, and the next save works", async () => {
    const before = await app.db.dump();
    const form = (await app.user.open("/User/-/new")).set({ name: "Wim" }).fill("membership[new1]", { seats: 0 });
    const page = await form.submit();
    expect([page.status, Object.keys(page.errors)]).toEqual([422, ["membership[new1][seats]"]]);
    expect(await app.db.dump()).toEqual(before);

    await page.form.fill("membership[new1]", { seats: 2 }).save();
    expect(
      await app.db.query(
        `SELECT "seats" FROM "User" u JOIN "Membership" m ON m."userId" = u."id" WHERE "name" = 'Wim'`,
      ),
    ).toEqual([{ seats: 2 }]);
  });

  describe.each([
    {
      side: "child",
      relation: "membership",
      table: "Membership",
      field: "seats",
      old: 3,
      next: 4,
      on: `o."userId" = u."id"`,
    },
    {
      side: "parent",
      relation: "address",
      table: "Address",
      field: "city",
      old: "Bergen",
      next: "Turku",
      on: `o."id" = u."addressId"`,
    },
  ])("with the foreign key on the $side", ({ relation, table, field, old, next, on }) => {
    /** Every row of the owned table, with its owner. */
    const owned = async () =>
      (
        await app.db.query(`SELECT u."name", o."${field}" FROM "${table}" o LEFT JOIN "User" u ON ${on} ORDER BY 1`)
      ).map(Object.values);

    test("one is added", async () => {
      await (await app.user.open("/User/2/edit")).fill(`${relation}[new1]`, { [field]: next }).save();
      expect(await owned()).toEqual([
        ["Una", old],
        ["Vic", next],
      ]);
    });

    test("one is created with its parent", async () => {
      await (
        await app.user.open("/User/-/new")
      )
        .set({ name: "Wim" })
        .fill(`${relation}[new1]`, { [field]: next })
        .save();
      expect(await owned()).toEqual([
        ["Una", old],
        ["Wim", next],
      ]);
    });

    test("one is edited", async () => {
      const form = await app.user.open("/User/1/edit");
      expect(await app.captureWrites(() => form.fill(form.row(field, old), { [field]: next }).save())).toHaveLength(1);
      expect(await owned()).toEqual([["Una", next]]);
    });

    test("one is replaced", async () => {
      const page = await (await app.user.open("/User/1/edit")).press(`add:${relation}`);
      expect(
        await app.captureWrites(() => page.form.fill(`${relation}[new1]`, { [field]: next }).save()),
      ).toContainEqual(expect.stringMatching(/^DELETE/));
      expect(await owned()).toEqual([["Una", next]]);
    });

    test("one is removed", async () => {
      const form = await app.user.open("/User/1/edit");
      await form.remove(form.row(field, old)).save();
      expect(await owned()).toEqual([]);
      expect(await app.db.values("User", "name")).toEqual([["Una"], ["Vic"]]);
    });

    test("one is deleted with its parent", async () => {
      await (await app.user.open("/User/1/delete")).save();
      expect(await owned()).toEqual([]);
    });

    test("a second one is refused", async () => {
      const page = await (await app.user.open("/User/1/edit")).fill(`${relation}[new1]`, { [field]: next }).submit();
      expect([page.status, page.notices]).toEqual([422, expect.stringContaining("There can be only one")]);
      expect(await owned()).toEqual([["Una", old]]);
    });
  });
});
