import { existsSync, mkdirSync, readFileSync, readdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeEach, describe, expect, test } from "vitest";
import { deriveTotal, invoices } from "../fixtures/invoices.js";
import { providers } from "../support/drivers.js";
import { createTables, edit, openWith } from "../support/tables.js";
import { allRights, undo, useTeam } from "../support/team.js";
import { exportFile, readCounts, readErrors, upload } from "../support/transfer.js";

const png = Buffer.from("\x89PNG\r\n\x1a\n-picture", "latin1");
const createPosts = () =>
  createTables(
    "sqlite",
    `CREATE TABLE post (id INTEGER PRIMARY KEY, title TEXT NOT NULL UNIQUE, body TEXT, page TEXT, cover TEXT, file VARCHAR(30));
    INSERT INTO post (id, title) VALUES (1, 'One'), (2, 'Two')`,
  );

describe("Markdown, HTML and pictures by address", () => {
  const fields = { body: { widget: "markdown" }, page: { widget: "html" }, cover: { widget: "image" } };
  const hostile = `<script>alert(1)</script><img src=x onerror=alert(1)><a href="javascript:alert(1)">a</a>
    <form action="/"><input name="title" value="x"><button>b</button></form><iframe src="/"></iframe>
    <svg onload=alert(1)></svg><style>*{}</style><p style="color:red" id="main" onclick="x">c</p></div></form>`;

  test("are rendered on the record's page and in the preview, and as words in a list", async () => {
    const db = await createPosts();
    const app = await openWith(db, { models: { post: { fields, list: ["title", "body", "page"] } } });
    await edit(app, "/post/1", {
      body: "# Head\n\n**bold** <u>x</u>",
      page: "<p>A &amp; <em>B</em></p><p>C</p>",
      cover: "https://example.com/a.png",
    });
    for (const path of ["/post/1", "/post/1/edit"]) {
      const { $, headers } = await app.user.get(path);
      const shown = [
        $(".rich-text h1").text(),
        $(".rich-text strong").text(),
        $(".rich-text em").text(),
        $("main img").attr("src"),
      ];
      expect(shown).toEqual(["Head", "bold", "B", "https://example.com/a.png"]);
      expect(headers.get("content-security-policy")).toContain("img-src 'self' data: https:;");
    }
    expect((await app.user.get("/post")).texts("tbody tr:first-child td").join("|")).toContain("Head bold x|A & B C");
  });

  test("never run script or add a control, and are stored as they were typed", async () => {
    const db = await createPosts();
    const app = await openWith(db, { models: { post: { fields } } });
    const values = {
      body: `[a](javascript:alert(1))\n\n${hostile}`,
      page: hostile,
      cover: 'javascript:alert(1)//"><b>',
    };
    await edit(app, "/post/1", values);
    await edit(app, "/post/2", { body: ">".repeat(5000), page: "<b>".repeat(20_000) });
    for (const path of ["/post/1", "/post/1/edit"]) {
      const { $ } = await app.user.get(path);
      expect($(".rich-text").text()).toContain("c");
      expect(
        $(".rich-text").find("script, form, input, button, iframe, svg, style, [onerror], [onclick], [style], #main")
          .length,
      ).toBe(0);
      expect($("main [href^=javascript], main [src^=javascript]").length).toBe(0);
    }
    expect([(await app.user.get("/post/2")).status, (await app.user.get("/post/2/edit")).status]).toEqual([200, 200]);
    await edit(app, "/post/1", { title: "Other" });
    expect(await db.values("post", "body page cover", "id = 1")).toEqual([Object.values(values)]);
  });

  test("`width` gives a field its share of the row, and the policy stays strict without pictures", async () => {
    const db = await createPosts();
    const app = await openWith(db, {
      models: { post: { fields: { title: { width: 1 / 4 }, body: { width: 0.75 } } } },
    });
    const { $, headers } = await app.user.get("/post/1/edit");
    expect([$(".span-3 [name=title]").length, $(".span-3 + .span-9 [name=body]").length]).toEqual([1, 1]);
    expect(headers.get("content-security-policy")).not.toContain("https:");
    await expect(openWith(db, { models: { post: { fields: { title: { width: 6 } } } } })).rejects.toThrow(
      "such as 1 / 3",
    );
  });
});

