import { describe, expect, test } from "vitest";
import { deriveAmount, deriveTotal, invoices, sum } from "../fixtures/invoices.js";
import { providers } from "../support/drivers.js";
import { serveForms } from "../support/own-forms.js";
import { createTables, openWith } from "../support/tables.js";
import { allRights, readFullResponse, undo, useTeam } from "../support/team.js";
import { importFile, readErrors, upload } from "../support/transfer.js";

let count = 0;
const models = {
  Invoice: {
    fields: {
      number: { default: ({ user }) => `${user.name}-${++count}` },
      address: { suggest: async ({ row }) => row.client.address },
      site: { where: ({ row }) => ({ clientId: row.clientId }) },
      vatId: { required: true, visible: ({ row }) => row.abroad },
      scan: { visible: ({ row }) => row.notes.length > 0 },
      labels: { where: { name: { not: "Old" } } },
      total: { derive: deriveTotal },
    },
    computed: {
      $margin: {
        include: ["lines.article"],
        value: ({ lines }) =>
          sum(
            lines.map((line) => line.article),
            "cost",
          ),
      },
    },
  },
  InvoiceLine: {
    fields: {
      article: { where: { retired: false } },
      quantity: { default: () => 1 },
      price: { suggest: ({ row }) => row.article?.price },
      rebate: { suggest: ({ record }) => record.client?.rebate },
      amount: { derive: deriveAmount },
    },
  },
};
const roles = {
  buyer: { can: allRights, models: { Article: { hidden: ["price"] }, Client: { hidden: ["rebate"] } } },
  clerk: {
    can: allRights,
    models: {
      Article: { hidden: ["cost"], scope: () => ({ id: { not: 4 } }) },
      Client: { hidden: ["address"] },
      Site: { scope: () => ({ id: { not: 2 } }) },
      InvoiceLine: { readOnly: ["price"] },
    },
  },
};

const ask = async (form, _action = "live:", more = {}) => {
  const page = await form.page.visitor.post(
    form.action,
    [...form.formData, ...Object.entries({ _action, ...more })],
    {},
    form.multipart,
  );
  return JSON.parse(page.$("[data-regraft-answer]").attr("data-regraft-answer") ?? page.html);
};
const refresh = async (form) => (await form.press("refresh:")).form;
const optionsOf = (page, name) => page.texts(`select[name="${name}"] option`);

