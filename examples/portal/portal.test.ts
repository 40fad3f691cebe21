// Each test gets its own copy of a seeded SQLite file, a real server on a free port, and a browser's cookies.
import { execFileSync } from "node:child_process";
import { once } from "node:events";
import { copyFileSync, mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { load } from "cheerio";
import { createGraphs } from "regraft";
import { afterAll, beforeAll, expect, onTestFinished, test } from "vitest";
import { createApp } from "./app.js";
import { connect } from "./database.js";
import { portalOptions } from "./options.js";

const root = mkdtempSync(join(tmpdir(), "portal-"));
const seeded = join(root, "seeded.db");
beforeAll(
  () =>
    void execFileSync(process.execPath, ["node_modules/jiti/lib/jiti-cli.mjs", "prisma/create-database.ts", seeded]),
);
afterAll(() => rmSync(root, { recursive: true }));

function createDatabase() {
  const folder = mkdtempSync(join(root, "test-"));
  copyFileSync(seeded, join(folder, "shop.db"));
  const prisma = connect(join(folder, "shop.db"));
  onTestFinished(() => prisma.$disconnect());
  return { folder, prisma };
}

async function startPortal() {
  const { folder, prisma } = createDatabase();
  const { app, close } = await createApp({ prisma, state: folder, password: "secret" });
  const server = app.listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(async () => {
    server.close().closeAllConnections();
    await close();
  });

  let cookie = "";
  const send = async (path: string, body?: URLSearchParams) => {
    const options = { method: body ? "POST" : "GET", body, headers: { cookie }, redirect: "manual" } as const;
    const response = await fetch(`http://127.0.0.1:${server.address().port}${path}`, options);
    cookie = response.headers.get("set-cookie")?.split(";")[0] ?? cookie;
    return { status: response.status, $: load(await response.text()) };
  };
  /** Opens a page, and posts its first form with these values laid over what it holds. */
  const submit = async (path: string, values: Record<string, string>, action = path) => {
    const body = new URLSearchParams((await send(path)).$("main form").first().serialize());
    for (const [name, value] of Object.entries(values)) body.set(name, value);
    return send(action, body);
  };
  const { email, customerId } = await prisma.contact.findFirstOrThrow({ where: { email: { not: null } } });
  await submit("/sign-in", { email, password: "secret" });
  const product = await prisma.product.findFirstOrThrow({ where: { stock: { gt: 5 }, discontinued: false } });
  const line = { "lines[new1][productId]": String(product.id), "lines[new1][quantity]": "2" };
  return { prisma, send, submit, customerId, product, line };
}

test("a customer creates an order at the product's price, whatever is posted, and deletes it", async () => {
  const { prisma, submit, customerId, product, line } = await startPortal();
  const forged = { "lines[new1][unitPrice]": "0.01", status: "SHIPPED", customerId: String(customerId + 1) };
  expect((await submit("/orders/new", { shipTo: "Quay 4", ...line, ...forged })).status).toBe(303);
  const order = await prisma.order.findFirstOrThrow({ where: { shipTo: "Quay 4" }, include: { lines: true } });
  expect(order).toMatchObject({ customerId, status: "DRAFT", lines: [{ quantity: 2, unitPrice: product.price }] });

  expect((await submit("/orders", {}, `/orders/${order.id}/delete`)).status).toBe(303);
  expect(await prisma.order.count({ where: { id: order.id } })).toBe(0);
  expect((await prisma.product.findUniqueOrThrow({ where: { id: product.id } })).stock).toBe(product.stock);
});

test("a form that is refused keeps what was typed, and another customer's order is not found", async () => {
  const { prisma, send, submit, customerId, line } = await startPortal();
  const quantity = "lines[new1][quantity]";
  const { status, $ } = await submit("/orders/new", { notes: "Ring twice", ...line, [quantity]: "two" });
  expect([status, $("[name=notes]").val(), $(`[name="${quantity}"]`).attr("aria-invalid")]).toEqual([
    422,
    "Ring twice",
    "true",
  ]);
  expect((await submit("/orders/new", { shipTo: "Quay 4", ...line, _csrf: "wrong" })).status).toBe(403);

  const other = await prisma.order.findFirstOrThrow({ where: { status: "DRAFT", customerId: { not: customerId } } });
  const removal = await submit("/orders/new", {}, `/orders/${other.id}/delete`);
  expect([(await send(`/orders/${other.id}`)).status, removal.status]).toEqual([404, 404]);
  expect(await prisma.order.count({ where: { OR: [{ id: other.id }, { shipTo: "Quay 4" }] } })).toBe(1);
});

test("a hook can be tested without a server, through the graph API", async () => {
  const { prisma } = createDatabase();
  const graphs = await createGraphs({ prisma, schema: "prisma/schema.prisma", ...portalOptions });
  const { id, lines } = await prisma.order.findFirstOrThrow({ where: { status: "DRAFT" }, include: { lines: true } });
  await expect(graphs.save("Order", { id, lines: [{ ...lines[0], quantity: 0 }] })).rejects.toMatchObject({
    problems: [{ path: "lines[0].quantity", message: "Order at least one." }],
  });
});
