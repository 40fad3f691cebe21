import { describe, expect, test } from "vitest";
import { describeSecrets } from "../../src/cli/check/describe-rights.js";
import { buildSchema } from "../../src/options/build-schema.js";
import { parseSource } from "../../src/schema/build/source.js";
import { shop } from "../fixtures/shop.js";
import { openDriver, providers } from "../support/drivers.js";
import { readFullResponse, readRowChanges, undo, useTeam } from "../support/team.js";
import { Visitor } from "../support/visitor.js";

const rows = { ...shop.rows, User: shop.rows.User.map((row) => ({ ...row, passwordHash: `hush-${row.id}` })) };

describe.each(providers)("secrets on %s", (provider) => {
  const beforeSave = ({ before, after, refuse }) => {
    if (after?.name === "throw") throw new Error(`Cannot replace ${before.passwordHash} with ${after.passwordHash}`);
    if (after?.name === "refuse") refuse(`${after.passwordHash} is too weak`, "passwordHash");
  };
  const models = {
    User: { ...shop.config.models.User, hooks: { beforeSave } },
    Ticket: { fields: { title: { secret: true } } },
  };
  const team = useTeam(provider, { ...shop, rows }, { models });
  const edit = () => team.admin.open("/User/1/edit");
  const stored = async () => (await team.db.values("User", "passwordHash", `"id" = 1`))[0][0];
  const findLeaks = (...pages) => pages.flatMap((page) => readFullResponse(page).match(/hush-\w+/g) ?? []);

  test("are left alone when blank, replaced when typed, and removed when asked", async () => {
    await (await edit()).set({ name: "Unn" }).save();
    await (await edit()).set({ passwordHash: " " }).save();
    expect([await stored(), (await team.admin.get("/User/1")).facts["Password hash"]]).toEqual(["hush-1", "••••••"]);
    const saved = await (await edit()).set({ passwordHash: "hush-new" }).save();
    expect([await stored(), findLeaks(saved)]).toEqual(["hush-new", []]);
    await (await edit()).set({ "_clear:passwordHash": "on" }).save();
    expect(await stored()).toBe(null);
  });

  test("cannot be searched for or sorted by", async () => {
    expect((await team.admin.get("/User?q=hush-1")).texts(".count")).toEqual(["0 records"]);
    const sorted = await team.admin.get("/User?sort=-passwordHash&size=1");
    expect([sorted.texts("tbody td")[1], findLeaks(sorted)]).toEqual(["Una", []]);
  });

  test("that were typed survive a 422, a conflict and an expired sign-in, without being shown", async () => {
    const form = (await edit()).set({ name: "", passwordHash: "hush-mine" });
    await team.db.query(`UPDATE "User" SET "passwordHash" = 'hush-theirs'`);
    const conflict = await form.submit();
    const invalid = await conflict.form.choose("mine").submit();
    const signedOut = new Visitor(team.origin);
    const login = await (await invalid.form.set({ name: "Una" }).submit(signedOut)).follow();
    const resumed = await login.form.set({ username: "admin", password: "correct horse" }).save();
    expect([conflict.status, invalid.status, findLeaks(conflict, invalid, login, resumed)]).toEqual([409, 422, []]);
    await resumed.form.save();
    expect(await stored()).toBe("hush-mine");
  });

  test("stay out of messages, the log and Regraft's own records", async () => {
    const refused = await (await edit()).set({ name: "refuse", passwordHash: "hush-weak" }).submit();
    const failed = await (await edit()).set({ name: "throw", passwordHash: "hush-typed" }).submit();
    expect([refused.errors, failed.status, findLeaks(refused, failed)]).toEqual([
      { passwordHash: "•••••• is too weak" },
      500,
      [],
    ]);
    expect(team.logged.join()).toContain("Cannot replace •••••• with ••••••");

    await (await edit()).set({ passwordHash: "hush-waiting" }).submit(new Visitor(team.origin));
    await (await edit()).set({ passwordHash: "hush-kept" }).save();
    expect(readRowChanges(await team.admin.get("/User/1/history?size=1"))).toEqual([
      "Changed user “Una” Password hash •••••• → ••••••",
    ]);
    await (await team.admin.open("/User/1/delete")).save();
    const state = await openDriver("sqlite", `${team.db.folder}/state/state.db`);
    const kept = [
      await state.query("SELECT * FROM regraft_change"),
      await state.query("SELECT * FROM regraft_session"),
      team.logged,
    ];
    await state.close();
    expect(JSON.stringify(kept)).not.toContain("hush");
  });

  test("make the delete page warn of an incomplete undo, which restores them as NULL or a random value", async () => {
    const readUndoNotice = async (path) => (await team.admin.get(`${path}/delete`)).texts(".outlook")[0];
    expect([await readUndoNotice("/User/2"), await readUndoNotice("/Tag/1")]).toEqual([
      "This cannot be undone in full. The history does not keep: password hash (user).",
      "You can undo this afterwards, from the history.",
    ]);
    expect((await undo(await (await team.admin.open("/User/2/delete")).save())).notices).toContain(
      "Set these again: password hash",
    );
    await undo(await (await team.admin.open("/Ticket/1/delete")).save());
    expect([
      await team.db.values("User", "name passwordHash", `"id" = 2`),
      await team.db.values("Ticket", "title"),
    ]).toEqual([[["Vic", null]], [[expect.stringMatching(/^[\da-f]{64}$/)]]]);
  });
});

describe("detecting secret fields", () => {
  const source = parseSource(
    `datasource db {\n provider = "postgresql"\n}
    model Account {
      id Int @id
      ${["password", "hashedPassword", "password_digest", "refresh_token", "apiKey", "otpSecret", "ACCESSTOKEN", "tokenType", "hashtag", "pin", "commitHash"].map((name) => `${name} String?`).join("\n")}
      salt Bytes
      backupCodes String[]
      inputTokens Int
      passwordChangedAt DateTime
      stored String @map("client_secret")
      inviteToken String?
      invite Invite? @relation(fields: [inviteToken], references: [token])
    }
    model Invite {
      token String @unique
      accounts Account[]
    }`,
    "accounts",
  );
  const fields = { pin: { secret: true }, commitHash: { secret: false } };

  test("uses field names, skips keys, is overridden by the options, and is listed by regraft check", () => {
    const lines = describeSecrets(buildSchema(source, { models: { Account: { fields } } }));
    expect(lines.map((line) => /\.(\w+)/.exec(line)[1])).toEqual([
      "password",
      "hashedPassword",
      "password_digest",
      "refresh_token",
      "apiKey",
      "otpSecret",
      "ACCESSTOKEN",
      "pin",
      "salt",
      "backupCodes",
      "stored",
    ]);
  });

  test.each([
    [{ Account: { title: "apiKey" } }, "give the field secret: false"],
    [{ Account: { list: ["password"] } }, "give the field secret: false"],
    [{ Invite: { fields: { token: { secret: true } } } }, "cannot be set on a key"],
  ])("refuses %j", (models, message) => expect(() => buildSchema(source, { models })).toThrow(message));
});
