import { PrismaBetterSqlite3 } from "@prisma/adapter-better-sqlite3";
import { PrismaPg } from "@prisma/adapter-pg";
import Driver from "better-sqlite3";
import express5 from "express";
import session from "express-session";
import express4 from "express4";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { providers } from "../support/drivers.js";
import { createPrismaClient, mountOn, useHost } from "../support/host.js";
import { Visitor, password } from "../support/visitor.js";

describe.each([
  ["Express 4", express4, { extended: true }],
  ["Express 5", express5, { extended: true }],
  ["Express 5 with the simple parser", express5, { extended: false }],
])("mounted in %s", (_name, express, parsing) => {
  const host = useHost("sqlite", shop);

  /** Creates an Express application with its own body parser, session and view engine. */
  function createHostApp() {
    const app = express().set("views", host.db.folder).set("view engine", "txt");
    writeFileSync(join(host.db.folder, "own.txt"), "");
    app.engine("txt", (_file, { visits, body }, done) => done(null, JSON.stringify({ visits, body })));
    app.use(
      express.json(),
      express.urlencoded(parsing),
      session({ secret: "host", resave: false, saveUninitialized: true }),
    );
    app.all("/own", (request, response) =>
      response.render("own", {
        visits: (request.session.visits = (request.session.visits ?? 0) + 1),
        body: request.body?.a,
      }),
    );
    return app;
  }

  test("it saves an aggregate under any path, and leaves the host's session, parser, views and headers alone", async () => {
    const app = createHostApp();
    const seen = [];
    app.use((request, response, next) => {
      response.on("finish", () => seen.push([Object.keys(request.session).sort().join(), request.csrfToken]));
      next();
    });
    const { user } = await host.mount({}, { app, path: "/back/office" });
    const own = (init) => fetch(`${user.origin}/own`, { ...init, headers: { cookie: user.cookie } });
    await own();
    const form = await user.open("/Order/1/edit");
    const saved = await form
      .set({ tags: [2, 4] })
      .fill(form.row("quantity", 10), { quantity: 11 })
      .submit();
    const addresses = (await saved.follow())
      .$("[href], [src], [action]")
      .toArray()
      .map(({ attribs }) => attribs.href ?? attribs.src ?? attribs.action);
    expect([saved.location, addresses.filter((each) => !/^(#|\/back\/office\/)/.test(each))]).toEqual([
      "/back/office/Order/1",
      [],
    ]);
    expect([
      await host.db.values("_OrderToTag", "B"),
      await host.db.values("OrderLine", "quantity", "quantity = 11"),
    ]).toEqual([[[2], [4]], [[11]]]);
    expect([(await user.download("/-/assets/styles/base.css")).status, saved.headers.getSetCookie().join()]).toEqual([
      200,
      expect.stringContaining("Path=/back/office"),
    ]);
    const second = await own({ method: "POST", body: new URLSearchParams({ a: "1" }) });
    expect([await second.json(), second.headers.get("content-security-policy")]).toEqual([
      { visits: 2, body: "1" },
      null,
    ]);
    expect(new Set(seen.map(String))).toEqual(new Set(["cookie,", "cookie,visits,"]));
  });

  test("a form of 5,000 controls bypasses the host's parser, and a small form that the host has parsed is also saved", async () => {
    const { user } = await host.mount({}, { app: createHostApp() });
    const form = await user.open("/Customer/2/edit");
    for (let row = 1; row <= 2500; row++) {
      form.add(`contacts[new${row}][name]`, row < 4 ? `n${row}` : "").add(`contacts[new${row}][phone]`, "");
    }
    await form.save();
    expect((await host.db.values("Contact", "name", `"customerId" = 2`)).flat()).toEqual(["Ann", "n1", "n2", "n3"]);
    const order = await user.open("/Order/1/edit");
    order
      .set({ tags: [3, 4] })
      .fill(order.row("label", "a"), { weight: 7 })
      .fill("lines[new1]", { productId: 5, quantity: 1 });
    expect((await user.post(order.action, order.formData)).status).toBe(303);
    expect([
      await host.db.values("_OrderToTag", "B"),
      await host.db.values("Parcel", "weight", "id = 1"),
      await host.db.values("OrderLine", "quantity", `"productId" = 5`),
    ]).toEqual([[[3], [4]], [[7]], [[1]]]);
  });

  test("behind a trusted proxy it takes the browser's prefix, host and scheme; from anyone else it does not", async () => {
    const headers = { "x-forwarded-prefix": "/shop", "x-forwarded-host": "shop.example", "x-forwarded-proto": "https" };
    const signIn = async (app) => {
      const visitor = new Visitor((await host.mount({}, { app })).origin, "", headers);
      const page = await visitor.get("/admin/-/login");
      const { formData } = page.form.set({ username: "admin", password });
      return [page, await visitor.post("/admin/-/login", formData, { origin: "https://shop.example" })];
    };
    const [page, signedIn] = await signIn(express().set("trust proxy", "loopback"));
    expect([page.form.action, signedIn.location, signedIn.headers.get("set-cookie")]).toEqual([
      "/shop/admin/-/login",
      "/shop/admin/",
      expect.stringMatching(/Path=\/shop\/admin;.*Secure/),
    ]);
    const [plain, refused] = await signIn(express());
    expect([plain.form.action, refused.status]).toEqual(["/admin/-/login", 403]);
  });
});

describe.each(providers)("a host's client on %s", (provider) => {
  const host = useHost(provider, shop);

  test("its extensions see every write, and narrow every read", async () => {
    const writes = [];
    const prisma = host.prisma.$extends({
      query: {
        $allModels: {
          $allOperations({ model, operation, args, query }) {
            if (!/^(find|count)/.test(operation)) writes.push(`${model}.${operation}`);
            const scoped = model === "Customer" && /^(findMany|count)/.test(operation);
            return query(scoped ? { ...args, where: { AND: [args.where ?? {}, { id: 1 }] } } : args);
          },
        },
      },
      result: { customer: { loud: { needs: { name: true }, compute: ({ name }) => name.toUpperCase() } } },
    });
    const { user } = await host.mount({
      prisma,
      models: { Customer: { computed: { $loud: { value: ({ loud }) => loud } } } },
    });
    const form = await user.open("/Customer/1/edit");
    const page = await form
      .set({ name: "Acme Ltd" })
      .remove(form.row("name", "Bob"))
      .fill("contacts[new1]", { name: "Cy" })
      .save();
    expect([writes, page.facts.Loud]).toEqual([["Contact.delete", "Customer.update", "Contact.create"], "ACME LTD"]);
    expect([(await user.get("/Customer")).texts(".count"), (await user.get("/Customer/2")).status]).toEqual([
      ["1 record"],
      404,
    ]);
  });

  test("its extensions see each of many rows that would otherwise be written in one statement", async () => {
    const ids = [10, 11, 12, 13, 14];
    await host.db.insert(
      "Contact",
      ids.map((id) => ({ id, customerId: 2, name: `N${id}` })),
    );
    const seen = [];
    const update = ({ args, query }) => (seen.push(args.data.phone), query(args));
    const { user } = await host.mount({ prisma: host.prisma.$extends({ query: { contact: { update } } }) });
    const form = await user.open("/Customer/2/edit");
    for (const id of ids) form.fill(form.row("name", `N${id}`), { phone: id });
    await form.save();
    expect([seen, (await host.db.values("Contact", "phone", "id >= 10")).flat()]).toEqual([
      ids.map(String),
      ids.map(String),
    ]);
  });

  test("with extensions, rows with composite keys and versions are written too", async () => {
    const graphs = await host.graphs({ prisma: host.prisma.$extends({}) });
    await graphs.save("Order", { id: 1, lines: [{ productId: 2, quantity: 21 }] });
    await graphs.save("Ticket", { id: 1, title: "Next" });
    expect([
      await host.db.values("OrderLine", "orderId quantity"),
      await host.db.values("Ticket", "title version"),
    ]).toEqual([
      [
        [1, 21],
        [2, 99],
      ],
      [["Next", 5]],
    ]);
  });

  test("with Regraft's records inside the database, history commits through it", async () => {
    const db = await createDatabase(provider, shop, true);
    const app = await mountOn(db);
    await (await app.user.open("/Tag/1/edit")).set({ name: "Z" }).save();
    expect([await db.values("regraft_change", "model status"), (await app.user.get("/RegraftUser")).status]).toEqual([
      [["Tag", "updated"]],
      404,
    ]);
    await app.stop();
    await db.drop();
  });

  test.runIf(provider === "mysql")("its connections keep their own settings", async () => {
    await (await (await host.mount()).user.open("/Tag/1/edit")).set({ name: "Z" }).save();
    const ask = () =>
      host.prisma.$queryRawUnsafe(
        "SELECT SLEEP(0.05), @@innodb_lock_wait_timeout = @@GLOBAL.innodb_lock_wait_timeout AS same",
      );
    expect((await Promise.all(Array.from({ length: 10 }, ask))).map(([{ same }]) => Number(same))).toEqual(
      Array(10).fill(1),
    );
  });

  test.runIf(provider === "postgresql")("locks and checks use the database schema that its adapter names", async () => {
    const db = await createDatabase(provider, shop);
    await db.script("ALTER SCHEMA public RENAME TO shop; SET search_path = shop");
    const prisma = await createPrismaClient(db, new PrismaPg({ connectionString: db.address }, { schema: "shop" }));
    const app = await mountOn(db, { prisma });
    await (await app.user.open("/Order/1/edit")).set({ shipTo: "Z" }).save();
    expect([await db.values("Order", "shipTo"), app.printed.length]).toEqual([[["Rome"], ["Z"]], 1]);
    await app.stop();
    await prisma.$disconnect();
    await db.drop();
  });
});

describe("mistakes in mounting", () => {
  const host = useHost("sqlite", shop);

  test("on the better-sqlite3 adapter nothing is written, unless the developer opts in", async () => {
    // This is Prisma's real adapter. better-sqlite3 takes minutes to compile, so package.json substitutes libsql,
    // which has the same interface except for the methods that are patched here.
    const statement = Object.getPrototypeOf(new Driver(":memory:").prepare("SELECT 1"));
    statement.bind = function (args) {
      const bound = { reader: this.columns().length > 0, columns: () => this.columns(), run: () => this.run(args) };
      return { ...bound, raw: () => ({ all: () => this.raw(true).all(args) }) };
    };
    const prisma = await createPrismaClient(host.db, new PrismaBetterSqlite3({ url: `file:${host.db.address}` }));
    const advice = expect.stringContaining("Use @prisma/adapter-libsql");
    const [guarded, allowed] = [await host.mount({ prisma }), await host.mount({ prisma, allowUnsafeAdapter: true })];
    const form = (await allowed.user.open("/Tag/1/edit")).set({ name: "Z" });
    const refused = await form.submit(new Visitor(guarded.origin, "", { cookie: allowed.user.cookie }));
    expect([
      refused.status,
      refused.notices,
      guarded.printed.join(),
      (await guarded.user.get("/Tag/1")).status,
    ]).toEqual([403, advice, advice, 200]);
    await expect((await host.graphs({ prisma })).save("Tag", { id: 1, name: "Z" })).rejects.toThrow(
      "Use @prisma/adapter-libsql",
    );
    expect(await host.db.values("Tag", "name", "id = 1")).toEqual([["A"]]);
    await form.save();
    expect(await host.db.values("Tag", "name", "id = 1")).toEqual([["Z"]]);
    await prisma.$disconnect();
  });

  test("each error message says how to fix the mistake", async () => {
    const schema = join(host.db.folder, "newer.prisma");
    writeFileSync(schema, shop.schema.replace("model Tag {", "model Tag {\n  colour String?"));
    await expect(host.mount({ schema })).rejects.toThrow(
      'has the field Tag.colour, but the Prisma client does not. Run "prisma generate".',
    );
    await expect(host.mount({ prisma: class {} })).rejects.toThrow("must be your Prisma client");
    const older = Object.assign(await createPrismaClient(host.db), { _clientVersion: "7.4.2" });
    await expect(host.mount({ prisma: older })).rejects.toThrow("Prisma 7.4.2, and Regraft needs 7.5 or later");
    await expect(host.mount({ model: {} })).rejects.toThrow('Did you mean "models"?');
    await expect(host.mount({ locale: "no such" })).rejects.toThrow("which is no locale");
  });
});
