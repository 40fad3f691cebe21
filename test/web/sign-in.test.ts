import { describe, expect, test } from "vitest";
import { routes } from "../../src/web/routes.js";
import { hashPassword } from "../../src/state/passwords.js";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { serve, useSite } from "../support/site.js";
import { type Page, Visitor, password } from "../support/visitor.js";
import { upload } from "../support/transfer.js";

describe.each(providers)("sign-in on %s", (provider) => {
  const app = useSite(provider, shop, true);
  const createVisitor = () => new Visitor(app.origin);
  const shipTo = async () => (await app.db.values("Order", "shipTo", `"id" = 1`))[0][0];
  const signInAt = async (page: Page, username = "admin") =>
    (await page.follow()).form.set({ username, password }).save();
  const openEditedForm = async (visitor: Visitor) =>
    (await visitor.open("/Order/1/edit")).set({ shipTo: "typed" }).fill("lines[new1]", { productId: 4, quantity: 4 });

  async function expire(visitor: Visitor) {
    await app.db.query(`UPDATE "regraft_session" SET "expiresAt" = ?`, new Date(Date.now() - 1000));
    expect((await visitor.get("/Order")).status).toBe(303);
    await app.user.signIn();
  }

  async function addColleague() {
    await app.db.query(`DELETE FROM "regraft_user" WHERE "id" = 'c'`);
    await app.db.insert("regraft_user", [
      {
        id: "c",
        username: "colleague",
        passwordHash: await hashPassword(password),
        role: "admin",
        attributes: "{}",
        createdAt: new Date(),
      },
    ]);
    return "colleague";
  }

  const fillPath = (path: string) =>
    path.replace(":model", "Order").replace(":key", "1").replace(":relation", "customer");

  test("every route redirects a signed-out visitor to the sign-in page", async () => {
    for (const { method, path } of [
      ...routes.filter((route) => !route.open),
      { method: "get", path: "/no/such/page/at/all" },
    ]) {
      const page = await (method === "get"
        ? createVisitor().get(fillPath(path))
        : createVisitor().post(fillPath(path), []));
      expect([path, page.status, page.location.split("?")[0]]).toEqual([path, 303, "/-/login"]);
    }
  });

  test("every post needs the session's CSRF token, in its body", async () => {
    const token = (await app.user.open("/Order/1/edit")).get("_csrf");
    const foreign = (await createVisitor().open("/-/login")).get("_csrf");
    await addColleague();
    const entry = (await (await app.user.open("/Tag/4/edit")).set({ name: "E" }).save())
      .$(".notice .button")
      .attr("href")
      .split("/")
      .at(-2);
    const preview = (await upload(app.user, "Tag", "name\nNew")).form.action;
    const before = await app.db.dump();
    for (const route of routes.filter(({ method, open }) => method === "post" && !open)) {
      const path = route.path.endsWith(":reading")
        ? preview
        : route.path.replace(":user", "c").replace(":entry", entry);
      const { formData } = /logout$|erase$|:page$|filter$|views|-\/(edit|restore)$/.test(path)
        ? { formData: [] }
        : (await app.user.open(fillPath(path).replace(/bulk$/, "$&?_do=delete&_key=1")))
            .set({ shipTo: "forged" })
            .drop((name) => name === "_csrf");
      expect((await app.user.post(`${fillPath(path)}?_csrf=${token}`, formData)).status).toBe(403);
      expect((await app.user.post(fillPath(path), [...formData, ["_csrf", foreign]])).status).toBe(403);
    }
    expect(
      (
        await createVisitor().post("/-/login", [
          ["username", "admin"],
          ["password", password],
        ])
      ).status,
    ).toBe(403);
    expect(await app.db.dump()).toEqual(before);
  });

  test.each([
    { origin: "https://elsewhere.example" },
    { origin: "null" },
    { "sec-fetch-site": "cross-site" },
    { "sec-fetch-site": "same-site" },
  ])("a post with %o is refused, and its form is not shown again", async (headers) => {
    const form = await openEditedForm(app.user);
    for (const visitor of [app.user, createVisitor()]) {
      const page = await form.submit(visitor, headers);
      expect([page.status, page.html.includes("typed")]).toEqual([403, false]);
    }
    expect(await shipTo()).toBe("Oslo");
  });

  test("a wrong password is refused, and the right one gets a new session", async () => {
    const visitor = createVisitor();
    const form = await visitor.open("/-/login?next=/Order/1");
    const anonymous = visitor.cookie;
    for (const [username, guess] of [
      ["admin", "wrong"],
      ["nobody", password],
      ["a\0", ""],
    ]) {
      expect((await form.set({ username, password: guess }).submit()).status).toBe(401);
    }
    const page = await form.set({ username: "admin", password }).submit();
    expect([page.location, page.headers.get("set-cookie")]).toEqual([
      "/Order/1",
      expect.stringMatching(/HttpOnly; SameSite=Lax/),
    ]);
    expect(visitor.cookie).not.toBe(anonymous);
    expect(JSON.stringify(await app.db.query(`SELECT * FROM "regraft_user"`))).not.toContain(password);
  });

  test.each([
    "//elsewhere.example",
    "/\\elsewhere.example",
    "https://elsewhere.example",
    "/\t/elsewhere.example",
    "/.//elsewhere.example",
    "/a/%2E%2e/b",
  ])("%j is refused as a redirect target after sign-in", async (next) => {
    expect((await app.user.get(`/-/login?next=${encodeURIComponent(next)}`)).location).toBe("/");
  });

  test("signing out ends the session, even for a copy of its cookie", async () => {
    const visitor = await createVisitor().signIn();
    const copy = Object.assign(createVisitor(), { cookie: visitor.cookie });
    await visitor.post("/-/logout", [["_csrf", (await visitor.open("/-/password")).get("_csrf")]]);
    expect((await copy.get("/")).status).toBe(303);
  });

  test("a new password needs the old one, and ends the user's other sign-ins", async () => {
    const username = await addColleague();
    const [here, there] = [await createVisitor().signIn(username), await createVisitor().signIn(username)];
    const form = (await here.open("/-/password")).set({
      current: "wrong",
      password: "a new phrase",
      repeat: "a new phrase",
    });
    expect(Object.keys((await form.submit()).errors)).toEqual(["current"]);
    await form.set({ current: password }).save();
    expect([(await here.get("/")).status, (await there.get("/")).status]).toEqual([200, 303]);
    await (await createVisitor().open("/-/login")).set({ username, password: "a new phrase" }).save();
  });

  test("a session and its open form still work after their server has stopped", async () => {
    const first = await serve(app.db);
    const form = await openEditedForm(first.user);
    await first.stop();
    first.user.origin = app.origin;
    await form.save();
    expect(await shipTo()).toBe("typed");
  });

  test("an expired sign-in saves nothing, and after signing in the edits of each tab are back", async () => {
    const visitor = await createVisitor().signIn();
    const [edit, create] = [
      await openEditedForm(visitor),
      (await visitor.open("/Customer/-/new")).set({ name: "Second tab" }),
    ];
    await expire(visitor);
    const [first, second] = [await edit.submit(), await create.submit()];
    expect((await first.follow()).notices).toContain("back in your form");
    const secondLogin = await second.follow();

    const page = await signInAt(first);
    expect([page.status, page.form.get("shipTo"), page.form.get("lines[new1][quantity]"), await shipTo()]).toEqual([
      200,
      "typed",
      "4",
      "Oslo",
    ]);
    await page.form.save();
    expect(await shipTo()).toBe("typed");
    expect((await secondLogin.form.set({ username: "admin", password }).save()).form.get("name")).toBe("Second tab");
  });

  test("a stale CSRF token saves nothing, and gives the form back with a good one", async () => {
    const visitor = await createVisitor().signIn();
    const form = await openEditedForm(visitor);
    await expire(visitor);
    await visitor.signIn();
    const page = await form.submit();
    expect([page.status, page.form.get("shipTo"), await shipTo()]).toEqual([403, "typed", "Oslo"]);
    await page.form.save();
    expect(await shipTo()).toBe("typed");
  });

  test("one user's form is never restored for, or saved by, another", async () => {
    const [form, visitor] = [await openEditedForm(app.user), createVisitor()];
    const page = await signInAt(await form.submit(visitor), await addColleague());
    expect(page.form.get("shipTo")).toBe("Oslo");
    expect((await form.submit(visitor)).html).not.toContain("typed");
    expect((await form.set({ _csrf: page.form.get("_csrf") }).submit(visitor)).status).toBe(400);
    expect(await shipTo()).toBe("Oslo");
  });

  test("a signed-out post without a signed base stores no edits for recovery", async () => {
    await app.db.query(`DELETE FROM "regraft_session" WHERE "id" LIKE 'edit:%'`);
    const page = await (await openEditedForm(app.user)).set({ _base: "made.up" }).submit(createVisitor());
    expect([page.location, await app.db.values("regraft_session", "id", `"id" LIKE 'edit:%'`)]).toEqual([
      "/-/login",
      [],
    ]);
  });

  test("a delete posted after the sign-in expired must be confirmed again", async () => {
    const page = await signInAt(await (await app.user.open("/Order/1/delete")).submit(createVisitor()));
    expect([page.texts("h1"), await shipTo()]).toEqual([["Delete order “R1”?"], "Oslo"]);
  });
});
