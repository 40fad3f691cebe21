import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { request } from "node:http";
import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";

describe("limits", () => {
  const app = useSite("sqlite", shop);
  const answer = (page) => [page.status, page.texts(".message p:not(.status)")[0]];
  const many = (length, pair) => Array.from({ length }, (_, index) => pair(index));

  test.each([
    ["16 MB of text", 413, () => [["shipTo", "x".repeat(16 * 2 ** 20)]]],
    ["200,000 controls", 413, () => many(200_001, () => ["a", ""])],
    ["10,000 rows", 413, () => many(10_001, (index) => [`lines[new${index}][quantity]`, "1"])],
    ["32 levels", 400, () => [[`a${"[b][c]".repeat(33)}`, ""]]],
    ["200 characters", 400, () => [["_find:customerId", "x".repeat(201)]]],
  ])("a form past %s gets a %i that names the limit", async (limit, status, formData) => {
    const [before, form] = [await app.db.dump(), await app.user.open("/Order/1/edit")];
    const all = [...form.set({ freight: 1 }).formData, ...formData()];
    expect(answer(await app.user.post(form.action, all))).toEqual([status, expect.stringContaining(limit)]);
    const body = `${all.map(([name, value]) => `--b\r\nContent-Disposition: form-data; name="${name}"\r\n\r\n${value}\r\n`).join("")}--b--\r\n`;
    const multipart = await app.user.request(form.action, {
      method: "POST",
      body,
      headers: { "content-type": "multipart/form-data; boundary=b" },
    });
    expect([answer(multipart), await app.db.dump()]).toEqual([[status, expect.stringContaining(limit)], before]);
  });

  test.each([
    ["/Order?size=501", "500 records"],
    ["/-/history?size=501", "500 records"],
    [`/Order?q=${"x".repeat(201)}`, "200 characters"],
    [`/Order/-/choices/customer?q=${"x".repeat(201)}`, "200 characters"],
  ])("%.40s gets a 400 that names the limit", async (path, limit) => {
    expect(answer(await app.user.get(path))).toEqual([400, expect.stringContaining(limit)]);
  });

  test("a record with a long text can be edited again", async () => {
    const shipTo = randomBytes(7 * 2 ** 20).toString("base64url");
    await (await app.user.open("/Order/1/edit")).set({ shipTo }).save();
    app.user.fastParsing = true;
    expect((await (await app.user.open("/Order/1/edit")).set({ freight: 1 }).submit()).status).toBe(303);
    expect(await app.db.values("Order", "freight", `length("shipTo") >= ${shipTo.length}`)).toEqual([[1]]);
  });

  test("a page size within the limit is used, and kept from page to page", async () => {
    const page = await app.user.get("/Product?size=2");
    expect([
      page.$("tbody tr").length,
      (await app.user.get(page.$("[rel=next]").attr("href"))).texts("td.title"),
    ]).toEqual([2, ["Chain", "Drill"]]);
  });

  test.each([
    ["/Order/1/edit", { "content-length": 200 * 2 ** 20, "content-type": "multipart/form-data; boundary=b" }, "100 MB"],
    ["/-/login", { "content-type": "application/x-www-form-urlencoded" }, "64 KB"],
    ["/-/login", { "content-type": "multipart/form-data; boundary=b" }, "64 KB"],
  ])("a post to %s with %o is answered before it has all been sent", async (path, headers, limit) => {
    const post = request(app.origin + path, { method: "POST", headers }).on("error", () => {});
    post.write("x".repeat(70_000));
    const [response] = await once(post, "response");
    const text = Buffer.concat(await response.toArray()).toString();
    post.destroy();
    expect([response.statusCode, text]).toEqual([413, expect.stringContaining(limit)]);
  });
});

describe.each(providers)("errors on %s", (provider) => {
  const app = useSite(provider, shop);

  test("show the user a request id, under which the log has the cause", async () => {
    await app.db.script(`ALTER TABLE "Ticket" RENAME TO "Gone"`);
    const page = await app.user.get("/Ticket").finally(() => app.db.script(`ALTER TABLE "Gone" RENAME TO "Ticket"`));
    const id = page.headers.get("x-request-id");
    const { error } = app.logged.map((line) => JSON.parse(line)).find(({ requestId }) => requestId === id);
    expect([page.status, page.texts(".message p").join(), error.message, error.stack]).toEqual([
      500,
      expect.stringContaining(id),
      expect.stringContaining("Ticket"),
      expect.stringContaining(" at "),
    ]);
    expect(page.html).not.toMatch(/SELECT|prisma|\.[jt]s:\d|:\/\/|regraft_test|test\.db/i);
  });

  test("describe a CHECK violation in words, and show its SQL only in the log", async () => {
    const form = await app.user.open("/Order/1/edit");
    const line = form.row("quantity", 10);
    const [days, quantity] = [
      await form.set({ firstDay: 10 }).submit(),
      await form.set({ firstDay: 1 }).fill(line, { quantity: 0 }).submit(),
    ];
    expect([days.status, days.notices, quantity.errors[`${line}[quantity]`]]).toEqual([
      422,
      expect.not.stringMatching(/CHECK|<=|regraft_test/),
      provider === "postgresql"
        ? expect.stringContaining("“OrderLine_quantity_check”")
        : "The database has a rule that refuses this.",
    ]);
    expect(app.logged.find((each) => each.includes(days.headers.get("x-request-id")))).toMatch(/constraint/i);
  });
});
