import { Max } from "class-validator";
import { describe, expect, test } from "vitest";
import { deriveAmount, deriveTotal, invoices, sum } from "../fixtures/invoices.js";
import { providers } from "../support/drivers.js";
import { createTables, edit, openWith } from "../support/tables.js";
import { allRights, readRowChanges, undo, useTeam } from "../support/team.js";
import { importFile } from "../support/transfer.js";

class FolderRules {}
Max(5)(FolderRules.prototype, "size");

const models = {
  Invoice: {
    version: "version",
    fields: { total: { derive: deriveTotal } },
    actions: {
      double: {
        run: ({ tx, records }) =>
          tx.invoiceLine.updateMany({ where: { invoiceId: records[0].id }, data: { quantity: { multiply: 2 } } }),
      },
    },
  },
  InvoiceLine: {
    fields: { amount: { derive: deriveAmount } },
    hooks: {
      beforeSave: ({ after, set }) => after?.quantity === 100 && set({ price: 1 }),
      afterSave: ({ tx, after }) =>
        after?.quantity === 200 && tx.invoiceLine.update({ where: { id: after.id }, data: { price: 2 } }),
    },
  },
  Folder: {
    inline: ["children"],
    rules: FolderRules,
    fields: { size: { derive: ({ children }) => 1 + sum(children, "size") } },
  },
};
const roles = {
  packer: {
    can: ["view"],
    models: { InvoiceLine: { can: allRights, hidden: ["amount", "fees"], scope: () => ({ articleId: { not: 3 } }) } },
  },
  clerk: { can: allRights, models: { InvoiceLine: { scope: () => ({ articleId: { not: 3 } }) } } },
};

describe.each(providers)("derived values on %s", (provider) => {
  const team = useTeam(provider, invoices, { models, roles });
  const numbers = async (table, columns) => (await team.db.values(table, `id ${columns}`)).map((row) => Number(row[1]));
  const [totals, amounts] = [() => numbers("Invoice", "total"), () => numbers("InvoiceLine", "amount")];
  const save = async (path, values, user = team.admin) => (await user.open(path)).set(values).save();
  const addLine = (form, quantity) => form.fill("lines[new1]", { articleId: 2, quantity, price: 10 });

  test("follow the rows of the owner's form at every depth, and ignore a posted value", async () => {
    const form = await team.admin.open("/Invoice/1/edit");
    form.fill(form.row("quantity", 2), { quantity: 3, amount: 99 }).fill(form.row("charge", 1), { charge: 4 });
    const saved = await addLine(form, 2).set({ total: 99 }).save();
    expect([await amounts(), await totals()]).toEqual([
      [12, 20, 7, 20],
      [52, 7],
    ]);
    expect(await team.db.values("Invoice", "id version")).toEqual([
      [1, 2],
      [2, 1],
    ]);
    expect(readRowChanges(await team.admin.get("/Invoice/1/history"))[0]).toMatch(/Total.*25.*52/);
    await undo(saved);
    expect([await amounts(), await totals()]).toEqual([
      [8, 17, 7],
      [25, 7],
    ]);
  });

  test("are given to a new record, and come back with a deleted one", async () => {
    const form = (await team.admin.open("/Invoice/-/new")).set({ number: "N-3", clientId: 1, address: "x" });
    const { location } = await addLine(form, 3).submit();
    expect(await totals()).toEqual([25, 7, 30]);
    await undo(await (await team.admin.open(`${location}/delete`)).save());
    expect([await amounts(), await totals()]).toEqual([
      [8, 17, 7, 30],
      [25, 7, 30],
    ]);
  });

  test("follow a row that is changed, moved, added or deleted in its own form, and each undo", async () => {
    await save("/InvoiceLineFee/1/edit", { charge: 5 });
    expect([await amounts(), await totals()]).toEqual([
      [8, 21, 7],
      [29, 7],
    ]);
    expect((await team.db.values("Invoice", "id version"))[0]).toEqual([1, 2]);
    const moved = await save("/InvoiceLine/1/edit", { invoiceId: 2 });
    expect(await totals()).toEqual([21, 15]);
    await undo(moved);
    await save("/InvoiceLine/-/new", { invoiceId: 2, articleId: 1, quantity: 1, price: 3 });
    expect(await totals()).toEqual([29, 10]);
    const deleted = await save("/InvoiceLine/2/delete", {});
    expect(await totals()).toEqual([8, 10]);
    await undo(deleted);
    expect(await totals()).toEqual([29, 10]);
  });

  test("come after the hooks of the rows, and after an action's own code", async () => {
    for (const [quantity, total] of [
      [100, 117],
      [200, 417],
    ]) {
      await save("/Invoice/1/edit", { "lines[k1][quantity]": quantity });
      expect((await totals())[0]).toBe(total);
    }
    await (await team.admin.open("/Invoice/-/bulk?_do=action.double&_record=2")).set({ _apply: "on" }).save();
    expect([(await amounts())[2], (await totals())[1]]).toEqual([14, 14]);
  });

  test("follow bulk work, an import, and a cascade from another table", async () => {
    const asked = await team.admin.open("/InvoiceLine/-/bulk?_do=set.quantity&_key=1&_key=3");
    await (await asked.set({ quantity: 10 }).submit()).form.set({ _apply: "on" }).save();
    expect(await totals()).toEqual([57, 70]);
    await importFile(
      team.admin,
      "InvoiceLine",
      "id,invoiceId,articleId,quantity,price,amount\n1,1,1,1,4,0\n,2,1,2,3,0",
    );
    expect(await totals()).toEqual([21, 76]);
    const deleted = await save("/Article/1/delete", {});
    expect(await totals()).toEqual([17, 70]);
    await undo(deleted);
    expect(await totals()).toEqual([21, 76]);
  });

  test("follow the graph API, which ignores a stale total", async () => {
    const graphs = await team.host.graphs({ models });
    const original = await graphs.load("Invoice", { id: 1 });
    await graphs.save("InvoiceLine", { id: 2, quantity: 2 });
    expect(await totals()).toEqual([41, 7]);
    const lines = [...original.lines, { articleId: 2, quantity: 1, price: 0.1 }];
    const { entity } = await graphs.save("Invoice", { ...original, total: 25.1, lines }, { original });
    expect([Number(entity.total), await totals()]).toEqual([41.1, [41.1, 7]]);
  });

  test("are right, with no conflict, when two people each add a line", async () => {
    const [anna, ben] = [await team.admin.open("/Invoice/1/edit"), await team.admin.open("/Invoice/1/edit")];
    await addLine(anna, 1).save();
    const saved = await addLine(ben, 2).save();
    expect([await totals(), saved.notices.includes("Total")]).toEqual([[55, 7], false]);
  });

  test("are right when lines are saved at once through their own forms and their owner's", async () => {
    const forms = [];
    for (let quantity = 1; quantity <= 6; quantity++) {
      const own = await team.admin.open("/InvoiceLine/-/new");
      forms.push(own.set({ invoiceId: 1, articleId: 2, quantity, price: 1 }));
    }
    forms.push((await team.admin.open("/InvoiceLine/1/edit")).set({ quantity: 5 }));
    forms.push(addLine(await team.admin.open("/Invoice/1/edit"), 1));
    await Promise.all(forms.map((form) => form.save()));
    expect(await totals()).toEqual([25 + 21 + 12 + 10, 7]);
  });

  test("count what the user may not see, and need no right to the owner", async () => {
    await save("/InvoiceLine/1/edit", { quantity: 3 }, team.packer);
    expect(await totals()).toEqual([29, 7]);
    await save("/Invoice/1/edit", { "lines[k1][quantity]": 4 }, team.clerk);
    expect(await totals()).toEqual([33, 7]);
  });

  test("rise through a tree, and are held to the rules", async () => {
    await save("/Folder/-/new", { name: "Leaf", parentId: 3 });
    expect(await numbers("Folder", "size")).toEqual([4, 3, 2, 1]);
    const form = await team.admin.open("/Folder/1/edit");
    const refused = await form.fill("children[new1]", { name: "a" }).fill("children[new2]", { name: "b" }).submit();
    expect([refused.status, refused.notices]).toEqual([422, expect.stringContaining("must not be greater than 5")]);
  });

  test("stay as they are when nothing was changed", async () => {
    await team.db.query(`UPDATE "Invoice" SET total = 1`);
    await save("/Invoice/1/edit", {});
    expect(await totals()).toEqual([1, 1]);
  });
});

