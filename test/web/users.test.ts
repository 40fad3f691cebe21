import express from "express";
import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useHost } from "../support/host.js";
import { serve, useSite } from "../support/site.js";
import { allRights, addSignedInUser } from "../support/team.js";
import { Visitor, password } from "../support/visitor.js";

describe.each(providers)("users on %s", (provider) => {
  const app = useSite(
    provider,
    { ...shop, config: { ...shop.config, roles: { sales: { can: ["view"], attributes: ["area"] } } } },
    true,
  );
  const findUserPath = async (name) => (await app.user.get("/-/users")).$(`.users a:contains(${name})`).attr("href");
  const signIn = async (username, guess, { origin = app.origin, from = "" } = {}) => {
    const visitor = new Visitor(origin, "", from ? { "x-forwarded-for": from } : {});
    return (await visitor.open("/-/login")).set({ username, password: guess }).submit();
  };

  test("are added with a role, under a name whose case does not matter", async () => {
    await addSignedInUser(app.user, " Ann@Example.com", "sales", { area: "north" });
    expect(await app.db.values("regraft_user", "role attributes", `"username" = 'ann@example.com'`)).toEqual([
      ["sales", '{"area":"north"}'],
    ]);
    const errors = async (typed) =>
      Object.keys((await (await app.user.open("/-/users/new")).set({ password, ...typed }).submit()).errors);
    expect(await errors({ username: "ANN@example.com" })).toEqual(["username"]);
    expect(await errors({ username: "<b>", role: "boss", password: "short" })).toEqual([
      "username",
      "role",
      "password",
    ]);
    expect(await errors({ username: "bo", role: "sales" })).toEqual(["attributes[area]"]);
  });

  test("are signed out at once by a new password or by their removal", async () => {
    const user = await addSignedInUser(app.user, "cy", "editor");
    await (await app.user.open(await findUserPath("cy"))).set({ password: "another phrase" }).save();
    expect([(await user.get("/")).status, (await signIn("cy", password)).status]).toEqual([303, 401]);
    const { visitor } = await signIn("cy", "another phrase");
    const form = (await visitor.open("/Tag/1/edit")).set({ name: "late" });
    await (await app.user.open(`${await findUserPath("cy")}/delete`)).save();
    expect([(await form.submit()).status, await app.db.values("Tag", "name", `"id" = 1`)]).toEqual([403, [["A"]]]);
  });

  test("are signed out when their password changes, even if their session was not found to be deleted", async () => {
    const user = await addSignedInUser(app.user, "di", "viewer");
    await app.db.query(`UPDATE "regraft_user" SET "passwordHash" = 'other' WHERE "username" = 'di'`);
    expect((await user.get("/")).status).toBe(303);
  });

  test("keep a role that was changed while their form was open", async () => {
    await addSignedInUser(app.user, "hal", "admin");
    const [first, second, third] = await Promise.all(
      [1, 2, 3].map(async () => app.user.open(await findUserPath("hal"))),
    );
    await first.set({ role: "viewer" }).save();
    await second.set({ password: "another phrase" }).save();
    expect([
      (await third.set({ role: "editor" }).submit()).status,
      await app.db.values("regraft_user", "role", `"username" = 'hal'`),
    ]).toEqual([409, [["viewer"]]]);
  });

  test.each(["demote", "remove"])("who are administrators cannot %s each other at once", async (verb) => {
    for (const round of [1, 2, 3]) {
      const names = [`${verb}${round}a`, `${verb}${round}b`];
      const forms = [];
      const visitors = [
        await addSignedInUser(app.user, names[0], "admin"),
        await addSignedInUser(app.user, names[1], "admin"),
      ];
      for (const [index, visitor] of visitors.entries()) {
        const path = (await findUserPath(names[1 - index])) + (verb === "remove" ? "/delete" : "");
        forms.push((await visitor.open(path)).set({ role: "viewer" }));
      }
      await Promise.all(forms.map((form) => form.submit()));
      expect(
        await app.db.values("regraft_user", "role", `"role" = 'admin' AND "username" LIKE '${verb}${round}%'`),
      ).toEqual([["admin"]]);
    }
  });

  test("are managed by administrators only, who cannot lock themselves out", async () => {
    const [editor, own] = [await addSignedInUser(app.user, "ed", "editor"), await findUserPath("admin")];
    const [csrf, before] = [
      (await editor.open("/-/password")).get("_csrf"),
      await app.db.values("regraft_user", "role passwordHash"),
    ];
    for (const path of ["/-/users/new", await findUserPath("ed"), `${own}/delete`]) {
      expect(
        (await editor.post(path, Object.entries({ _csrf: csrf, username: "x", role: "admin", password }))).status,
      ).toBe(403);
    }
    const form = await app.user.open(own);
    await form.set({ role: "viewer", password: "without the old one" }).save();
    expect((await app.user.post(`${own}/delete`, form.formData)).status).toBe(403);
    expect(await app.db.values("regraft_user", "role passwordHash")).toEqual(before);
  });

  test.each([
    ["role", "gone", "has no rights here"],
    ["attributes", "{}", "lacks Area"],
  ])("see nothing when their %s is %s", async (column, value, reason) => {
    const user = await addSignedInUser(app.user, column, "sales", { area: "south" });
    await app.db.query(`UPDATE "regraft_user" SET "${column}" = ? WHERE "username" = ?`, value, column);
    expect([(await user.get("/")).notices, (await user.get("/Order")).status]).toEqual([
      expect.stringContaining(reason),
      403,
    ]);
  });

  test("are locked out after five wrong passwords, across servers and concurrent requests", async () => {
    await addSignedInUser(app.user, "flo", "viewer");
    const other = await serve(app.db);
    const origins = [app.origin, other.origin];
    const burst = await Promise.all(
      Array.from({ length: 8 }, (_, index) => signIn("flo", "wrong", { origin: origins[index % 2] })),
    );
    let tried = burst.filter(({ status }) => status === 401).length;
    while (tried < 9 && (await signIn("FLO", "wrong", { origin: origins[tried % 2] })).status === 401) tried++;
    const locked = await signIn("flo", password, { origin: other.origin });
    await other.stop();
    expect([tried, locked.status, Number(locked.headers.get("retry-after")) > 0, locked.notices]).toEqual([
      5,
      429,
      true,
      expect.stringContaining("Try again in 15 minutes"),
    ]);

    expect([
      (await signIn("flo", password, { from: "192.0.2.7" })).status,
      (await signIn("admin", password)).status,
    ]).toEqual([303, 303]);
    await app.db.query(`UPDATE "regraft_attempt" SET "createdAt" = ?`, new Date(Date.now() - 16 * 60_000));
    expect((await signIn("flo", password)).status).toBe(303);
  });

  test("cannot have their password guessed from many addresses, or through the password page", async () => {
    const user = await addSignedInUser(app.user, "gus", "viewer");
    const form = (await user.open("/-/password")).set({ current: "wrong", password, repeat: password });
    const statuses = [];
    for (let count = 0; count < 6; count++) statuses.push((await form.submit()).status);
    expect(statuses).toEqual([422, 422, 422, 422, 422, 429]);
    const [attempt] = await app.db.query(`SELECT * FROM "regraft_attempt" ORDER BY "createdAt" DESC`);
    await app.db.insert(
      "regraft_attempt",
      Array.from({ length: 45 }, (_, index) => ({ ...attempt, id: index, address: index, createdAt: new Date() })),
    );
    expect((await signIn("gus", password, { from: "2001:db8::1" })).status).toBe(429);
  });

  test("get a Secure cookie over HTTPS", async () => {
    const page = await new Visitor(app.origin, "", { "x-forwarded-proto": "https" }).get("/-/login");
    expect(page.headers.get("set-cookie")).toMatch(/HttpOnly; Secure; SameSite=Lax/);
  });
});

