import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";

describe.each(providers)("a reference to a table of 300,000 rows on %s", (provider) => {
  const app = useSite(provider, shop);

  test("is picked by a bounded search, and saved", async () => {
    await app.db.script("CREATE TABLE numbers (n integer)");
    await app.db.insert(
      "numbers",
      Array.from({ length: 600 }, (_, n) => ({ n })),
    );
    const id = "100 + a.n * 500 + b.n";
    const name = provider === "mysql" ? `CONCAT('Part ', ${id})` : `'Part ' || (${id})`;
    await app.db.script(
      `INSERT INTO "Product" (id, name) SELECT ${id}, ${name} FROM numbers a, numbers b WHERE b.n < 500`,
    );

    let form, matches;
    const statements = await app.captureStatements(async () => {
      form = await app.user.open("/Order/2/edit");
      matches = JSON.parse((await app.user.get("/OrderLine/-/choices/product?q=part+2999")).html);
    });
    const unbounded = statements.filter((sql) => /FROM \S*Product\W/.test(sql) && !/LIMIT|IN \(/.test(sql));
    expect([unbounded, matches.length, matches[0].label, form.page.html.length < 50_000]).toEqual([
      [],
      20,
      "Part 2999",
      true,
    ]);
    await form.fill("lines[new1]", { productId: 300_099, quantity: 1 }).save();
    expect(await app.db.values("OrderLine", "productId", `"orderId" = 2`)).toEqual([[1], [300_099]]);
  });
});