describe.each(providers)("live forms on %s", (provider) => {
  const team = useTeam(provider, invoices, { models, roles });
  const lines = async (where = `"invoiceId" > 2`) =>
    (await team.db.values("InvoiceLine", "articleId quantity price rebate amount", where)).map((row) =>
      row.map(Number),
    );
  const newInvoice = async (user = team.admin) =>
    (await user.open("/Invoice/-/new")).set({ clientId: 2 }).fill("lines[new1]", { articleId: 2 });

  test("a new record starts with its defaults, and Save fills in what Refresh would have shown", async () => {
    const [direct, refreshed] = [await newInvoice(), await refresh(await newInvoice())];
    expect([direct.get("number"), direct.get("lines[new1][quantity]")]).toEqual([
      expect.stringMatching(/^admin-\d+$/),
      "1",
    ]);
    expect(["address", "lines[new1][price]", "lines[new1][rebate]"].map((name) => refreshed.get(name))).toEqual([
      "Quay 2",
      "7",
      "10",
    ]);
    expect(refreshed.page.texts(".totals .field")).toEqual(["Total 7", "Margin 4.125"]);
    for (const form of [direct, refreshed]) await form.save();
    expect(await lines()).toEqual([
      [2, 1, 7, 10, 7],
      [2, 1, 7, 10, 7],
    ]);
    expect(await team.db.values("Invoice", "number address", "id > 2")).toEqual(
      [direct, refreshed].map((form) => [form.get("number"), "Quay 2"]).sort(),
    );
  });

  test("a suggestion follows until it is typed over, and what was shown is what is saved", async () => {
    let form = await refresh(await newInvoice());
    form = await refresh(form.fill("lines[new1]", { articleId: 1 }).set({ address: "Mine" }));
    expect(form.get("lines[new1][price]")).toBe("5");
    await team.db.query(`UPDATE "Article" SET price = 6`);
    await form.set({ clientId: 1 }).save();
    expect([await lines(), await team.db.values("Invoice", "address", "id > 2")]).toEqual([
      [[1, 1, 5, 0, 5]],
      [["Mine"]],
    ]);
  });

  test("a row that holds only defaults and suggestions is not saved", async () => {
    const form = await refresh((await team.admin.open("/Invoice/-/new")).set({ clientId: 2 }));
    expect(form.get("lines[new1][rebate]")).toBe("10");
    await form.save();
    expect([await lines(), await team.db.values("Invoice", "address", "id > 2")]).toEqual([[], [["Quay 2"]]]);
  });

  test("a stored value gives way only when the user changes what it is suggested from", async () => {
    const before = await team.db.dump();
    await (await team.admin.open("/Invoice/1/edit")).save();
    expect(await team.db.dump()).toEqual(before);
    const form = await refresh(
      (await team.admin.open("/Invoice/1/edit")).fill("lines[k1]", { articleId: 2, quantity: 3 }),
    );
    expect([form.get("lines[k1][price]"), form.get("lines[k2][price]"), form.get("address")]).toEqual([
      "7",
      "16",
      "Back door",
    ]);
    await form.fill("lines[k1]", { articleId: 1 }).save();
    expect(await lines("id = 1")).toEqual([[1, 3, 4, 0, 12]]);
  });

  test("a function gets the same record in a row's own form", async () => {
    await (await team.admin.open("/InvoiceLine/-/new")).set({ invoiceId: 2, articleId: 1 }).save();
    expect(await lines("id > 3")).toEqual([[1, 1, 5, 10, 5]]);
  });

  test("a copy keeps the original's values, and an import takes defaults but no suggestions", async () => {
    await team.db.query(`UPDATE "InvoiceLine" SET price = 3`);
    await (await team.admin.open("/Invoice/2/edit")).set({ number: "Copy", _then: "copy" }).save();
    expect(await lines()).toEqual([[2, 1, 3, 0, 3]]);
    await importFile(team.admin, "InvoiceLine", "invoiceId,articleId,price\n2,4,8");
    expect(await lines(`"articleId" = 4`)).toEqual([[4, 1, 8, 0, 8]]);
  });

  test("the script is told the totals, the suggestions, what is visible and what can be picked", async () => {
    const form = (await team.admin.open("/Invoice/1/edit")).set({ clientId: 2, abroad: "on" });
    const answer = await ask(
      form.fill("lines[k1]", { quantity: 10 }).remove("lines[k2]").fill("lines[new1]", { articleId: 2 }),
    );
    expect(answer.texts).toMatchObject({ total: "47", "lines[k1][amount]": "40", "lines[new1][amount]": "7" });
    expect([answer.fills.address.text, answer.fills["lines[new1][price]"].text, answer.visible]).toEqual([
      "Quay 2",
      "7",
      { vatId: true, scan: false },
    ]);
    expect(answer.lists[answer.options.siteId]).toEqual([{ value: "3", label: "Bolt Yard" }]);
    expect(await ask(form.set({ clientId: 1 }), "choices:siteId", { _search: "sou" })).toEqual([
      { value: "2", label: "Acme South" },
    ]);
    expect((await ask(form.fill("lines[k1]", { quantity: "ten" }))).texts.total).toBe("");
    expect(await lines("id = 1")).toEqual([[1, 2, 4, 0, 8]]);
  });

  test("a picker offers what `where` allows and the stored record, and nothing else can be saved", async () => {
    const page = await team.admin.get("/Invoice/1/edit");
    expect([
      optionsOf(page, "lines[k1][articleId]"),
      optionsOf(page, "lines[k2][articleId]"),
      optionsOf(page, "siteId"),
      page.texts(".links .chip"),
    ]).toEqual([
      ["Nail", "Screw", "Washer"],
      ["Rivet", "Nail", "Screw", "Washer"],
      ["", "Acme North", "Acme South"],
      ["Urgent"],
    ]);
    const before = await team.db.dump();
    const refused = await page.form
      .set({ siteId: 3, labels: [2] })
      .fill("lines[k1]", { articleId: 3 })
      .submit();
    expect(Object.entries(refused.errors)).toEqual(
      ["siteId", "labels", "lines[k1][articleId]"].map((name) => [
        name,
        "That record cannot be chosen here. Choose another.",
      ]),
    );
    expect(await team.db.dump()).toEqual(before);
    const saved = await page.form.set({ clientId: 2 }).fill("lines[k2]", { quantity: 2, articleId: 3 }).save();
    expect([
      await team.db.values("Invoice", "clientId siteId", "id = 1"),
      (await lines("id = 2"))[0].slice(0, 2),
    ]).toEqual([[[2, 1]], [3, 2]]);
    await undo(saved);
  });

  test("`where` holds for an import and a search, but not for a list's filter or an undo", async () => {
    const preview = await upload(team.admin, "InvoiceLine", "id,articleId\n1,3");
    expect(readErrors(preview).map((row) => row.at(-1))).toEqual([
      "That record cannot be chosen here. Choose another.",
    ]);
    const search = async (query) =>
      JSON.parse((await team.admin.get(`/InvoiceLine/-/choices/article?${query}q=riv`)).html);
    expect([await search("offered&"), (await search("")).length]).toEqual([[], 1]);
    await undo(await (await team.admin.open("/InvoiceLine/2/edit")).set({ articleId: 1 }).save());
    expect(await lines("id = 2")).toEqual([[3, 1, 16, 0, 17]]);
  });

  test("a field that is not visible is neither required nor written, and keeps its text in the form", async () => {
    const vatId = () => team.db.values("Invoice", "abroad vatId", "id = 1");
    const form = await refresh((await team.admin.open("/Invoice/1/edit")).set({ vatId: "X1", notes: "a" }));
    expect([form.get("vatId"), form.page.$(".field[hidden] [name=vatId]").length]).toEqual(["X1", 1]);
    await form.save();
    expect(await vatId()).toEqual([[0, null]]);
    const refused = await (await team.admin.open("/Invoice/1/edit")).set({ abroad: "on" }).submit();
    expect(refused.errors).toEqual({ vatId: "This is required." });
    await refused.form.set({ vatId: "X2" }).save();
    expect(await vatId()).toEqual([[1, "X2"]]);
  });

  test("an edit to a field that someone else's change has hidden is refused, not dropped", async () => {
    await team.db.query(`UPDATE "Invoice" SET abroad = ?, "vatId" = 'old'`, true);
    const form = await team.admin.open("/Invoice/1/edit");
    await team.db.query(`UPDATE "Invoice" SET abroad = ?`, false);
    const refused = await form.set({ vatId: "new" }).submit();
    expect([refused.errors.vatId, refused.form.get("vatId")]).toEqual([
      expect.stringContaining("does not apply"),
      "new",
    ]);
    expect(readErrors(await upload(team.admin, "Invoice", "id,vatId\n1,new"))[0].at(-1)).toContain("does not apply");
  });

  test("an untouched total shows what is stored, even if another program made it wrong", async () => {
    await team.db.query(`UPDATE "Invoice" SET total = 50 WHERE id = 2`);
    expect((await team.admin.get("/Invoice/2/edit")).texts(".totals .field")[0]).toBe("Total 50");
  });

  test("a field whose suggestion is withheld is not saved with its old value or its default unasked", async () => {
    const form = await team.buyer.open("/Invoice/2/edit");
    const row = form.row("quantity", 1);
    const asked = await form.fill(row, { articleId: 1 }).fill("lines[new1]", { articleId: 2, price: 3 }).submit();
    expect([asked.status, Object.keys(asked.errors)]).toEqual([422, [`${row}[price]`, "lines[new1][rebate]"]]);
    const again = await asked.form.fill(row, { price: 6 }).submit();
    expect(Object.keys(again.errors)).toEqual(["lines[new1][rebate]"]);
    await again.form.set({ "_answer:unfilled": again.$(".question input").attr("value") }).save();
    expect(await lines(`"invoiceId" = 2`)).toEqual([
      [1, 1, 6, 0, 6],
      [2, 1, 3, 0, 3],
    ]);
  });

  test("nothing shows a hidden field or a row out of scope, and a read-only field still gets its suggestion", async () => {
    const form = (await newInvoice(team.clerk)).fill("lines[new2]", { articleId: 4 });
    const [answer, page] = [await ask(form), await form.press("refresh:")];
    expect([answer.texts["lines[new1][price]"], answer.texts["lines[new2][price]"], answer.fills.address.text]).toEqual(
      ["7", "", ""],
    );
    expect(JSON.stringify(answer) + readFullResponse(page)).not.toMatch(/Quay|\d\.125|Washer/);
    expect((await team.clerk.get("/Invoice/1/edit")).texts(".totals .field")).toEqual(["Total 25", "Margin Hidden"]);
    expect(await ask(form.set({ clientId: 1 }), "choices:siteId")).toEqual([{ value: "1", label: "Acme North" }]);
    await form.remove("lines[new2]").set({ address: "x" }).fill("lines[new1]", { price: 1 }).save();
    expect(await lines()).toEqual([[2, 1, 7, 0, 7]]);
  });

  test.runIf(provider === "sqlite")(
    "a host's form fills its unlisted fields, and answers the script in its page",
    async () => {
      const fields = ["client", { lines: ["article", "quantity", "amount"] }];
      const host = await serveForms(team.db, { Invoice: { fields } }, { models });
      try {
        const form = await newInvoice(host.user);
        expect(Object.keys((await ask(form)).texts)).toEqual(["lines[new1][amount]"]);
        await form.save();
        expect([await lines(), await team.db.values("Invoice", "address", "id > 2")]).toEqual([
          [[2, 1, 7, 10, 7]],
          [["Quay 2"]],
        ]);
      } finally {
        await host.stop();
      }
    },
  );
});

