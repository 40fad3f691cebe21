import { beforeAll, describe, expect, test } from "vitest";
import { useSqlite } from "../support/sqlite-site.js";
import { create, edit } from "../support/tables.js";
import { addSignedInUser } from "../support/team.js";

describe("a role that may not update the rows of a one-to-many link", () => {
  const app = useSqlite(
    `CREATE TABLE team (id integer PRIMARY KEY, name text);
     CREATE TABLE player (id integer PRIMARY KEY, name text, team int REFERENCES team)`,
    "INSERT INTO team VALUES (1, 'Red'); INSERT INTO player VALUES (1, 'Ann', 1), (2, 'Bo', NULL)",
    `{
       models: { team: { links: ["player"] } },
       roles: { coach: { can: ["view", "create", "update", "delete"], models: { player: { can: ["view"] } } } },
     }`,
  );
  const coach = {};
  beforeAll(async () => {
    coach.user = await addSignedInUser(app.user, "coach", "coach");
  });
  const teamsOfPlayers = async () => (await app.db.values("player", "id team")).map(([, team]) => team);

  test.each([[[1, 2]], [[]]])("cannot change the linked rows to %j", async (player) => {
    await edit(coach, "/team/1", { player });
    expect(await teamsOfPlayers()).toEqual([1, null]);
  });

  test("cannot link them to a new record", async () => {
    await create(coach, "team", { name: "Blue", player: [1, 2] });
    expect(await teamsOfPlayers()).toEqual([1, null]);
  });

  test("cannot take them from another record by restoring one that was deleted", async () => {
    const form = (await coach.user.open("/team/1/edit")).set({ name: "Crimson" });
    await app.db.script(
      "INSERT INTO team VALUES (2, 'Blue'); UPDATE player SET team = 2; DELETE FROM team WHERE id = 1",
    );
    const conflict = await form.submit();
    const restored = await conflict.form.choose("mine").submit();
    expect([conflict.status, restored.status, await teamsOfPlayers()]).toEqual([409, 403, [2, 2]]);
  });
});