describe("a derived value", () => {
  const openOrders = async (derive: string) => {
    const db = await createTables(
      "sqlite",
      `CREATE TABLE maker (id INTEGER PRIMARY KEY, name TEXT); INSERT INTO maker VALUES (1, 'Ash');
      CREATE TABLE part (id INTEGER PRIMARY KEY, maker_id INTEGER REFERENCES maker, label TEXT, code VARCHAR(8) NOT NULL UNIQUE,
        net DECIMAL(6,2) NOT NULL, gross DECIMAL(6,2) NOT NULL CHECK (gross >= net));
      INSERT INTO part VALUES (1, 1, NULL, 'P1', 1, 2)`,
    );
    return { db, ...(await openWith(db, `{ models: { part: { fields: { ${derive} } } } }`)) };
  };

  test("can use a generated key and another derived value, and is written with its row", async () => {
    const app = await openOrders(`label: { derive: (part) => part.code + " at " + part.gross },
      code: { derive: async ({ id }) => "P" + id }, gross: { derive: ({ net }) => Number(net) * 3 }`);
    await (await app.user.open("/part/-/new")).set({ net: "0.1" }).save();
    await edit(app, "/part/1", { net: 50 });
    expect(await app.db.values("part", "id label code gross")).toEqual([
      [1, "P1 at 150", "P1", 150],
      [2, "P2 at 0.3", "P2", 0.3],
    ]);
  });

  test("stops the save if its column cannot hold it", async () => {
    const app = await openOrders(`gross: { derive: ({ net }) => net.times(1000) }`);
    const page = await edit(app, "/part/1", { net: 50 });
    expect([page.status, page.notices]).toEqual([
      422,
      expect.stringMatching(/Gross is worked out .* room for 4 digits/),
    ]);
    expect(await app.db.values("part", "net gross")).toEqual([[1, 2]]);
  });

  test("may not read a record whose changes would not reach it", async () => {
    const app = await openOrders(`label: { derive: (part) => part.maker.name }`);
    const page = await edit(app, "/part/1", { net: 2 });
    expect([page.status, page.form.get("net")]).toEqual([500, "2"]);
    expect(app.logged.join()).toContain('It reads \\"maker\\", which part does not own');
  });
});
