import { beforeEach, describe, expect, test } from "vitest";
import { invoices } from "../fixtures/invoices.js";
import { providers } from "../support/drivers.js";
import { edit } from "../support/tables.js";
import { useTeam } from "../support/team.js";
import { confirm as confirmImport, readErrors, upload } from "../support/transfer.js";

const confirm = ({ $, form }) => form.set({ [$(".question input").attr("name")]: $(".question input").attr("value") });

describe.each(providers)("a save that asks first, on %s", (provider) => {
  const team = useTeam(provider, invoices, { models: { Folder: { links: ["children"] } } });
  const parents = async () => (await team.db.values("Folder", "id parentId")).map(([, parent]) => parent);
  beforeEach(() => void (team.admin.isBrowser = true));

  test("a form that is sent again with other content adds its rows again only when told to", async () => {
    const added = () => team.db.values("InvoiceLine", "quantity", "id > 3");
    const form = await team.admin.open("/Invoice/2/edit");
    const send = (quantity) => form.fill("lines[new1]", { articleId: 1, quantity, price: 1, amount: 1 }).submit();
    const [saved, replayed, asked] = [await send(11), await send(11), await send(12)];
    expect([saved.status, replayed.status, asked.status, await added()]).toEqual([303, 303, 422, [[11]]]);
    expect([asked.notices, (await asked.form.submit()).status]).toEqual([
      expect.stringContaining("a second time"),
      422,
    ]);
    await confirm(asked).save();
    expect([(await confirm(asked).fill("lines[new1]", { quantity: 13 }).submit()).status, await added()]).toEqual([
      422,
      [[11], [12]],
    ]);
    await form.remove("lines[new1]").set({ address: "No new row" }).save();
  });

  test("the same holds for a new record", async () => {
    const form = await team.admin.open("/Label/-/new");
    await form.set({ name: "Tpyo" }).save();
    const asked = await form.set({ name: "Typo" }).submit();
    expect(asked.notices).toContain("creates a second record");
    expect(await team.db.values("Label", "name", "id > 2")).toEqual([["Tpyo"]]);
  });

  test("a row is put under its own descendant only when told to, from either side", async () => {
    const user = team.admin;
    for (const [record, values] of [
      ["/Folder/1", { parentId: 1 }],
      ["/Folder/3", { children: [1] }],
    ]) {
      expect((await edit({ user }, record, values)).notices).toContain("under itself");
    }
    const asked = await edit({ user }, "/Folder/1", { parentId: 3 });
    expect([asked.status, Object.keys(asked.errors), await parents()]).toEqual([422, ["parentId"], [null, 1, 2]]);
    expect((await confirm(asked).set({ parentId: 2 }).submit()).status).toBe(422);
    await confirm(asked).save();
    expect(await parents()).toEqual([3, 1, 2]);
    expect((await edit({ user }, "/Folder/2", { name: "Still editable" })).status).toBe(303);
  });

  test("a program that posts a form is asked nothing", async () => {
    team.admin.isBrowser = false;
    const form = await team.admin.open("/Invoice/2/edit");
    for (const quantity of [11, 12]) {
      await form.fill("lines[new1]", { articleId: 1, quantity, price: 1, amount: 1 }).save();
    }
    await (await edit({ user: team.admin }, "/Folder/1", { parentId: 3 })).follow();
    expect([await team.db.values("InvoiceLine", "quantity", "id > 3"), await parents()]).toEqual([
      [[11], [12]],
      [3, 1, 2],
    ]);
  });

  test("an import warns of such a circle, but not when it turns a tree upside down", async () => {
    expect((await upload(team.admin, "Folder", "id,parentId\n1,2\n2,3\n3,")).html).not.toContain("closes a circle");
    const preview = await upload(team.admin, "Folder", "id,parentId\n1,3");
    expect([preview.notices, readErrors(preview)]).toEqual([
      expect.stringContaining("Row 2 puts its record under"),
      [],
    ]);
    await confirmImport(preview);
    expect(await parents()).toEqual([3, 1, 2]);
  });

  test("bulk work refuses such a circle", async () => {
    const preview = await (
      await team.admin.open("/Folder/-/bulk?_do=set.parentId&_key=1")
    )
      .set({ parentId: 3 })
      .submit();
    expect([(await preview.form.set({ _apply: "on" }).submit()).notices, await parents()]).toEqual([
      expect.stringContaining("under itself"),
      [null, 1, 2],
    ]);
  });
});