describe("uploads to a folder", () => {
  const openPosts = async () => {
    const db = await createPosts();
    const folder = join(db.folder, "files");
    const fields = { file: { upload: { folder: "files" } }, cover: { widget: "image", upload: { folder: "files" } } };
    const app = await openWith(db, { models: { post: { fields } } });
    const paths = async () => (await db.values("post", "id file")).map(([, path]) => path);
    return { ...app, db, folder, paths, files: () => (existsSync(folder) ? readdirSync(folder) : []) };
  };

  test("get a safe name that fits the column, and are served as downloads unless they are pictures", async () => {
    const app = await openPosts();
    await edit(app, "/post/1", {
      file: new File(["<script>"], "../../Größe plan for the year.HTML"),
      cover: new File([png], "a.php"),
    });
    const [[file, cover]] = await app.db.values("post", "file cover", "id = 1");
    expect([file, cover]).toEqual([
      expect.stringMatching(/^Größe-plan-f-[\da-f]{12}\.html$/),
      expect.stringMatching(/^a-\w{12}\.png$/),
    ]);
    expect(readFileSync(join(app.folder, file), "utf8")).toBe("<script>");
    const [page, picture] = [
      await app.user.download("/post/1/-/files/file"),
      await app.user.download("/post/1/-/files/cover"),
    ];
    expect([page.headers["content-type"], page.headers["content-disposition"]]).toEqual([
      "application/octet-stream",
      expect.stringMatching(/^attachment/),
    ]);
    expect([picture.headers["content-type"], picture.bytes]).toEqual(["image/png", png]);
    expect((await app.user.get("/post/1")).$("main img").attr("src")).toBe("/post/1/-/files/cover");
  });

  test("leave no file behind after a failed save, a review or a replay, and are not asked for again", async () => {
    const app = await openPosts();
    const form = (await app.user.open("/post/1/edit")).set({ title: "Two", file: new File(["text"], "a.txt") });
    const refused = await (await form.press("review:")).form.submit();
    expect([refused.status, app.files()]).toEqual([422, []]);
    const again = refused.form.set({ title: "Three" });
    await again.save();
    await again.save();
    expect([app.files(), app.files().length]).toEqual([[(await app.paths())[0]], 1]);
    expect((await edit(app, "/post/2", { cover: new File(["text"], "a.png") })).errors.cover).toContain(
      "Choose a picture",
    );
  });

  test("keep only the file that wins a conflict, and the old one for an undo", async () => {
    const app = await openPosts();
    const [first, second] = [await app.user.open("/post/1/edit"), await app.user.open("/post/1/edit")];
    await first.set({ file: new File(["1"], "first.txt") }).save();
    const conflict = await second.set({ file: new File(["2"], "second.txt") }).submit();
    await conflict.form.choose("theirs").save();
    const [kept] = app.files();
    expect([conflict.status, app.files(), await app.paths()]).toEqual([
      409,
      [expect.stringMatching(/^first/)],
      [kept, null],
    ]);
    await undo(await (await edit(app, "/post/1", { "_clear:file": "on" })).follow());
    expect([await app.paths(), app.files()]).toEqual([[kept, null], [kept]]);
  });

  test("are shared by a copy, also one that was refused at first", async () => {
    const app = await openPosts();
    await edit(app, "/post/1", { file: new File(["1"], "a.txt") });
    const refused = await edit(app, "/post/1", { _then: "copy" });
    await refused.form.set({ title: "Copy" }).save();
    expect(await app.paths()).toEqual([app.files()[0], null, app.files()[0]]);
  });

  test("take no typed path, and serve nothing outside the folder", async () => {
    const app = await openPosts();
    await edit(app, "/post/1", { file: new File(["1"], "a.txt") });
    const [path] = await app.paths();
    expect((await edit(app, "/post/2", { file: path })).errors.file).toContain("A path cannot be entered");
    expect(readErrors(await upload(app.user, "post", `id,file\n2,${path}`))[0].at(-1)).toContain(
      "A path cannot be entered",
    );
    expect(
      readCounts(await upload(app.user, "post", await exportFile(app.user, "post", "format=csv&columns=all"))),
    ).toEqual({ unchanged: 2 });
    writeFileSync(join(app.db.folder, "outside.txt"), "x");
    mkdirSync(join(app.folder, "inner"));
    symlinkSync(join(app.db.folder, "outside.txt"), join(app.folder, "link"));
    for (const stored of ["../outside.txt", join(app.db.folder, "outside.txt"), "link", "inner", "missing"]) {
      await app.db.query("UPDATE post SET file = ? WHERE id = 2", stored);
      expect([stored, (await app.user.download("/post/2/-/files/file")).status]).toEqual([stored, 404]);
    }
  });
});

describe.each(providers)("uploads through the developer's functions on %s", (provider) => {
  const bucket = new Map();
  const storage = {
    async save({ name, type, bytes }) {
      if (name.startsWith("down")) throw new Error("The bucket is down.");
      bucket.set(`scans/${name}`, [type, bytes.toString()]);
      return `scans/${name}`;
    },
    remove: (path) => bucket.delete(path),
    url: (path) => `https://files.example.com/${path}?signed`,
  };
  const Invoice = {
    fields: { scan: { upload: storage }, notes: { upload: storage }, total: { derive: deriveTotal } },
    hooks: { afterSave: ({ after, refuse }) => after.address === "Mars" && refuse("Too far.") },
  };
  const roles = { clerk: { can: allRights, models: { Invoice: { scope: () => ({ id: 2 }) } } } };
  const team = useTeam(provider, invoices, { models: { Invoice }, roles });
  const scan = new File(["%PDF-1"], "scan.pdf");
  beforeEach(() => bucket.clear());

  test("store the path, and lead only those to the file who may see its record", async () => {
    await edit({ user: team.admin }, "/Invoice/1", { scan });
    const [[path]] = await team.db.values("Invoice", "scan", "id = 1");
    expect([...bucket]).toEqual([[path, ["application/pdf", "%PDF-1"]]]);
    expect((await team.admin.get("/Invoice/1/-/files/scan")).location).toBe(`https://files.example.com/${path}?signed`);
    expect((await team.clerk.get("/Invoice/1/-/files/scan")).status).toBe(404);
  });

  test("are removed when a hook refuses, or when the next file cannot be stored", async () => {
    const before = await team.db.dump();
    const refused = await edit({ user: team.admin }, "/Invoice/1", { scan, address: "Mars" });
    const failed = await edit({ user: team.admin }, "/Invoice/1", { notes: scan, scan: new File(["x"], "down.txt") });
    expect([refused.status, failed.status, bucket.size, await team.db.dump()]).toEqual([422, 500, 0, before]);
    expect(failed.texts(".file p").join()).toMatch(/scan\.pdf.*not saved yet.*down\.txt/);
  });
});
