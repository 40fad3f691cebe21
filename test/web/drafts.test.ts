import { randomBytes } from "node:crypto";
import { beforeEach, describe, expect, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { providers } from "../support/drivers.js";
import { serveShopForms } from "../support/own-forms.js";
import { useSite } from "../support/site.js";
import { addSignedInUser } from "../support/team.js";
import { Visitor } from "../support/visitor.js";

const sendDraft = (form, _sent = Date.now(), visitor = form.page.visitor) =>
  visitor.post(form.action, [...form.formData, ["_action", "draft:"], ["_sent", String(_sent)]], {}, form.multipart);
const listActions = (page, verb) =>
  page
    .$(`button[value^="${verb}:"]`)
    .toArray()
    .map(({ attribs }) => attribs.value);
const press = (page, verb, index = 0) => page.form.press(listActions(page, verb)[index]);

describe.each(providers)("drafts on %s", (provider) => {
  const app = useSite(provider, shop, true);
  const countOffers = async (path = "/Order/1/edit", user = app.user) =>
    listActions(await user.get(path), "restore").length;
  const stored = async () =>
    (await app.db.query("SELECT data FROM regraft_session WHERE id LIKE 'draft:%'")).map(({ data }) => data);
  const change = async (values, path = "/Order/1/edit") => (await app.user.open(path)).set(values);
  beforeEach(() => app.db.query("DELETE FROM regraft_session WHERE id LIKE 'draft:%'"));

  test("are offered on the form and the record's page, merge when saved, and are then gone", async () => {
    await sendDraft((await change({ shipTo: "Typed" })).fill("lines[new1]", { productId: 4, quantity: 9 }));
    await (await change({ freight: 77 })).save();
    expect([await countOffers(), await countOffers("/Order/2/edit"), await countOffers("/Order/-/new")]).toEqual([
      1, 0, 0,
    ]);
    const restored = await press(await app.user.get("/Order/1"), "restore");
    expect([restored.form.get("shipTo"), restored.notices]).toEqual([
      "Typed",
      expect.stringContaining("from your draft"),
    ]);
    await restored.form.save();
    expect((await app.db.values("Order", "shipTo freight", "id = 1")).flat().map(String)).toEqual([
      "Typed",
      expect.stringMatching(/^77/),
    ]);
    expect([await app.db.values("OrderLine", "productId", "quantity = 9"), await stored()]).toEqual([[[4]], []]);
  });

  test("belong to one user, are encrypted, and hold no secret", async () => {
    await sendDraft(await change({ name: "Plain words", passwordHash: "Hidden words" }, "/User/1/edit"));
    const other = await addSignedInUser(app.user, "otto", "editor");
    const page = await app.user.get("/User/1/edit");
    const stolen = await other.post("/User/1/edit", [
      ...(await other.open("/User/1/edit")).formData,
      ["_action", listActions(page, "restore")[0]],
    ]);
    expect([await countOffers("/User/1/edit", other), stolen.html.includes("Plain words"), stolen.notices]).toEqual([
      0,
      false,
      expect.stringContaining("no longer there"),
    ]);
    expect(Buffer.from((await stored())[0], "base64url").toString("latin1")).not.toContain("words");
    const restored = await press(page, "restore");
    expect([restored.form.get("name"), restored.$("[name^=_typed]").length, restored.notices]).toEqual([
      "Plain words",
      0,
      expect.stringContaining("no files or secrets"),
    ]);
  });

  test("are kept for each tab, and can be discarded from either page", async () => {
    for (const shipTo of ["First", "Second"]) await sendDraft(await change({ shipTo }));
    const page = await press(await app.user.get("/Order/1/edit"), "discard");
    expect([listActions(page, "restore").length, page.$("[data-dirty]").length]).toEqual([1, 0]);
    await (await press(await app.user.get("/Order/1"), "discard")).follow();
    expect(await stored()).toEqual([]);
  });

  test("are dropped when the edit is taken back, and when they arrive after their save", async () => {
    const form = await app.user.open("/Order/1/edit");
    const shipTo = form.get("shipTo");
    await sendDraft(form.set({ shipTo: "x" }));
    await sendDraft(form.set({ shipTo }));
    expect(await stored()).toEqual([]);
    await form.set({ shipTo: "Saved", _sent: 1000 }).save();
    await sendDraft(form.drop((name) => name === "_sent").set({ shipTo: "Sav" }), 1000);
    expect(await stored()).toEqual([]);
    await sendDraft(form.set({ shipTo: "After Back" }), 2000);
    expect(await countOffers()).toBe(1);
  });

  test("are kept without script by each round trip, and after the sign-in has expired", async () => {
    await (await change({ reference: "New" }, "/Order/-/new")).submit();
    await sendDraft(await change({ shipTo: "After lunch" }), 1, new Visitor(app.origin));
    expect((await press(await app.user.get("/Order/-/new"), "restore")).form.get("reference")).toBe("New");
    expect((await press(await app.user.get("/Order/1/edit"), "restore")).form.get("shipTo")).toBe("After lunch");
    const live = await new Visitor(app.origin).post("/Order/1/edit", [
      ...(await change({})).formData,
      ["_action", "live:"],
    ]);
    expect([live.status, live.html]).toEqual([403, "{}"]);
  });

  test("are bounded in size, number and age", async () => {
    const huge = await sendDraft(await change({ shipTo: randomBytes(2_000_000).toString("base64") }));
    expect([huge.html, await stored()]).toEqual(['{"isKept":false}', []]);
    const { drafts } = app.site.store;
    for (let key = 0; key < 53; key++) {
      await drafts.put({ userId: "u", subject: "Order", key: String(key) }, "0".repeat(32), "x");
    }
    expect((await stored()).length).toBe(50);
    await sendDraft(await change({ shipTo: "Old" }));
    await app.db.query(
      `UPDATE regraft_session SET "expiresAt" = ? WHERE id LIKE 'draft:%'`,
      new Date(Date.now() - 1000),
    );
    expect(await countOffers()).toBe(0);
  });

  test.runIf(provider === "sqlite")("work in a host's form", async () => {
    const host = await serveShopForms(app.db, shop);
    try {
      await sendDraft((await host.user.open("/Order/1/edit")).set({ shipTo: "Typed" }));
      await (await press(await host.user.get("/Order/1/edit"), "restore")).form.save();
      expect([await app.db.values("Order", "shipTo", "id = 1"), await countOffers("/Order/1/edit", host.user)]).toEqual(
        [[["Typed"]], 0],
      );
    } finally {
      await host.stop();
    }
  });
});
