import { describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { codeOf, turnOn } from "../support/second-factor.js";
import { useSite } from "../support/site.js";
import { addSignedInUser } from "../support/team.js";
import { Visitor, password } from "../support/visitor.js";

describe.each(providers)("a second factor on %s", (provider) => {
  const app = useSite(provider, { ...shop, config: { ...shop.config, secondFactor: ["viewer"] } }, true);
  const enrol = async (name) => {
    const visitor = await addSignedInUser(app.user, name, "editor");
    return { visitor, ...(await turnOn(await visitor.get("/-/second-factor"), { password })) };
  };
  const givePassword = async (username, page?) =>
    (page ?? (await new Visitor(app.origin).get("/-/login?next=/Order/1"))).form.set({ username, password }).save();
  const giveCode = async (username, code) => (await givePassword(username)).form.set({ code }).submit();

  test("is turned on with a code and the password, and signs the user out elsewhere", async () => {
    const visitor = await addSignedInUser(app.user, "ann", "editor");
    const elsewhere = await new Visitor(app.origin).signIn("ann");
    const page = await visitor.get("/-/second-factor");
    const errors = async (typed) => Object.keys((await turnOn(page, typed)).shown.errors);
    expect([await errors({ password: "wrong" }), await errors({ password, code: "12345" })]).toEqual([
      ["password"],
      ["code"],
    ]);

    const { shown, recoveryCodes } = await turnOn(page, { password });
    expect([new Set(recoveryCodes).size, shown.headers.get("cache-control")]).toEqual([10, "no-store"]);
    expect([(await visitor.get("/Tag")).status, (await elsewhere.get("/Tag")).status]).toEqual([200, 303]);
    const stored = JSON.stringify(await app.db.query(`SELECT * FROM "regraft_setting"`)) + app.logged.join();
    expect(recoveryCodes.filter((code) => stored.includes(code) || stored.includes(code.replaceAll("-", "")))).toEqual(
      [],
    );
  });

  test("takes each code once, even from several browsers at once", async () => {
    const { key, code, recoveryCodes } = await enrol("bo");
    expect([(await giveCode("bo", code)).status, (await giveCode("bo", codeOf(key, 3))).status]).toEqual([422, 422]);
    for (const each of [codeOf(key, 1), recoveryCodes[0].toUpperCase()]) {
      const pages = [await givePassword("bo"), await givePassword("bo")];
      const answers = await Promise.all(pages.map(({ form }) => form.set({ code: each }).submit()));
      expect(answers.map(({ status, location }) => location ?? status).sort()).toEqual(["/Order/1", 422]);
    }
    expect((await (await giveCode("bo", recoveryCodes[1])).follow()).notices).toContain("have 8 left");
  });

  test("stays on, with its recovery codes, when the button that turns it on is clicked twice", async () => {
    const visitor = await addSignedInUser(app.user, "ida", "editor");
    const page = await visitor.get("/-/second-factor");
    const { key, recoveryCodes } = await turnOn(page, { password });
    const typed = { _do: "turnOn", code: codeOf(key, 1) };
    // The first post has the token from before the factor was turned on, and the second has the current one.
    const answers = [
      await page.form.set(typed).submit(),
      await (await visitor.open("/-/second-factor")).set(typed).submit(),
    ];
    expect(answers.map(({ status }) => status)).toEqual([303, 303]);
    expect((await giveCode("ida", recoveryCodes[0])).location).toBe("/Order/1");
  });

  test("allows five guesses, however often the password is given", async () => {
    const { key } = await enrol("cy");
    const statuses = [];
    for (let guess = 0; guess < 5; guess++) statuses.push((await giveCode("cy", codeOf(key, 5 + guess))).status);
    const right = await giveCode("cy", codeOf(key, 1));
    expect([...statuses, right.status, (await right.visitor.get("/Tag")).status]).toEqual([
      422, 422, 422, 422, 422, 429, 303,
    ]);
  });

  test("keeps an edit that waits for the sign-in, and shows it only after the code", async () => {
    const { visitor, key } = await enrol("di");
    const form = (await visitor.open("/Order/1/edit")).set({ shipTo: "typed" });
    visitor.cookie = "";
    const signInPage = await (await form.submit()).follow();
    const asked = await givePassword("di", signInPage);
    const resume = new URL(asked.form.action, app.origin).searchParams.get("next");
    expect((await visitor.get(resume)).status).toBe(303);
    const wrong = await asked.form.set({ code: "000" }).submit();
    await (await wrong.form.set({ code: codeOf(key, 1) }).save()).form.save();
    expect(await app.db.values("Order", "shipTo", `"id" = 1`)).toEqual([["typed"]]);
  });

  test("says what happened when its page is out of date", async () => {
    const { key } = await enrol("hal");
    const first = await givePassword("hal");
    const second = await givePassword("hal");
    const stale = await first.form.set({ code: codeOf(key, 1), _do: "confirm" }).submit(second.visitor);
    const lost = await first.form.submit(new Visitor(app.origin));
    await stale.form.set({ code: codeOf(key, 1) }).save();
    expect([stale.errors.code, lost.notices, (await second.form.set({ _do: "confirm" }).submit()).location]).toEqual([
      expect.stringContaining("another tab"),
      expect.stringContaining("again"),
      "/Order/1",
    ]);
  });

  test("gets new recovery codes, or is turned off, only with a code", async () => {
    const { visitor, recoveryCodes } = await enrol("ed");
    const press = async (_do, code) => (await visitor.open("/-/second-factor")).set({ _do, code }).submit();
    const renewed = (await (await press("renew", recoveryCodes[0])).follow()).texts(".recovery-codes li");
    expect((await visitor.get("/-/second-factor")).texts("main code")).toEqual([]);
    expect([(await press("turnOff", recoveryCodes[1])).status, (await press("turnOff", renewed[0])).status]).toEqual([
      422, 303,
    ]);
    expect((await givePassword("ed")).facts.Reference).toBeDefined();
  });

  test("can be required of a role: its users set one up before they see anything, and cannot turn it off", async () => {
    const visitor = await addSignedInUser(app.user, "flo", "editor");
    const path = (await app.user.get("/-/users")).$(".users a:contains(flo)").attr("href");
    await (await app.user.open(path)).set({ role: "viewer" }).save();
    const asked = await (await (await visitor.get("/Order/1")).follow()).follow();
    expect(asked.texts("main").join()).toContain("Your role needs a second factor");

    const { shown, recoveryCodes } = await turnOn(asked, { password });
    expect((await visitor.get(shown.$("main a.button").attr("href"))).facts.Reference).toBeDefined();
    const refused = await (
      await visitor.open("/-/second-factor")
    )
      .set({ _do: "turnOff", code: recoveryCodes[0] })
      .submit();
    await (await visitor.open("/-/password")).set({ current: password, password, repeat: password }).save();
    expect([refused.status, (await visitor.get("/Order/1")).status]).toEqual([403, 200]);
  });

  test("stays on when an administrator sets a new password, and goes with its user", async () => {
    await enrol("gil");
    const [[id]] = await app.db.values("regraft_user", "id", `"username" = 'gil'`);
    await (await app.user.open(`/-/users/${id}`)).set({ password }).save();
    expect((await givePassword("gil")).texts("h1")).toEqual(["Second factor"]);
    await (await app.user.open(`/-/users/${id}/delete`)).save();
    expect(await app.db.values("regraft_setting", "name", `"name" LIKE '%${id}%'`)).toEqual([]);
  });
});
