import { describe, expect, onTestFinished, test, vi } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { useHost } from "../support/host.js";
import { client, startProvider } from "../support/identity-provider.js";
import { codeOf, turnOn } from "../support/second-factor.js";
import { addSignedInUser, allRights } from "../support/team.js";
import { Visitor, password } from "../support/visitor.js";

const scope = ({ attributes }) => ({ customerId: Number(attributes.area) });
const roles = { sales: { can: allRights, attributes: ["area"], models: { Order: { scope } } } };
const user = ({ groups, area }) => groups && { role: groups[0], attributes: { area } };

describe.each(providers)("single sign-on on %s", (provider) => {
  const host = useHost(provider, shop);
  let count = 0;

  async function start({ authMethod, oidc, ...options } = {}) {
    const accounts = { ann: { email: `ann${++count}@example.com`, groups: ["editor"] } };
    const identity = await startProvider(accounts);
    onTestFinished(identity.stop);
    const app = await host.mount({ roles, oidc: { ...client, issuer: identity.issuer, user, ...oidc }, ...options });
    identity.register([`${app.origin}/admin/-/oidc/callback`], authMethod);
    const visit = (path = "/-/login") => new Visitor(app.origin, "/admin").get(path);
    const signIn = async (login, page?) => {
      page ??= await visit();
      return page.visitor.get(await identity.authorize(page, login));
    };
    return { ...app, accounts, identity, visit, signIn, name: accounts.ann.email };
  }

  test("gives the role and attributes that the function returns, anew at each sign-in", async () => {
    const { accounts, signIn, visit, name, user: admin } = await start();
    Object.assign(accounts.ann, { groups: ["sales"], area: 1 });
    const { visitor, location } = await signIn("ann", await (await visit("/Order/1")).follow());
    const statuses = async () => [(await visitor.get("/Order/1/edit")).status, (await visitor.get("/Order/2")).status];
    expect([location, await statuses()]).toEqual(["/admin/Order/1", [200, 404]]);
    await (await visitor.open("/Order/1/edit")).set({ shipTo: "Bergen" }).save();
    expect((await admin.get("/-/history")).texts("main").join()).toContain(name);

    Object.assign(accounts.ann, { groups: ["viewer"], email: `new-${name}` });
    await signIn("ann");
    expect(await statuses()).toEqual([403, 200]);
    expect((await admin.get("/-/users")).texts("tbody tr").filter((row) => row.includes(name))).toEqual([
      expect.stringMatching(/^new-ann.*Single sign-on/),
    ]);

    accounts.ann.groups = undefined;
    expect([(await signIn("ann")).status, await statuses()]).toEqual([403, [303, 303]]);
  });

  test("knows a user by issuer and subject, never by name", async () => {
    const [first, second] = [await start(), await start()];
    await addSignedInUser(first.user, first.name, "admin");
    first.accounts.eve = { email: "admin", groups: ["viewer"] };
    second.accounts.ann.email = first.name;
    const names = [];
    for (const [site, login] of [
      [first, "ann"],
      [second, "ann"],
      [first, "eve"],
    ]) {
      const { visitor } = await site.signIn(login);
      expect((await visitor.get("/-/users")).status).toBe(403);
      names.push(
        (await visitor.get("/Tag"))
          .texts(".account")
          .join()
          .match(/(ann\S+|admin) [0-9a-f]{4}/)?.[0],
      );
    }
    expect(new Set(names.filter(Boolean)).size).toBe(3);
    expect((await (await new Visitor(first.origin, "/admin").signIn(first.name)).get("/-/users")).status).toBe(200);
  });

  test.each([false, true])("keeps an edit that waits for the sign-in (second factor: %s)", async (hasFactor) => {
    const { signIn } = await start();
    const { visitor } = await signIn("ann");
    const { key } = hasFactor ? await turnOn(await visitor.get("/-/second-factor")) : {};
    const form = (await visitor.open("/Order/1/edit")).set({ shipTo: "typed" });
    visitor.cookie = "";
    let page = await (await signIn("ann", await (await form.submit()).follow())).follow();
    if (hasFactor) page = await page.form.set({ code: codeOf(key, 1) }).save();
    await page.form.save();
    expect(await host.db.values("Order", "shipTo", `"id" = 1`)).toEqual([["typed"]]);
  });

  describe.runIf(provider === "sqlite")("whatever the database", () => {
    test.each(["client_secret_post", "none"])("works with a client that authenticates by %s", async (authMethod) => {
      const { signIn } = await start({ authMethod, oidc: authMethod === "none" && { clientSecret: undefined } });
      expect((await signIn("ann")).location).toBe("/admin/");
    });

    test("names a user by their email address when the function gives an empty name", async () => {
      const { signIn, name } = await start({ oidc: { user: () => ({ role: "editor", name: "" }) } });
      const { visitor, location } = await signIn("ann");
      expect([location, (await visitor.get("/Tag")).texts(".account").join()]).toEqual([
        "/admin/",
        expect.stringContaining(name),
      ]);
    });

    test("lets nobody in without a role that exists and its attributes, and logs why", async () => {
      const { accounts, signIn, logged } = await start();
      Object.assign(accounts, { none: {}, boss: { groups: ["boss"] }, bare: { groups: ["sales"] } });
      for (const login of ["none", "boss", "bare", "unknown to the provider"]) {
        const { status, notices, visitor } = await signIn(login);
        expect([status, notices, (await visitor.get("/")).status]).toEqual([
          403,
          expect.stringContaining("no access"),
          303,
        ]);
      }
      expect(logged.join()).toMatch(/returned nothing.*unknown role \\"boss.*gave no area/s);
    });

    test("takes a code once, and only in the browser and the attempt that asked for it", async () => {
      const { identity, visit, logged } = await start();
      const [page, other] = [await visit(), await visit()];
      const [back, second, foreign] = [
        await identity.authorize(page, "ann"),
        await identity.authorize(page, "ann"),
        await identity.authorize(other, "ann"),
      ];
      const codeIn = (address) => /code=[^&]+/.exec(address)[0];
      const copy = Object.assign(new Visitor(page.visitor.origin, "/admin"), { cookie: page.visitor.cookie });
      expect([
        (await other.visitor.get(back)).status,
        (await other.visitor.get(foreign.replace(codeIn(foreign), codeIn(second)))).status,
        (await other.visitor.get("/")).status,
        (await page.visitor.get(back)).location,
        (await copy.get(back)).status,
      ]).toEqual([400, 502, 303, "/admin/", 502]);
      expect([logged.join().includes("invalid_grant"), logged.join().includes(codeIn(back).slice(5))]).toEqual([
        true,
        false,
      ]);
    });

    test("says so when the provider is down, and passwords still work", async () => {
      const { identity, visit, user: admin } = await start();
      identity.stop();
      const { status, notices } = await visit("/-/oidc");
      expect([status, notices, (await admin.get("/Tag")).status]).toEqual([
        502,
        expect.stringContaining("did not answer"),
        200,
      ]);
    });

    test("asks the provider again after twelve hours", async () => {
      const { visitor } = await (await start()).signIn("ann");
      vi.useFakeTimers({ toFake: ["Date"] });
      onTestFinished(() => vi.useRealTimers());
      const statuses = [];
      for (const hours of [5, 5, 3]) {
        vi.setSystemTime(Date.now() + hours * 3_600_000);
        statuses.push((await visitor.get("/Tag")).status);
      }
      expect(statuses).toEqual([200, 200, 303]);
    });

    test("gives its users no password", async () => {
      const { signIn, name, user: admin } = await start();
      const { visitor } = await signIn("ann");
      const _csrf = (await visitor.open("/Tag/1/edit")).get("_csrf");
      const path = (await admin.get("/-/users")).$(`.users a:contains(${name})`).attr("href");
      const own = await visitor.post("/-/password", Object.entries({ _csrf, password, repeat: password }));
      const given = await admin.post(path, (await admin.open("/-/users/new")).set({ password }).formData);
      expect([own.status, given.status]).toEqual([403, 403]);
    });

    test("with passwords off, takes none, and ends the sign-ins that came by one", async () => {
      const before = await start();
      const { signIn, visit, origin } = await start({ oidc: { passwords: false, label: "Acme" } });
      const page = await visit();
      const refused = await page.form.set({ username: "admin", password }).submit();
      before.user.origin = origin;
      expect([page.texts("main .button"), page.$("[type=password]").length, refused.status]).toEqual([
        ["Sign in with Acme"],
        0,
        403,
      ]);
      expect([(await before.user.get("/")).status, (await signIn("ann")).location]).toEqual([303, "/admin/"]);
    });

    test.each([
      [{ user: undefined }, 'needs "user"'],
      [{ issuer: "http://sso.example.com" }, "https://"],
      [{ redirectUri: "https://example.com/back" }, "/-/oidc/callback"],
    ])("refuses to start with %o", async (oidc, message) => {
      await expect(start({ oidc })).rejects.toThrow(message);
    });
  });
});
