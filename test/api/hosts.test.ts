import { createServer } from "node:http";
import { describe, expect, onTestFinished, test } from "vitest";
import { regraft } from "../../src/index.js";
import { shop } from "../fixtures/shop.js";
import { captureOutput, useHost } from "../support/host.js";
import { listenOn } from "../support/listen.js";
import { prepareStateFolder } from "../support/servers.js";
import { importFile } from "../support/transfer.js";
import { Visitor } from "../support/visitor.js";

describe("without Express", () => {
  const host = useHost("sqlite", shop);

  async function openAdmin(options = {}) {
    const { prisma, db } = host;
    const { opened } = await captureOutput(() =>
      regraft({ prisma, schema: db.schemaFile, state: prepareStateFolder(db.folder), basePath: "/admin", ...options }),
    );
    onTestFinished(() => opened.close());
    return opened;
  }

  const visitors = {
    fetch: async (admin) =>
      Object.assign(new Visitor("https://shop.example", "/admin"), {
        send: (url, init) => admin.fetch(new Request(url, init)),
      }),
    async "node:http"(admin) {
      const { origin, stop } = await listenOn(createServer(admin));
      onTestFinished(stop);
      return new Visitor(origin, "/admin");
    },
  };

  test.each(Object.keys(visitors))("%s signs in, saves an order, uploads a file and exports", async (name) => {
    const user = await (await visitors[name](await openAdmin())).signIn();
    const form = await user.open("/Order/1/edit");
    const saved = await form.fill(form.row("quantity", 10), { quantity: 11 }).submit();
    expect([saved.location, await host.db.values("OrderLine", "quantity", `"orderId" = 1`)]).toEqual([
      "/admin/Order/1",
      [[11], [20], [30]],
    ]);
    expect((await form.submit(user, { origin: "https://elsewhere.example" })).status).toBe(403);

    const names = Array.from({ length: 300 }, (_, index) => `Tag ${index} `.padEnd(500, "x"));
    await importFile(user, "Tag", ["name", ...names].join("\n"));
    const { status, bytes } = await user.download("/Tag/-/export");
    expect([
      status,
      String(bytes)
        .match(/Tag \d+ x+/g)
        .sort(),
    ]).toEqual([200, names.toSorted()]);
    expect((await user.get("/-/assets/scripts/main.js")).status).toBe(200);
  });

  test("fetch marks its cookie Secure for an https address, and answers 404 outside basePath", async () => {
    const admin = await openAdmin();
    const answer = await admin.fetch(new Request("https://shop.example/admin/-/login"));
    expect(answer.headers.get("set-cookie")).toMatch(/Path=\/admin.*Secure/);
    expect((await admin.fetch(new Request("https://shop.example/-/login"))).status).toBe(404);
  });

  test("fetch gives authenticate the request itself", async () => {
    const request = new Request("https://shop.example/admin/Order");
    const authenticate = (given) => (given === request ? { id: "1", name: "ann", role: "viewer" } : undefined);
    const admin = await openAdmin({ authenticate });
    const statuses = [(await admin.fetch(request)).status, (await admin.fetch(request.clone())).status];
    expect(statuses).toEqual([200, 401]);
  });

  test("fetch streams an export, and stops reading rows when its reader cancels", async () => {
    await host.db.insert(
      "Tag",
      Array.from({ length: 20_000 }, (_, index) => ({ id: index + 10, name: "x".repeat(200) })),
    );
    let rowsRead = 0;
    const findMany = ({ args, query }) => query(args).then((rows) => ((rowsRead += rows.length), rows));
    const prisma = host.prisma.$extends({ query: { tag: { findMany } } });
    const admin = await openAdmin({ prisma, authenticate: () => ({ id: "1", name: "ann", role: "admin" }) });
    const exportTags = () => admin.fetch(new Request("https://shop.example/admin/Tag/-/export"));

    const reader = (await exportTags()).body.getReader();
    await reader.read();
    await reader.cancel();
    // A whole export gives the cancelled one the time to read on, if it were to.
    const lines = (await (await exportTags()).text()).trim().split("\n");
    expect([lines.length, rowsRead > 20_004, rowsRead < 35_000]).toEqual([20_005, true, true]);
  });
});
