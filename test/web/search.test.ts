import { describe, expect, onTestFinished, test } from "vitest";
import { createEmptyDatabase } from "../support/databases.js";
import { providers } from "../support/drivers.js";
import { readIds } from "../support/lists.js";
import { serve } from "../support/site.js";
import { createTables, open } from "../support/tables.js";

describe.each(providers)("a search on %s", (provider) => {
  async function start(...statements: string[]) {
    const db = await createEmptyDatabase(provider);
    for (const statement of statements) await db.script(statement);
    const app = await serve(db);
    onTestFinished(() => app.stop().then(db.drop));
    const get = (text: string, parameter = "q") => app.user.get(`/item?${parameter}=${encodeURIComponent(text)}`);
    const find = async (text: string, parameter?: string) => {
      const page = await get(text, parameter);
      expect([text, page.status]).toEqual([text, 200]);
      return readIds(page);
    };
    return { ...app, get, find };
  }

  test("looks in every column of a wide table, or says that it cannot", async () => {
    const columns = Array.from({ length: 180 }, (_, index) => `c${index + 1}`);
    const { find, get } = await start(
      `CREATE TABLE item (id INTEGER PRIMARY KEY, ${columns.map((name) => `${name} TEXT`).join(", ")})`,
      `INSERT INTO item (id, c1, c50, c180) VALUES (1, 'red', 'teapot', 'Núñez'), (2, 'red', 'mug', '50%')`,
      `INSERT INTO item VALUES (3, ${columns.map(() => "'xq zq'").join(", ")})`,
    );
    const found = [];
    for (const text of ["teapot", "red nunez tea pot t e a p", "0%", "red", "xq"]) found.push(await find(text));
    expect(found).toEqual(["1", "1", "2", "1 2", "3"]);
    const broad = await get("xq zq");
    expect([broad.status, broad.html.includes("too many columns")]).toEqual(
      provider === "sqlite" ? [400, true] : [200, false],
    );
  });

  test("finds accented letters by their plain ones, and takes the signs of a pattern as text", async () => {
    const { find } = await start(
      `CREATE TABLE item (id INTEGER PRIMARY KEY, name TEXT)`,
      `INSERT INTO item VALUES (1, 'NÚÑEZ'), (2, 'Nunez'), (3, 'Nguyễn (é.*)'), (4, 'Łódź [a]'), (5, 'Nuxez')`,
    );
    const cases = { nunez: "1 2", nguyen: "3", "(e.*)": "3", "n.n": "", "n*z": "", "n?n": "", "z [a]": "4", "u[n": "" };
    for (const [text, ids] of Object.entries(cases)) expect([text, await find(text)]).toEqual([text, ids]);
    expect(await find("UNE", "name.has")).toBe("1 2");
    // On MySQL the collation decides about these.
    if (provider !== "mysql") expect([await find("lodz"), await find("núñez")]).toEqual(["4", "1"]);
  });

  test("finds a UUID in any column, and by its first digits", async () => {
    const [key, other, third] = [
      "3f2a9c1e-7b4d-4e21-9a55-0c1d2e3f4a5b",
      "a81bc81b-dead-4e5d-abff-90865d1e13b1",
      "0b7e6f52-11aa-4bb2-8cc3-d4e5f6a7b8c9",
    ];
    const type = provider === "postgresql" ? "uuid" : "CHAR(36)";
    const { find } = await start(
      `CREATE TABLE item (id ${type} PRIMARY KEY, batch ${type}, code CHAR(32))`,
      `INSERT INTO item VALUES ('${key}', '${other}', '${third.replaceAll("-", "")}'), ('3f2a9c1f${key.slice(8)}', NULL, NULL)`,
    );
    for (const text of [key, key.slice(0, 8), key.slice(0, 13).toUpperCase(), other, third]) {
      expect([text, await find(text)]).toEqual([text, key]);
    }
  });

  test("and the home page reads no view", async () => {
    const { user, captureStatements } = await start(
      `CREATE TABLE item (id INTEGER PRIMARY KEY)`,
      `CREATE VIEW slow AS SELECT id FROM item`,
    );
    const statements = await captureStatements(async () =>
      expect((await user.get("/")).texts(".tile-label")).toHaveLength(2),
    );
    expect(["item", "slow"].map((name) => statements.some((sql) => sql.includes(name)))).toEqual([true, false]);
  });
});

test.each(providers.filter((each) => each !== "mysql"))(
  "mounted on %s, a search finds accented letters, or says that it cannot",
  async (provider) => {
    const many = Array.from({ length: 401 }, (_, index) => `(${index + 10}, 'Café ${index}', NULL)`);
    const db = await createTables(
      provider,
      `CREATE TABLE item (id INTEGER PRIMARY KEY, name TEXT, town TEXT);
     INSERT INTO item VALUES (1, 'NÚÑEZ', NULL), (2, 'Nunez', 'Łódź'), (3, NULL, 'Núñez'), ${many}`,
      { models: "model item {\n id Int @id\n name String?\n town String?\n}" },
    );
    const { user } = await open(db, {}, "mounted");
    const find = (query) =>
      user.get(`/item?${query}`).then((page) => [readIds(page), page.notices.includes("accents")]);
    expect([
      await find("q=nunez"),
      await find("q=lodz+nunez"),
      await find("name.has=une&name.not=on&id.max=9"),
      await find("q=cafe"),
    ]).toEqual([
      ["1 2 3", false],
      ["2", false],
      ["3", false],
      ["", true],
    ]);
  },
);

test.each(providers)("a search on %s finds a binary UUID, whole and by its first digits", async (provider) => {
  const digits = "a81bc81bdead4e5dabff90865d1e13b1";
  const [type, value] =
    provider === "postgresql"
      ? ["bytea", `'\\x${digits}'`]
      : [provider === "mysql" ? "BINARY(16)" : "BLOB", `x'${digits}'`];
  const db = await createTables(
    provider,
    `CREATE TABLE item (id INTEGER PRIMARY KEY, batch ${type} UNIQUE); INSERT INTO item VALUES (1, ${value}), (2, NULL)`,
  );
  const { user } = await open(db);
  const find = async (text) => readIds(await user.get(`/item?q=${text}`));
  expect([await find("a81bc81b-dead-4e5d-abff-90865d1e13b1"), await find("a81bc81b"), await find("a81bc81c")]).toEqual([
    "1",
    "1",
    "",
  ]);
});
