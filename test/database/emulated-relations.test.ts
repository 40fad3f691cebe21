import { describe, expect, test } from "vitest";
import { providers } from "../support/drivers.js";
import { useSite } from "../support/site.js";

const club = {
  schema: `datasource db {
    provider     = "sqlite"
    relationMode = "prisma"
  }
  model Club {
    id    Int    @id
    name  String
    seats Seat[]
    tags  Tag[]
    fans  Fan[]
  }
  model Seat {
    id     Int    @id
    clubId Int
    club   Club?  @relation(fields: [clubId], references: [id], onDelete: Cascade)
    number Int
    visits Visit[]
    @@unique([clubId, number])
  }
  model Visit {
    id     Int   @id
    clubId Int
    number Int?
    seat   Seat? @relation(fields: [clubId, number], references: [clubId, number], onDelete: Cascade)
  }
  model Tag {
    id    Int    @id
    clubs Club[]
  }
  model Fan {
    id     Int   @id
    clubId Int?
    club   Club? @relation(fields: [clubId], references: [id])
  }`,
  config: { models: { Club: { inline: [] } } },
  rows: {
    Club: [1, 2].map((id) => ({ id, name: `c${id}` })),
    Seat: [1, 2].map((id) => ({ id, clubId: id, number: 7 })),
    Visit: [1, 2].map((id) => ({ id, clubId: id, number: 7 })),
    Tag: [{ id: 1 }],
    _ClubToTag: [1, 2].map((A) => ({ A, B: 1 })),
    Fan: [
      { id: 1, clubId: 1 },
      { id: 2, clubId: 99 },
    ],
  },
};

describe.each(providers)('relationMode = "prisma" on %s', (provider) => {
  const app = useSite(provider, club);

  test("a delete cascades, clears and unlinks, although the database has no foreign keys", async () => {
    await (await app.user.open("/Club/1/delete")).save();
    const left = [];
    for (const table of ["Club", "Seat", "Visit"]) left.push(await app.db.values(table, "id"));
    expect([left, await app.db.values("_ClubToTag", "A"), await app.db.values("Fan", "id clubId")]).toEqual([
      Array(3).fill([[2]]),
      [[2]],
      [
        [1, null],
        [2, 99],
      ],
    ]);
  });

  test("a dangling reference is shown and kept, and a new one is refused", async () => {
    expect((await app.user.get("/Fan/2")).facts.Club).toBe("99");
    expect(Object.keys((await (await app.user.open("/Fan/2/edit")).set({ clubId: 98 }).submit()).errors)).toEqual([
      "clubId",
    ]);
  });

  test("an optional relation over a required column is required", async () => {
    expect((await app.user.get("/Seat/-/new")).$("#f-clubId").attr("aria-required")).toBe("true");
  });

  test("a required column that is only part of an optional reference has a control of its own", async () => {
    await (await app.user.open("/Visit/-/new")).set({ id: 3, clubId: 2 }).save();
    await (await app.user.open("/Visit/-/new")).set({ id: 4, seat: "1,7" }).save();
    expect((await (await app.user.open("/Visit/-/new")).set({ id: 5, clubId: 2, seat: "1,7" }).submit()).status).toBe(
      422,
    );
    expect(await app.db.values("Visit", "id clubId number", "id > 2")).toEqual([
      [3, 2, null],
      [4, 1, 7],
    ]);
  });
});
