import { describe, expect, test } from "vitest";
import { providers } from "../support/drivers.js";
import { create, createTables, edit, open, openWith, undo } from "../support/tables.js";
import { importFile } from "../support/transfer.js";

const required = "This is required.";

describe.each(providers)("blank text on %s", (provider) => {
  const people = `
    CREATE TABLE person (id int PRIMARY KEY, name varchar(9) NOT NULL, code varchar(9) NOT NULL UNIQUE,
      remark text NOT NULL, city varchar(9) NOT NULL, state varchar(9) NOT NULL DEFAULT 'new');`;

  test("is stored as '' only in a NOT NULL column that already holds that, and is no title or unique column", async () => {
    const db = await createTables(
      provider,
      `${people} INSERT INTO person VALUES (1, '', '', '', 'Oslo', ''), (2, 'Bo', 'b', 'r', 'Rome', 's')`,
    );
    const app = await open(db);
    expect((await create(app, "person", { id: 3 })).errors).toEqual({ name: required, code: required, city: required });
    await (await create(app, "person", { id: 3, name: "Cy", code: "c", city: "Bern" })).follow();
    await (await edit(app, "/person/2", { remark: "", state: "" })).follow();
    await (
      await create(app, "person", { id: 4, name: "Di", code: "d", city: "Bern", "_blank:state": "empty" })
    ).follow();
    await importFile(app.user, "person", "id,name,code,city,remark\n5,E,e,X,\n6,F,f,X,\n7,G,g,X,\n8,H,h,X,");
    expect(await db.values("person", "id remark state", "id BETWEEN 2 AND 5")).toEqual([
      [2, "", ""],
      [3, "", "new"],
      [4, "", ""],
      [5, "", "new"],
    ]);
  });

  test("is allowed in a database of Django's, but not for a password or a UUID", async () => {
    const db = await createTables(
      provider,
      `${people} CREATE TABLE django_migrations (id int PRIMARY KEY);
       CREATE TABLE prefix (id int PRIMARY KEY, description varchar(200) NOT NULL);
       CREATE TABLE account (id int PRIMARY KEY, password varchar(128) NOT NULL, reference_uuid char(32) NOT NULL)`,
    );
    const app = await open(db);
    expect((await create(app, "person", { id: 1 })).errors).toEqual({ name: required, code: required });
    expect((await create(app, "account", { id: 1 })).errors).toEqual({ password: required, reference_uuid: required });
    await (await create(app, "person", { id: 1, name: "Al", code: "a" })).follow();
    await (await create(app, "prefix", { id: 1 })).follow();
    expect(await db.values("prefix", "description")).toEqual([[""]]);
    expect(await db.values("person", "remark city")).toEqual([["", ""]]);
  });

  test("follows the option `required`", async () => {
    const db = await createTables(
      provider,
      `CREATE TABLE note (id int PRIMARY KEY, a text NOT NULL, b text NOT NULL, c text, d varchar(9) NOT NULL DEFAULT '');
       INSERT INTO note VALUES (1, 'a', '', NULL, '')`,
    );
    const fields = { a: { required: false }, b: { required: true }, c: { required: true }, d: { required: true } };
    const app = await openWith(db, { models: { note: { fields } } });
    expect((await create(app, "note", { id: 2 })).errors).toEqual({ b: required, c: required, d: required });
    await (await edit(app, "/note/1", { a: "" })).follow();
    await undo(await (await app.user.open("/note/1/delete")).save());
    expect(await db.values("note", "a b c d")).toEqual([["", "", null, ""]]);
    await expect(openWith(db, { models: { note: { fields: { id: { required: false } } } } })).rejects.toThrow(
      "cannot be NULL",
    );
  });

  const notes = `
    CREATE TABLE note (id int PRIMARY KEY, body varchar(9), tag varchar(9) DEFAULT 'new', rank_no int DEFAULT 5);
    CREATE TABLE note_line (id int PRIMARY KEY, note_id int NOT NULL, word varchar(9), FOREIGN KEY (note_id) REFERENCES note (id));
    INSERT INTO note VALUES (1, '', NULL, NULL), (2, NULL, 'x', 1); INSERT INTO note_line VALUES (1, 2, NULL)`;

  test("is told from NULL on every page, and either can be stored on purpose", async () => {
    const db = await createTables(provider, notes);
    const app = await open(db);
    expect([(await app.user.get("/note/1")).facts.Body, (await app.user.get("/note/2")).facts.Body]).toEqual([
      "“”",
      "–",
    ]);
    expect((await app.user.get("/note?col=id&col=body")).texts("tbody .nothing")).toEqual(["“”", "–"]);
    expect((await app.user.get("/note/1/edit")).$("[name=body]").attr("placeholder")).toBe("Empty text");

    const choose = async (path: string) => (await (await app.user.open(path)).press("blanks:")).form;
    const first = await choose("/note/1/edit");
    expect([first.get("_blank:body"), first.get("_blank:tag"), first.get("_blank:rank_no")]).toEqual([
      "empty",
      "null",
      undefined,
    ]);
    expect((await first.save()).notices).toBe("There was nothing to save.");
    const saved = await first.set({ "_blank:body": "null" }).save();
    expect((await app.user.get("/note/1/history")).texts(".changes dd")).toEqual(["“” → –"]);
    expect(await db.values("note", "body", "id = 1")).toEqual([[null]]);
    await undo(saved);

    const second = await choose("/note/2/edit");
    await second
      .set({ "_blank:body": "empty", tag: "", "_blank:tag": "empty" })
      .fill(second.row("id", 1), { "_blank:word": "empty" })
      .save();
    await (await choose("/note/-/new")).set({ id: 3 }).save();
    await (await choose("/note/-/new")).set({ id: 4, "_blank:tag": "null", "_blank:rank_no": "null" }).save();
    await (await app.user.open("/note/1/edit")).set({ id: 5, _then: "copy" }).save();
    expect(await db.values("note", "id body tag rank_no")).toEqual([
      [1, "", null, null],
      [2, "", "", 1],
      [3, null, "new", 5],
      [4, null, null, null],
      [5, "", null, null],
    ]);
    expect(await db.values("note_line", "word")).toEqual([[""]]);
  });

  test("conflicts with someone else's text, like any other value", async () => {
    const db = await createTables(provider, notes);
    const form = (await (await open(db)).user.open("/note/1/edit")).set({ "_blank:body": "null" });
    await db.query("UPDATE note SET body = 'theirs' WHERE id = 1");
    const page = await form.submit();
    expect([page.status, page.form.get("_blank:body")]).toEqual([409, "null"]);
    await page.form.choose("mine").save();
    expect(await db.values("note", "body", "id = 1")).toEqual([[null]]);
  });
});