describe("the host's own login", () => {
  const host = useHost("sqlite", shop);
  const roles = {
    clerk: {
      can: allRights,
      models: { Order: { scope: ({ attributes }) => ({ customerId: Number(attributes.customerId) }) } },
    },
  };
  const mount = (options = {}) => {
    const app = express().use((request, _response, next) => {
      request.session = { user: JSON.parse(request.get("x-user") ?? "null") };
      next();
    });
    return host.mount({ roles, authenticate: async (request) => request.session.user, ...options }, { app });
  };
  const visitAs = (app, user) => new Visitor(app.origin, "/admin", { "x-user": JSON.stringify(user) });
  const ann = { id: 7, name: "Ann", role: "clerk", attributes: { customerId: 2 } };

  test("supplies the user, their role and their scope, and replaces Regraft's own login", async () => {
    const app = await mount();
    await (await visitAs(app, ann).open("/Order/2/edit")).set({ shipTo: "Pisa" }).save();
    const [history, admin] = [
      await visitAs(app, ann).get("/-/history"),
      visitAs(app, { id: "a", name: "Al", role: "admin" }),
    ];
    expect([history.texts(".entry h2"), (await visitAs(app, ann).get("/Order/1")).status, app.printed]).toEqual([
      ["Ann changed order “R2”"],
      404,
      [],
    ]);
    expect((await admin.get("/")).html).not.toMatch(/Sign out|\/-\/users|\/-\/password/);
    for (const path of ["/-/users", "/-/password"]) expect((await admin.get(path)).status).toBe(404);
    expect(
      (
        await visitAs(app, null).post("/-/login", [
          ["username", "admin"],
          ["password", password],
        ])
      ).status,
    ).toBe(404);
  });

  test("redirects a signed-out visitor to signInUrl, or responds with a 401 without one", async () => {
    const [plain, linked] = [
      await mount(),
      await mount({ signInUrl: (path) => `/login?to=${encodeURIComponent(path)}` }),
    ];
    expect([
      (await visitAs(plain, null).get("/Order")).status,
      (await visitAs(linked, false).get("/Order?q=a")).location,
    ]).toEqual([401, "/login?to=%2Fadmin%2FOrder%3Fq%3Da"]);
    await expect(host.mount({ signInUrl: "/login" })).rejects.toThrow("only for use with authenticate");
    await expect(host.mount({ authenticate: false })).rejects.toThrow("authenticate must be a function");
  });

  test("refuses access when authenticate returns an incomplete user", async () => {
    const app = await mount();
    for (const user of [
      true,
      "admin",
      {},
      { id: 1, name: "No role" },
      { ...ann, id: null },
      { ...ann, attributes: { customerId: null } },
    ]) {
      const page = await visitAs(app, user).get("/Order");
      expect([user, page.status, page.html.includes("R1")]).toEqual([user, 500, false]);
    }
    expect([(await visitAs(app, { ...ann, role: "customer" }).get("/Order")).status, app.logged[0]]).toEqual([
      403,
      expect.stringContaining("must return { id, name, role }"),
    ]);
  });

  test("restores the edits of an expired sign-in to their owner, and not to the browser's next user", async () => {
    const visitor = visitAs(await mount({ signInUrl: "/login" }), ann);
    const form = (await visitor.open("/Order/2/edit")).set({ shipTo: "typed" });
    const switchUser = (user) => (visitor.headers["x-user"] = JSON.stringify(user));
    switchUser(null);
    const asked = await (await form.submit()).follow();
    const next = asked.$(".buttons a").last().attr("href");
    switchUser({ ...ann, id: 8 });
    expect([asked.status, (await form.submit()).status, (await visitor.open(next)).get("shipTo")]).toEqual([
      401,
      403,
      "Rome",
    ]);
    switchUser(ann);
    await (await visitor.open(next)).save();
    expect(await host.db.values("Order", "shipTo", `"id" = 2`)).toEqual([["typed"]]);
  });
});
