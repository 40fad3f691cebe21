import { describe, expect, test } from "vitest";
import { create, createTables, edit, open } from "../support/tables.js";

async function openTeams() {
  const db = await createTables(
    "sqlite",
    `CREATE TABLE Team (id integer PRIMARY KEY, name text NOT NULL);
     CREATE TABLE Tag (id integer PRIMARY KEY);
     CREATE TABLE TeamTag (teamId int NOT NULL REFERENCES Team ON DELETE CASCADE, tagId int NOT NULL REFERENCES Tag,
       PRIMARY KEY (teamId, tagId));
     CREATE TABLE Player (id integer PRIMARY KEY, teamId int REFERENCES Team, version int NOT NULL, updatedAt datetime NOT NULL);
     INSERT INTO Team VALUES (1, 'Red'), (2, 'Blue');
     INSERT INTO Tag VALUES (1), (2);
     INSERT INTO TeamTag VALUES (1, 1), (1, 2), (2, 1), (2, 2);
     INSERT INTO Player SELECT column1, column2, 5, '2020-01-01T00:00:00.000+00:00'
       FROM (VALUES (1, 1), (2, 1), (3, 2), (4, NULL))`,
    {
      models: `
        model Team {
          id      Int @id @default(autoincrement())
          name    String
          tags    TeamTag[]
          players Player[]
        }
        model Tag {
          id    Int @id
          teams TeamTag[]
        }
        model TeamTag {
          teamId Int
          tagId  Int
          team   Team @relation(fields: [teamId], references: [id], onDelete: Cascade)
          tag    Tag  @relation(fields: [tagId], references: [id])
          @@id([teamId, tagId])
        }
        model Player {
          id        Int @id
          teamId    Int?
          team      Team? @relation(fields: [teamId], references: [id])
          version   Int
          updatedAt DateTime @updatedAt
        }`,
    },
  );
  const models = { Team: { links: ["players"] }, Player: { version: "version" } };
  return { db, ...(await open(db, { models }, "mounted")) };
}

describe("a link through a join table", () => {
  test.each([
    ["/Team/1", { tags: [2] }, "1-2 2-1 2-2"],
    ["/Team/1", { tags: [] }, "2-1 2-2"],
    ["/Tag/2", { teams: [1] }, "1-1 1-2 2-1"],
  ])("is removed only from %s when that is saved with %j", async (record, values, expected) => {
    const app = await openTeams();
    await (await edit(app, record, values)).follow();
    expect((await app.db.values("TeamTag", "teamId tagId")).map((row) => row.join("-")).join(" ")).toBe(expected);
  });
});

describe("a one-to-many link", () => {
  const restamped = async ({ db }) => (await db.values("Player", "id", "updatedAt > '2021-01-01'")).flat();

  test("advances the version and @updatedAt of the rows that are linked or unlinked, and of no others", async () => {
    const app = await openTeams();
    await (await edit(app, "/Team/1", { players: [1, 3, 4] })).follow();
    expect(await app.db.values("Player", "id teamId version")).toEqual([
      [1, 1, 5],
      [2, null, 6],
      [3, 1, 6],
      [4, 1, 6],
    ]);
    expect(await restamped(app)).toEqual([2, 3, 4]);
  });

  test("advances them for a row that a new record takes", async () => {
    const app = await openTeams();
    await (await create(app, "Team", { name: "Green", players: [3] })).follow();
    expect([await app.db.values("Player", "id teamId", "version = 6"), await restamped(app)]).toEqual([[[3, 3]], [3]]);
  });
});
