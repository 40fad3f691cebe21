import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from "vitest";
import { parseSource } from "../../src/schema/build/source.js";
import { buildSchema } from "../../src/options/build-schema.js";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { mountOn } from "../support/host.js";
import { serve } from "../support/site.js";
import { addSignedInUser } from "../support/team.js";
import { Visitor } from "../support/visitor.js";

const view = `<p id="tags"><%= it.names.join() %></p><p id="who"><%= it.user.name %></p>
<link rel="stylesheet" href="<%= it.files %>/report.css">
<form method="post" action="<%= it.base %>/-/pages/tagReport"><input type="hidden" name="_csrf" value="<%= it.csrf %>"></form>`;

const config = (folder: string) => `export default {
  assets: ${JSON.stringify(join(folder, "files"))},
  contentSecurityPolicy: { "img-src": ["https://pictures.example"], "frame-src": ["'self'"] },
  models: { Tag: { group: "Catalogue" }, Product: { group: "Catalogue" }, Currency: { hidden: true } },
  pages: {
    tagReport: {
      view: ${JSON.stringify(join(folder, "report.ejs"))},
      roles: ["admin", "editor"],
      group: "Catalogue",
      async handler({ method, form, query, prisma, redirect }) {
        if (query.has("fail")) throw new Error("internal detail");
        if (method === "GET") return { names: (await prisma.tag.findMany()).map(({ name }) => name) };
        await prisma.tag.create({ data: { name: form.get("name") } });
        return redirect({ path: form.get("next") ?? undefined, message: "Added " + form.get("name") });
      },
    },
    feed: { hidden: true, handler: ({ user }) => Response.json({ role: user.role }) },
  },
};`;

describe.each(["served", "mounted"])("pages of one's own, %s", (mode) => {
  let db, app, base;
  async function start(options = {}) {
    const file = join(db.folder, "pages.mjs");
    if (mode === "served") return serve(db, { config: file, ...options });
    return mountOn(db, { ...(await import(file)).default, ...options });
  }
  beforeAll(async () => {
    db = await createDatabase("sqlite", shop);
    await db.reset();
    mkdirSync(join(db.folder, "files"));
    const files = { "pages.mjs": config(db.folder), "report.ejs": view, "files/report.css": "p {}", "files/.env": "x" };
    for (const [name, text] of Object.entries(files)) writeFileSync(join(db.folder, name), text);
    app = await start();
    base = app.user.base;
  });
  afterAll(async () => {
    await app?.stop();
    await db?.drop();
  });

  test("a page gets the layout, the user and the client, and its post is checked and answered", async () => {
    const page = await app.user.get("/-/pages/tagReport");
    expect([page.texts("h1"), page.texts("#tags"), page.texts("#who"), page.texts("nav [aria-current]")]).toEqual([
      ["Tag report"],
      ["A,B,C,D"],
      ["admin"],
      ["Tag report"],
    ]);
    const { form } = page;
    expect((await form.set({ name: "<b>E" }).save()).notices).toBe("Added <b>E");
    expect((await form.set({ name: "F", next: "//elsewhere.example" }).submit()).location).toBe(
      `${base}/elsewhere.example`,
    );
    expect((await form.set({ name: "forged", _csrf: "wrong" }).submit()).status).toBe(403);
    expect((await db.values("Tag", "name", `"id" > 4`)).flat()).toEqual(["<b>E", "F"]);
  });

  test("a page is for its roles alone, and for admin if it names none", async () => {
    const [editor, viewer] = [
      await addSignedInUser(app.user, "ed", "editor"),
      await addSignedInUser(app.user, "vi", "viewer"),
    ];
    const reach = async (visitor: Visitor) => [
      (await visitor.get("/")).html.includes("Tag report"),
      (await visitor.get("/-/pages/tagReport")).status,
      (await visitor.get("/-/pages/feed")).status,
    ];
    expect([await reach(editor), await reach(viewer), await reach(new Visitor(app.origin, base))]).toEqual([
      [true, 200, 403],
      [false, 403, 403],
      [false, 303, 303],
    ]);
    expect(JSON.parse((await app.user.get("/-/pages/feed")).html)).toEqual({ role: "admin" });
  });

  test("a handler's error is logged and not shown", async () => {
    const page = await app.user.get("/-/pages/tagReport?fail");
    expect([page.status, page.html.includes("internal detail"), app.logged.at(-1)]).toEqual([
      500,
      false,
      expect.stringContaining("pages.tagReport.handler"),
    ]);
  });

  test("a read-only site takes no post to a page", async () => {
    const readOnly = await start({ readOnly: true });
    onTestFinished(() => readOnly.stop());
    expect((await (await readOnly.user.open("/-/pages/tagReport")).set({ name: "G" }).submit()).status).toBe(403);
    expect(await db.values("Tag", "name", `"name" = 'G'`)).toEqual([]);
  });

  test("assets are served to signed-in users, and nothing beside them is", async () => {
    const href = (await app.user.get("/-/pages/tagReport")).$("main link").attr("href");
    const others = ["..%2Fpages.mjs", ".env", "missing.css"].map((name) => app.user.get(`/-/files/${name}`));
    const pages = await Promise.all([app.user.get(href), new Visitor(app.origin).get(href), ...others]);
    expect(pages.map(({ status }) => status)).toEqual([200, 303, 404, 404, 404]);
  });

  test("the policy gains the given sources and stays strict", async () => {
    const policy = (await app.user.get("/")).headers.get("content-security-policy");
    expect(policy).toMatch(/img-src 'self'[^;]* https:\/\/pictures\.example/);
    expect([policy.includes("font-src 'self'"), policy.includes("unsafe")]).toEqual([true, false]);
  });

  test("the menu has the groups, and leaves out what is hidden but still opens", async () => {
    const home = await app.user.get("/");
    const menu = home.texts("nav").join();
    expect([menu, /Currenc|Feed/.test(menu + home.texts("main"))]).toEqual([
      expect.stringMatching(/Catalogue ?Products ?Tags ?Tag report/),
      false,
    ]);
    expect((await app.user.get("/Currency")).status).toBe(200);
    expect((await app.user.get("/-/search?q=Currenc")).$("main a[href$='/Currency']")).not.toHaveLength(0);
  });
});

test.each([
  [{ pages: { report: {} } }, 'needs "view", "handler", or both'],
  [{ pages: { report: { handler() {}, roles: ["admn"] } } }, 'Did you mean "admin"?'],
  [{ contentSecurityPolicy: { "img-src": ["self"] } }, "needs its quotation marks"],
  [{ contentSecurityPolicy: { "img-src": ["a; script-src *"] } }, "is not one source"],
  [{ contentSecurityPolicy: { imgSrc: [] } }, 'as in "img-src"'],
])("the options %j are refused", (options, message) => {
  expect(() => buildSchema(parseSource(shop.schema, "shop"), options)).toThrow(message);
});
