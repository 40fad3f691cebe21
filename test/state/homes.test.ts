import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { pino } from "pino";
import { describe, expect, onTestFinished, test } from "vitest";
import { openSite } from "../../src/cli/site/open-site.js";
import { stateFileTables, storeModelsText } from "../../src/state/models.js";
import { prepareSignIn } from "../../src/api/setup/first-sign-in.js";
import { shop } from "../fixtures/shop.js";
import { createDatabase, createEmptyDatabase, generateFixtureDdl } from "../support/databases.js";
import { providers } from "../support/drivers.js";
import { codeOf, turnOn } from "../support/second-factor.js";
import { command, startProcess, prepareStateFolder } from "../support/servers.js";
import { addSignedInUser } from "../support/team.js";
import { Visitor, password } from "../support/visitor.js";

const ownSchema = `datasource db {\n  provider = "sqlite"\n}\n`;

describe.each(providers)("Regraft's own records on %s", (provider) => {
  test("move into the database with regraft init, keeping users, sign-ins, open forms and history", async () => {
    const db = await createDatabase(provider, shop);
    onTestFinished(() => db.drop());
    async function start(state: string, ...args: string[]) {
      const server = await startProcess([db.address, "--state", prepareStateFolder(db.folder, state), ...args], {
        cwd: db.folder,
        env: state === "a" ? {} : { REGRAFT_ADMIN_PASSWORD: undefined },
      });
      onTestFinished(() => server.stop());
      return server;
    }
    const init = () => execFileSync(process.execPath, [command, "init"], { cwd: db.folder, encoding: "utf8" });

    const beside = await start("a");
    const user = await new Visitor(beside.origin).signIn();
    const saved = (await user.open("/Customer/-/new")).set({ name: "Before" });
    await saved.save();
    const open = (await user.open("/Order/1/edit")).set({ shipTo: "After" });
    const { key } = await turnOn(await (await addSignedInUser(user, "ann", "editor")).get("/-/second-factor"), {
      password,
    });
    await beside.stop();

    expect([init(), init()]).toEqual([expect.stringContaining("Added"), expect.stringContaining("already has")]);
    expect(readFileSync(db.schemaFile, "utf8").match(/^model Regraft/gm)).toHaveLength(6);
    await expect(start("a")).rejects.toThrow("the database lacks regraft_setting");
    await db.script(await generateFixtureDdl(provider, ownSchema, true));
    await (await start("a")).stop();

    // A server with a new state folder simulates another machine, which has only the database.
    user.origin = (await start("b")).origin;
    await open.save();
    expect((await saved.save()).notices).toContain("already saved");
    const ann = await new Visitor(user.origin).signIn("ann");
    expect((await ann.get("/Tag")).status).toBe(303);
    await (await ann.open("/-/second-factor")).set({ code: codeOf(key, 1) }).save();
    expect((await user.get((await saved.submit()).location + "/history")).texts(".entry h2")).toEqual([
      "admin created customer “Before”",
    ]);
    expect(await db.values("regraft_change", "model status")).toEqual([
      ["Customer", "created"],
      ["Order", "updated"],
    ]);

    const sessions = await db.values("regraft_session", "id");
    await new Visitor((await start("a", "--read-only")).origin).signIn();
    expect(await db.values("regraft_session", "id")).toEqual(sessions);

    await db.query(`UPDATE "regraft_setting" SET "value" = '2' WHERE "name" = 'format'`);
    await expect(start("b")).rejects.toThrow("have format 2, and this release reads format 1");
  });

  test("are used, and not shown, when the database is introspected", async () => {
    const db = await createEmptyDatabase(provider);
    await db.script(await generateFixtureDdl(provider, `${ownSchema}model Pet {\n id Int @id\n}\n`, true));
    const server = await startProcess([db.address, "--state", prepareStateFolder(db.folder)], { cwd: db.folder });
    onTestFinished(() => server.stop().then(db.drop));
    expect((await (await new Visitor(server.origin).signIn()).get("/")).texts(".tile-label")).toEqual(["Pets"]);
    expect(await db.values("regraft_user", "username passwordHash")).toEqual([
      ["admin", expect.stringMatching(/^scrypt\$32768\$8\$3\$/)],
    ]);
  });
});

test("the tables of the state file match those that Prisma would create from the models", async () => {
  const shapes = [];
  for (const ddl of [
    stateFileTables.join(";"),
    await generateFixtureDdl("sqlite", ownSchema + storeModelsText("sqlite"), false),
  ]) {
    const db = await createEmptyDatabase("sqlite");
    await db.script(ddl);
    shapes.push([
      await db.values("sqlite_master", "name"),
      await db.query("SELECT t.name AS owner, c.* FROM sqlite_master t, pragma_table_info(t.name) c ORDER BY 1, 2"),
    ]);
    await db.drop();
  }
  expect(shapes[0]).toEqual(shapes[1]);
});

test("users in a state file are not copied to a database that has users, and a non-admin user does not lock the administrator out", async () => {
  const db = await createDatabase("sqlite", shop, true);
  const open = (state, readOnly) =>
    openSite(
      { database: db.address, schema: db.schemaFile, state: prepareStateFolder(db.folder, state), readOnly },
      pino({ enabled: false }),
    );
  for (const [state, readOnly, role] of [
    ["a", false, "viewer"],
    ["b", true, "admin"],
  ]) {
    const { site, close } = await open(state, readOnly);
    await site.store.users.add(role, "long enough", { role, attributes: {} });
    await close();
  }
  const { site, close } = await open("b", false);
  onTestFinished(() => close().then(db.drop));
  expect(await db.values("regraft_user", "username")).toEqual([["viewer"]]);
  expect((await prepareSignIn(site, undefined))("")).toContain("single-use link");
});
