import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { mountOn } from "../support/host.js";
import { serve, useSite } from "../support/site.js";
import type { Page } from "../support/visitor.js";

const range = (count: number) => Array.from({ length: count }, (_, index) => index + 10);

describe.each(providers)("pages on %s", (provider) => {
  const app = useSite(provider, shop);
  const firstCells = (page: Page) => page.texts("tbody td:first-child");

  async function addOrders(count: number) {
    await app.db.insert(
      "Customer",
      range(count).map((id) => ({ id, name: `Client ${(id * 7) % 31}` })),
    );
    const currencies = [null, "EUR", "USD"];
    const updatedAt = (id: number) => new Date(1e12 + (id % 13) * 1000);
    await app.db.insert(
      "Order",
      range(count).map((id) => ({
        id,
        reference: `N${id}`,
        customerId: id,
        currencyCode: currencies[id % 3],
        shipTo: `Town ${id % 7}`,
        freight: (id % 9) / 4,
        updatedAt: updatedAt(id),
      })),
    );
  }

  async function walk(start: Page, rel: "next" | "prev") {
    const pages = [start];
    for (let href; (href = pages.at(-1).$(`a[rel=${rel}]`).attr("href"));) pages.push(await app.user.get(href));
    return pages;
  }

  test("every model has a list, a create form and a place on the home page", async () => {
    const home = await app.user.get("/");
    const lists = home
      .$(".tile")
      .toArray()
      .map(({ attribs }) => attribs.href);
    expect(lists).toHaveLength(shop.schema.match(/^model /gm).length);
    expect(home.texts('.tile[href="/Order"]')).toEqual(["Orders 2 With lines, shipments, tags"]);
    for (const path of lists) {
      expect([(await app.user.get(path)).status, (await app.user.get(`${path}/-/new`)).status]).toEqual([200, 200]);
    }
  });

  test.each(["", "-id", "shipTo", "-freight", "currencyCode", "customerId", "-rush"])(
    "sorted by %j, pages hold each row once, forwards and back",
    async (sort) => {
      await addOrders(130);
      const forwards = await walk(await app.user.get(`/Order?sort=${sort}`), "next");
      expect(forwards.map((page) => firstCells(page).length)).toEqual([50, 50, 32]);
      expect(new Set(forwards.flatMap(firstCells)).size).toBe(132);
      expect((await walk(forwards.at(-1), "prev")).reverse().map(firstCells)).toEqual(forwards.map(firstCells));
    },
  );

  test.each(["phone", "-phone"])("sorted by %s, NULLs come last and are paged through", async (sort) => {
    await app.db.insert(
      "Contact",
      range(160).map((id) => ({ id, customerId: 2, name: `C${id}`, phone: id % 2 ? null : `${id % 5}` })),
    );
    const forwards = await walk(await app.user.get(`/Contact?sort=${sort}`), "next");
    const phones = forwards.flatMap((page) => page.texts("tbody td:nth-child(4)"));
    const known = phones.filter((phone) => phone !== "–").sort();
    expect(phones).toEqual([...(sort === "phone" ? known : known.reverse()), ...Array(80).fill("–")]);
    expect((await walk(forwards.at(-1), "prev")).reverse().map(firstCells)).toEqual(forwards.map(firstCells));
  });

  test("paging is by key, so a deleted row on an earlier page skips nothing", async () => {
    await addOrders(60);
    const first = await app.user.get("/Order");
    await app.db.query(`DELETE FROM "Order" WHERE "id" IN (10, 57)`);
    expect([firstCells(first).at(-1), firstCells(await app.user.get(first.$("a[rel=next]").attr("href")))[0]]).toEqual([
      "57",
      "58",
    ]);
  });

  test.each([
    ["osl", ["1"]],
    ["BOLT", ["2"]],
    ["rome bolt", ["2"]],
    ["rome acme", []],
    ["#2", ["2"]],
    ["'; --\0", []],
  ])("a search for %j finds %j", async (q, ids) => {
    expect(firstCells(await app.user.get(`/Order?q=${encodeURIComponent(q)}`))).toEqual(ids);
  });

  test("a search of a model with no text finds nothing, and never reaches a secret", async () => {
    await app.db.query(`UPDATE "User" SET "passwordHash" = 'hunter2'`);
    expect([firstCells(await app.user.get("/Bench?q=x")), firstCells(await app.user.get("/User?q=hunter"))]).toEqual([
      [],
      [],
    ]);
    expect((await app.user.get("/User")).html).not.toContain("hunter2");
  });

  test("references are shown by label, and a record shows all that it owns", async () => {
    expect((await app.user.get("/Order")).texts('tbody a[href="/Customer/1"]')).toEqual(["Acme"]);
    const page = await app.user.get("/Order/1");
    expect(page.texts("main").join()).toMatch(/Anvil.*on ten.*Bucket.*Chain.*S1.*Parcels/);
    expect([page.texts(".chip"), page.texts(".tile")]).toEqual([
      ["A", "B", "C"],
      ["Invoices 0", "Reviews 0"],
    ]);
  });

  test("the number of queries for a page does not grow with its rows", async () => {
    const paths = ["/Order?after=0", "/Order/1", "/Order/1/edit", "/Order/1/delete"];
    const counts = async () => {
      const found = [];
      for (const path of paths) found.push((await app.captureStatements(() => app.user.get(path))).length);
      return found;
    };
    await app.db.insert(
      "Product",
      range(300).map((id) => ({ id, name: `P${id}` })),
    );
    // The first delete page also reads the catalog.
    await app.user.get(paths[3]);
    const few = await counts();
    await addOrders(80);
    await app.db.insert(
      "OrderLine",
      range(150).map((productId) => ({ orderId: 1, productId, quantity: 1, updatedAt: new Date() })),
    );
    await app.db.insert(
      "Shipment",
      range(60).map((id) => ({ id, orderId: 1, code: `${id}` })),
    );
    await app.db.insert(
      "Parcel",
      range(60).flatMap((id) => [1, 2].map((position) => ({ shipmentId: id, position, label: `p${position}` }))),
    );
    // Fewer queries are allowed, because Regraft caches the fact that a table is large.
    // The delete page reads each of the three grown tables twice, and past a first page it counts and reads again.
    const most = few.with(3, few[3] + 3 * 2 * 2);
    expect((await counts()).map((count, at) => Math.max(count, most[at]))).toEqual(most);
    expect(Math.min(...few)).toBeGreaterThan(0);
  });

  test("a form of more than 5,000 controls saves", async () => {
    const form = await app.user.open("/Customer/2/edit");
    for (const id of range(2600)) form.add(`contacts[new${id}][name]`, `C${id}`).add(`contacts[new${id}][phone]`, id);
    await form.save();
    expect(await app.db.values("Contact", "id", `"customerId" = 2`)).toHaveLength(2601);
  });

  test("a 422 keeps everything typed, marks each control, and links to it from a summary", async () => {
    const form = await app.user.open("/Order/1/edit");
    const line = form.row("quantity", 10);
    form
      .set({ reference: "  ", freight: "1,5", rush: "on", tags: [4] })
      .fill(line, { quantity: "ten" })
      .remove(form.row("label", "b"));
    const page = await form.fill("lines[new1]", { productId: 4 }).submit();
    expect(page.status).toBe(422);
    expect(page.errors).toEqual({
      reference: "This is required.",
      freight: expect.stringContaining("Enter a number"),
      [`${line}[quantity]`]: expect.stringContaining("whole number"),
      "lines[new1][quantity]": "This is required.",
    });
    expect(page.texts(".notice li").at(-1)).toBe("Line 4 › Quantity: This is required.");
    for (const link of page.$(".notice li a").toArray()) {
      expect(page.$(`[id="${link.attribs.href.slice(1)}"][aria-invalid]`)).toHaveLength(1);
    }
    expect(page.form.formData).toEqual(expect.arrayContaining(form.formData.filter(([name]) => name !== "_csrf")));
  });

  test("a value outside an enum is refused, and an unticked box is false", async () => {
    const bench = await app.user.open("/Bench/1/edit");
    const page = await bench.fill(bench.row("colour", "red"), { side: "MIDDLE" }).submit();
    expect([page.status, Object.values(page.errors)]).toEqual([422, ["Choose one of the options."]]);
    for (const [rush, stored] of [
      ["on", 1],
      [[], 0],
    ]) {
      await (await app.user.open("/Order/1/edit")).set({ rush }).save();
      expect(await app.db.values("Order", "rush", `"id" = 1`)).toEqual([[stored]]);
    }
  });

  test("a trigger's error is a 422 that shows the trigger's message", async () => {
    const head = `CREATE TRIGGER closed BEFORE UPDATE ON "Tag" FOR EACH ROW`;
    await app.db.script(
      {
        sqlite: `${head} BEGIN SELECT RAISE(ABORT, 'Tags are frozen'); END`,
        postgresql: `CREATE FUNCTION closed() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN RAISE 'Tags are frozen'; END $$; ${head} EXECUTE FUNCTION closed()`,
        mysql: `${head} SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'Tags are frozen'`,
      }[provider],
    );
    const page = await (await app.user.open("/Tag/1/edit")).set({ name: "x" }).submit();
    expect([page.status, page.errors]).toEqual([422, { name: "The database refused this: Tags are frozen" }]);
  });

  test("user input is escaped, and never rendered as HTML", async () => {
    const text = `<img src=x onerror="1">'&amp; </textarea>{count}$&`;
    const saved = await (await app.user.open("/Customer/1/edit")).set({ name: text }).save();
    expect(saved.notices).toContain(text);
    for (const path of [
      "/Customer",
      "/Customer/1",
      "/Customer/1/edit",
      "/Order/1/edit",
      "/Customer/1/delete",
      `/Order?q=${encodeURIComponent(text)}`,
    ]) {
      expect((await app.user.get(path)).$("main img")).toHaveLength(0);
    }
    expect(await app.db.values("Customer", "name", `"id" = 1`)).toEqual([[text]]);
    expect(saved.headers.get("content-security-policy")).toMatch(
      /^default-src 'none';script-src 'self';style-src 'self';/,
    );
  });

  test.each([
    "/Nothing",
    "/Order/77",
    "/Order/x/edit",
    "/Order/1,2",
    "/OrderLine/1",
    "/Order/~ZZ",
    "/Order/1/nothing",
    "/constructor",
    "/-/assets/none.css",
  ])("%s is a friendly 404", async (path) => {
    const page = await app.user.get(path);
    expect([page.status, page.texts("h1")]).toEqual([404, ["There is nothing here"]]);
  });

  test.each(["/Order?via=nothing&of=1", "/Order?via=customer&of=x", "/Order/%E0"])("%s is a 400", async (path) => {
    expect((await app.user.get(path)).status).toBe(400);
  });

  test("an unexpected error is a friendly 500, with its cause only in the log", async () => {
    const title = () => {
      throw new Error("Review has no prisma");
    };
    const broken = await mountOn(app.db, { models: { Order: { title: { fields: ["reference"], format: title } } } });
    const [page, home] = [await broken.user.get("/Order/1"), await broken.user.get("/")];
    await broken.stop();
    expect([page.status, home.status, page.texts("main").join()]).toEqual([
      500,
      200,
      expect.not.stringMatching(/Review|prisma/i),
    ]);
    const [, code] = /site: (\w+)/.exec(page.html);
    expect(broken.logged.find((line) => line.includes(code))).toContain("Review");
  });

  test("an unexpected error in a save shows the form again with its edits", async () => {
    const form = (await app.user.open("/Order/1/edit")).set({ shipTo: "typed" });
    await app.db.script(`ALTER TABLE "Remark" RENAME TO "Renamed"`);
    const page = await form.submit();
    await app.db.script(`ALTER TABLE "Renamed" RENAME TO "Remark"`);
    expect([page.status, page.notices]).toEqual([500, expect.stringContaining("Nothing was saved")]);
    await page.form.save();
    expect(await app.db.values("Order", "shipTo", `"id" = 1`)).toEqual([["typed"]]);
  });

  test("a read-only server shows records, and answers every change with a 403", async () => {
    const before = await app.db.dump();
    const readOnly = await serve(app.db, { readOnly: true });
    const detail = await readOnly.user.get("/Order/1");
    expect([detail.status, detail.texts("main .button")]).toEqual([200, ["History"]]);
    for (const path of ["/Order/-/new", "/Order/1/edit", "/Order/1/delete"]) {
      const form = (await app.user.open(path)).set({ shipTo: "x", _csrf: detail.$("[name=_csrf]").attr("value") });
      expect([(await readOnly.user.get(path)).texts("h1"), (await form.submit(readOnly.user)).status]).toEqual([
        ["That cannot be done here"],
        403,
      ]);
    }
    await readOnly.stop();
    expect(await app.db.dump()).toEqual(before);
  });
});
