import { describe, expect, test } from "vitest";
import { providers } from "../support/drivers.js";
import { create, createTables, edit, open, openWith } from "../support/tables.js";

const bcrypt = (letter: string) => `$2y$10$${letter.repeat(53)}`;

describe.each(providers)("passwords on %s", (provider) => {
  const createUsers = (...stored: string[]) =>
    createTables(
      provider,
      `CREATE TABLE members (id int PRIMARY KEY, user_pass varchar(200), season_pass varchar(9));
       INSERT INTO members VALUES ${stored.map((text, index) => `(${index + 1}, '${text}', 'gold')`)}`,
    );

  test("user_pass is a secret, and season_pass is not", async () => {
    const { user } = await open(await createUsers(bcrypt("a")));
    for (const path of ["/members", "/members/1", "/members/1/edit", "/members/-/export?format=json"]) {
      const { html } = await user.get(path);
      expect([path, html.includes("aaaa"), html.includes("gold")]).toEqual([path, false, true]);
    }
  });

  test.each([`list: ["user_pass"]`, `title: "user_pass"`])("user_pass is no secret with %s", async (option) => {
    const { user } = await openWith(await createUsers("monthly"), `{ models: { members: { ${option} } } }`);
    expect((await user.get("/members")).html).toContain("monthly");
  });

  test.each([
    ["bcrypt", bcrypt("a"), bcrypt("b")],
    ["Django", `pbkdf2_sha256$260000$salt$${"a".repeat(43)}=`, `argon2$argon2id$v=19$${"b".repeat(40)}`],
    ["MD5", "0f".repeat(16), "1e".repeat(16)],
  ])("a column of %s hashes refuses a plain password, and takes a hash", async (_kind, stored, hash) => {
    const db = await createUsers(stored, "");
    const app = await open(db);
    for (const page of [
      await edit(app, "/members/1", { user_pass: "hunter2" }),
      await create(app, "members", { id: 3, user_pass: "ab".repeat(20) }),
    ]) {
      expect([page.status, page.errors]).toEqual([
        422,
        { user_pass: expect.stringContaining("would be stored as typed") },
      ]);
    }
    await (await edit(app, "/members/2", { user_pass: hash })).follow();
    expect(await db.values("members", "id user_pass")).toEqual([
      [1, stored],
      [2, hash],
    ]);
  });

  test("a plain password is taken when a hook hashes it, or when the column holds plain ones", async () => {
    const hashed = await createUsers(bcrypt("a"));
    const hook = "beforeSave: ({ after, set }) => set({ user_pass: `hashed ${after.user_pass.length}` })";
    await (
      await edit(await openWith(hashed, `{ models: { members: { hooks: { ${hook} } } } }`), "/members/1", {
        user_pass: "hunter2",
      })
    ).follow();
    const plain = await createUsers(bcrypt("a"), "letmein");
    await (await edit(await open(plain), "/members/1", { user_pass: "hunter2" })).follow();
    expect([await hashed.values("members", "user_pass"), await plain.values("members", "user_pass", "id = 1")]).toEqual(
      [[["hashed 7"]], [["hunter2"]]],
    );
  });
});