describe("the functions of a form", () => {
  const openBoxes = async (options: string) => {
    const db = await createTables(
      "sqlite",
      `CREATE TABLE thing (id INTEGER PRIMARY KEY, name TEXT, price INTEGER);
      WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 300) INSERT INTO thing SELECT i, 'No. ' || i, i FROM n;
      CREATE TABLE box (id INTEGER PRIMARY KEY, label TEXT NOT NULL, due DATE, size INTEGER NOT NULL); INSERT INTO box VALUES (1, 'a', NULL, 1), (2, 'b', NULL, 1);
      CREATE TABLE box_item (id INTEGER PRIMARY KEY, box_id INTEGER NOT NULL REFERENCES box, thing_id INTEGER REFERENCES thing, price INTEGER);
      INSERT INTO box_item SELECT id, 1 + (id > 2), id, 1 FROM thing`,
    );
    return { db, ...(await openWith(db, options)) };
  };

  test("make the same number of queries for 2 rows and for 298", async () => {
    const app = await openBoxes(`{ models: { box_item: {
      fields: { price: { suggest: ({ row }) => row.thing?.price }, thing: { where: ({ record }) => ({ price: { gt: record.size } }) } },
      computed: { $name: { value: (item) => item.thing.name } } } } }`);
    const counts = [];
    for (const id of [1, 1, 2]) {
      const form = await app.user.open(`/box/${id}/edit`);
      counts.push((await app.captureStatements(() => ask(form.set({ size: 2 })))).length);
    }
    expect(counts.slice(1)).toEqual([1, 1]);
  });

  test("may throw without taking the form away, but then block no rule silently", async () => {
    const app = await openBoxes(`{ models: { box: { computed: { $bad: { value: () => bad } },
      fields: { due: { suggest: () => "soon" }, label: { visible: () => broken } } } } }`);
    const page = await app.user.get("/box/-/new");
    expect([page.status, page.texts("p.fixed")]).toEqual([200, ["Could not be worked out"]]);
    expect(app.logged.join()).toMatch(/box.fields.due.suggest failed.*due cannot hold/);
    const failed = await page.form.set({ label: "c", size: 1 }).submit();
    expect([failed.status, failed.form.get("label"), (await app.db.values("box", "id")).length]).toEqual([500, "c", 2]);
  });

  test("give a hidden NOT NULL field a value, and a date field the day of the site's zone", async () => {
    const app = await openBoxes(`{ timeZone: "Asia/Tokyo", models: { box: { fields: { label: { visible: () => false },
      size: { visible: () => false, default: () => 9 }, due: { default: () => new Date("2030-01-01T20:00:00.123Z") } } } } }`);
    await (await app.user.open("/box/-/new")).set({ label: "typed", size: "x" }).save();
    expect(await app.db.values("box", "label size due", "id = 3")).toEqual([["", 9, "2030-01-02"]]);
  });

  test.each([
    ["size: { visible: () => true }", 'size.visible needs "default" beside it'],
    ["size: { default: 1 }", "size.default must be a function"],
    ["id: { derive: () => 1 }", "id.derive cannot be set on a key"],
    ["size: { derive: () => 1, suggest: () => 1 }", 'cannot go with "suggest"'],
    ["box_item: { where: { price: 1 } }", 'the rows of "box_item" are not picked'],
    ["box_item: { where: { price: false } }", "is false, but box_item.price holds numbers"],
    ["box_item: { where: { prise: 1 } }", 'Did you mean "price"?'],
  ])("are checked at the start: %s", async (fields, message) => {
    await expect(openBoxes(`{ models: { box: { fields: { ${fields} } } } }`)).rejects.toThrow(message);
  });
});
