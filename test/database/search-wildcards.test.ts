import { describe, expect, test } from "vitest";
import { providers } from "../support/drivers.js";
import { createTables, open } from "../support/tables.js";

// On SQLite, a word with %, _ or a letter outside ASCII is matched by GLOB, which has wildcards of its own.
const words = ["é*z", "é?z", "é[x]z", "é[z", "é]z", "é%z", "é_z", "é\\z", "5%*", "5%?", "a_[1]"];
const lookalikes = ["éxz", "éxxz", "éz", "5%x", "a_1"];

describe.each(providers)("wildcards of LIKE and GLOB on %s", (provider) => {
  test.each(["served", "mounted"])("match only themselves in a search and in a filter, %s", async (mode) => {
    const db = await createTables(provider, "CREATE TABLE item (id int PRIMARY KEY, name varchar(191) NOT NULL)", {
      models: "model item {\n id Int @id\n name String\n}",
    });
    await db.insert(
      "item",
      [...words, ...lookalikes].map((name, id) => ({ id, name })),
    );
    const { user } = await open(db, {}, mode);
    for (const parameter of ["q", "name.has"]) {
      for (const word of words) {
        const page = await user.get(`/item?${new URLSearchParams({ [parameter]: word })}`);
        expect([parameter, page.texts("td.title")]).toEqual([parameter, [word]]);
      }
    }
  });
});
