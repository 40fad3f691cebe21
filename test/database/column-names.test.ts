import { expect, test } from "vitest";
import { providers } from "../support/drivers.js";
import { create, createTables, edit, open, undo } from "../support/tables.js";
import { previewRoundTrips } from "../support/transfer.js";

const quote = (name: string) => `"${name.replaceAll('"', '""')}"`;

/** Names that mean something to Prisma, to JavaScript, to SQL or to Regraft's own addresses. */
const names = [
  ...["is", "isNot", "some", "every", "none", "select", "include", "omit", "set", "equals", "in", "not", "AND", "Or"],
  ...["where", "data", "connect", "create", "_count", "_all", "$type", "orderBy", "sort", "nulls", "then", "length"],
  ...["constructor", "toJSON", "toString", "valueOf", "hasOwnProperty", "__proto__", "prototype", "json", "pending"],
  ...['a"b', "a`b", "a'b", "a?b", "$1", "a.b", "a[b]", "q", "col", "_csrf", "_delete"],
];

test.each(providers)("on %s, a column of any name works on every screen", async (provider) => {
  const all = provider === "sqlite" ? [...names, ""] : names;
  const columns = all.map((name) => `${quote(name)} varchar(20)`).join();
  const table = quote('a"b`c');
  const db = await createTables(
    provider,
    `CREATE TABLE thing (id int PRIMARY KEY, ${columns});
     CREATE TABLE thing_part (id int PRIMARY KEY, thing_id int NOT NULL, ${columns}, FOREIGN KEY (thing_id) REFERENCES thing (id));
     CREATE TABLE ${table} ("__proto__" int PRIMARY KEY, thing_id int, FOREIGN KEY (thing_id) REFERENCES thing (id));`,
  );
  const app = await open(db);

  const { fields } = app.site.schema.aggregates.get("thing").model;
  expect(fields.map(({ column }) => column)).toEqual(["id", ...all]);
  const own = fields.slice(1).map(({ name }) => name);
  const filled = (text: string) => Object.fromEntries(own.map((name, index) => [name, `${text}${index}`]));
  const read = async (from: string) =>
    (await db.select(`SELECT ${all.map((name, index) => `${quote(name)} AS c${index}`)} FROM ${from} ORDER BY id`)).map(
      Object.values,
    );
  const rowOf = (text: string) => Object.values(filled(text));

  const form = (await app.user.open("/thing/-/new")).set({ id: 1, ...filled("a") });
  for (const id of [1, 2, 3, 4]) form.fill(`thing_part[new${id}]`, { id, ...filled("p") });
  await form.save();
  await (await create(app, "thing", { id: 2 })).follow();
  const saved = await (await edit(app, "/thing/1", filled("b"))).follow();
  expect([(await read("thing"))[0], (await read("thing_part"))[3]]).toEqual([rowOf("b"), rowOf("p")]);
  expect((await app.user.get("/thing/1/history")).texts("main").join()).toContain(`b${own.length - 1}`);
  await undo(saved);
  await undo(await (await app.user.open("/thing/1/delete")).save());
  expect([(await read("thing"))[0], (await read("thing_part"))[3]]).toEqual([rowOf("a"), rowOf("p")]);

  for (const [index, name] of own.entries()) {
    const list = await app.user.get(`/thing?col=id&col=${name}&sort=-${name}&${name}.has=a${index}&q=a`);
    expect([name, list.texts("tbody td").filter((text) => /^a\d/.test(text))]).toEqual([name, [`a${index}`]]);
    expect([name, (await app.user.get(`/thing_part?sort=${name}&${name}.empty=no&size=2`)).status]).toEqual([
      name,
      200,
    ]);
  }
  for (const counts of Object.values(await previewRoundTrips(app.user, "thing"))) {
    expect(counts).toEqual({ unchanged: 2 });
  }

  const odd = [...app.site.schema.aggregates.values()].find(({ model }) => model.table === 'a"b`c').model;
  await (await create(app, odd.name, { [odd.key[0].name]: 7, thing_id: 2 })).follow();
  expect(await db.select(`SELECT "__proto__" AS a, thing_id FROM ${table}`)).toEqual([{ a: 7, thing_id: 2 }]);
  expect(app.logged).toEqual([]);
});

test.each(providers)(
  "on %s, a key, a title and a relation can have a name that means something to Prisma",
  async (provider) => {
    const special = [
      "is",
      "isNot",
      "some",
      "select",
      "set",
      "constructor",
      "toJSON",
      "valueOf",
      "then",
      "equals",
      "not",
    ];
    const db = await createTables(
      provider,
      special
        .map(
          (name, at) => `
          CREATE TABLE p${at} ("${name}" varchar(9) PRIMARY KEY, name varchar(9));
          CREATE TABLE p${at}_line (id int PRIMARY KEY, "${name}" varchar(9) NOT NULL, FOREIGN KEY ("${name}") REFERENCES p${at} ("${name}"));
          CREATE TABLE "${name}" (id int PRIMARY KEY, p varchar(9), FOREIGN KEY (p) REFERENCES p${at} ("${name}"));
          INSERT INTO p${at} VALUES ('k', 'Ann'); INSERT INTO p${at}_line VALUES (1, 'k'); INSERT INTO "${name}" VALUES (1, 'k');`,
        )
        .join(""),
    );
    const app = await open(db);
    const nodes = [...app.site.schema.aggregates.values()];
    const failures = [];
    for (const [at, name] of special.entries()) {
      const referrer = nodes.find(({ model }) => model.table === name).model;
      const via = `via=${referrer.relations[0].name}&of=k`;
      const lists = [
        `/p${at}?q=Ann`,
        `/p${at}_line?q=Ann`,
        `/${referrer.name}?sort=p&p.has=Ann`,
        `/${referrer.name}?${via}`,
        `/${referrer.name}?p.is=k`,
      ];
      for (const path of lists) if ((await app.user.get(path)).$("tbody tr").length !== 1) failures.push([name, path]);
      for (const path of [`/p${at}/k`, `/p${at}/k/delete`, `/${referrer.name}/1/edit`]) {
        if ((await app.user.get(path)).status !== 200) failures.push([name, path]);
      }
      await edit(app, `/p${at}/k`, { name: "Bea", [`p${at}_line[new1][id]`]: 2 }).catch(() => undefined);
      const rows = [await db.values(`p${at}`, "name"), await db.values(`p${at}_line`, "id")].flat(2);
      if (rows.join() !== "Bea,1,2") failures.push([name, rows]);
    }
    expect([failures, app.logged.map((line) => line.slice(90, 500))]).toEqual([[], []]);
  },
);
