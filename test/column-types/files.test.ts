import { describe, expect, test } from "vitest";
import { useTypes, providerModes } from "../support/both-ways.js";
import { Visitor } from "../support/visitor.js";

const png = Buffer.concat([
  Buffer.from("89504e470d0a1a0a", "hex"),
  Buffer.from(Array.from({ length: 2000 }, (_, index) => index)),
]);
const file = (bytes, name = "a.png", type = "image/png") => new File([bytes], name, { type });

describe.each(providerModes.filter(({ provider, mode }) => provider === "sqlite" || mode === "served"))(
  "files on $provider, $mode",
  ({ provider, mode }) => {
    const app = useTypes(provider, mode);
    const stored = async () => {
      const [[photo]] = await app.db.values("Thing", "photo");
      return photo && Buffer.from(photo);
    };
    const savePhoto = async (photo = file(png)) => {
      await app.db.thing();
      return (await app.edit({ photo })).save();
    };

    test("a picture is uploaded, previewed and downloaded, by those who are signed in", async () => {
      const address = (await savePhoto()).$(".picture img").attr("src");
      const { headers, bytes } = await app.user.download(address);
      expect([await stored(), bytes, headers["content-type"], headers["x-content-type-options"]]).toEqual([
        png,
        png,
        "image/png",
        "nosniff",
      ]);
      expect((await app.edit()).page.$(".file img").attr("src")).toBe(address);
      expect((await new Visitor(app.origin).download(address)).status).toBe(303);
      expect((await app.user.download("/Thing/1/-/files/words")).status).toBe(404);
    });

    test.each([
      "<svg xmlns='http://www.w3.org/2000/svg'><script>alert(1)</script></svg>",
      "<!doctype html><script>alert(1)</script>",
    ])("%s is served only as a download, whatever content type was uploaded", async (content) => {
      const page = await savePhoto(file(content));
      const { headers } = await app.user.download("/Thing/1/-/files/photo");
      expect([
        page.$("main img").length,
        headers["content-type"],
        headers["content-disposition"],
        headers["content-security-policy"],
      ]).toEqual([
        0,
        "application/octet-stream",
        'attachment; filename="Thing-1-photo.bin"',
        "default-src 'none'; sandbox",
      ]);
    });

    test("an upload survives errors, previewed and downloadable, until it is saved", async () => {
      await app.db.thing();
      const first = await (await app.edit({ photo: file(png), count: "x" })).submit();
      const second = await first.form.submit();
      const address = `data:image/png;base64,${png.toString("base64")}`;
      expect([
        second.status,
        second.$(".file img").attr("src"),
        second.$(".file a").attr("href"),
        await stored(),
      ]).toEqual([422, address, address, null]);
      await second.form.set({ count: 1 }).save();
      expect(await stored()).toEqual(png);
    });

    test("an upload survives an expired sign-in", async () => {
      await app.db.thing();
      const signedOut = new Visitor(app.origin, app.user.base);
      const login = await (await (await app.edit({ photo: file(png) })).submit(signedOut)).follow();
      await (await login.form.set({ username: "admin", password: "correct horse" }).save()).form.save();
      expect(await stored()).toEqual(png);
    });

    test("a file is kept when its control is left empty, and is deleted only when Remove is ticked", async () => {
      await savePhoto();
      await (await app.edit({ count: 1 })).save();
      await (await app.edit({ count: 2, photo: "" })).save();
      expect(await stored()).toEqual(png);
      await (await app.edit({ "_clear:photo": "on" })).save();
      expect(await stored()).toBe(null);
    });

    test("a file that is too large is refused, and the rest of the form is kept", async () => {
      await savePhoto();
      const page = await (await app.edit({ photo: file(Buffer.alloc(10 * 1024 * 1024 + 1)), words: "typed" })).submit();
      expect([page.status, page.errors]).toEqual([
        413,
        { photo: expect.stringContaining("There is room for 10 MB in a file") },
      ]);
      await page.form.save();
      expect([await app.db.text("words"), await stored()]).toEqual(["typed", png]);
    });

    test("two editors who each upload a file get a conflict, and neither file is lost before it is decided", async () => {
      await savePhoto();
      const [first, second] = [await app.edit({ photo: file("first") }), await app.edit({ photo: file("second") })];
      await first.save();
      const page = await second.submit();
      expect([page.status, String(await stored())]).toEqual([409, "first"]);
      await page.form.choose("mine").save();
      expect(String(await stored())).toBe("second");
    });
  },
);
