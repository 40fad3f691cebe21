import { describe, expect, test } from "vitest";
import { createGraphs } from "../../src/index.js";
import { providers } from "../support/drivers.js";
import { dumpDatabase } from "../support/dump.js";
import { create, createTables, edit, open, openWith, undo } from "../support/tables.js";
import { Visitor, password } from "../support/visitor.js";

const promise = "You can undo this afterwards, from the history.";
const onPostgres = providers.includes("postgresql");

/** Deletes a record and undoes that. Expects the database to end as it began, and returns what the pages said. */
async function deleteAndUndo(db, app, record: string) {
  const before = await dumpDatabase(db);
  const form = await app.user.open(`${record}/delete`);
  const deleted = await form.save();
  expect(await dumpDatabase(db)).not.toEqual(before);
  const { notices } = await undo(deleted);
  expect(await dumpDatabase(db)).toEqual(before);
  expect(notices).toMatch(/^Undid the change to [^,]*\./);
  return { items: form.page.texts(".impact li"), outlook: form.page.texts(".outlook").join() };
}

async function downloadAll(form) {
  const files = [];
  for (const index of form.page.texts(".downloads button").keys()) {
    files.push(JSON.parse((await form.set({ _download: String(index) }).submit()).html));
  }
  form.drop((name) => name === "_download");
  return files;
}

function trigger(provider: string, name: string, when: string, body: string): string {
  const head = `CREATE TRIGGER ${name} ${when} FOR EACH ROW`;
  if (provider !== "postgresql") return `${head} BEGIN ${body}; END;`;
  return `CREATE FUNCTION ${name}() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN ${body}; RETURN NEW; END $$; ${head} EXECUTE FUNCTION ${name}();`;
}

describe.each(providers)("deleting and undoing on %s", (provider) => {
  const jobs = `
    CREATE TABLE job (id int PRIMARY KEY, name varchar(9));
    CREATE TABLE log (job int, line varchar(9), FOREIGN KEY (job) REFERENCES job (id) ON DELETE CASCADE);
    CREATE TABLE watch (job int, line varchar(9), FOREIGN KEY (job) REFERENCES job (id) ON DELETE SET NULL);
    INSERT INTO job VALUES (1, 'a'), (2, 'b'); INSERT INTO log VALUES (1, 'x'), (1, 'x'), (1, NULL), (2, 'x');
    INSERT INTO watch VALUES (1, 'x'), (1, 'x'), (NULL, 'x'), (2, 'x');`;
  const counted = { items: ["3 rows of the table “log”", "2 rows of the table “watch”"], outlook: promise };

  test.each(["introspected", "served", "mounted"])(
    "equal rows of a table with no key or no model are counted and restored, %s",
    async (mode) => {
      const db = await createTables(provider, jobs, {
        models: mode === "introspected" ? "" : "model job {\nid Int @id\nname String?\n}",
      });
      expect(await deleteAndUndo(db, await open(db, {}, mode), "/job/1")).toEqual(counted);
    },
  );

  test("a row that is removed in a form, or by the graph API, reaches as far", async () => {
    const db = await createTables(
      provider,
      `CREATE TABLE job (id int PRIMARY KEY);
       CREATE TABLE job_step (id int PRIMARY KEY, job_id int NOT NULL, FOREIGN KEY (job_id) REFERENCES job (id) ON DELETE CASCADE);
       CREATE TABLE log (step int, FOREIGN KEY (step) REFERENCES job_step (id) ON DELETE CASCADE);
       CREATE TABLE pin (step int, FOREIGN KEY (step) REFERENCES job_step (id));
       INSERT INTO job VALUES (1); INSERT INTO job_step VALUES (1, 1), (2, 1); INSERT INTO log VALUES (1), (1); INSERT INTO pin VALUES (2)`,
      {
        models: `model job {\nid Int @id\nsteps job_step[]\n}
          model job_step {\nid Int @id\njob_id Int\njob job @relation(fields: [job_id], references: [id], onDelete: Cascade)\n}`,
      },
    );
    const app = await open(db, {}, "mounted");
    const before = await dumpDatabase(db);
    const form = await app.user.open("/job/1/edit");
    const asked = await form.set({ [form.page.$("[name$='[_delete]']").attr("name")]: "on" }).submit();
    expect([asked.texts(".impact li"), asked.texts(".outlook")]).toEqual([["2 rows of the table “log”"], [promise]]);
    const saved = await asked.form.set({ _confirm: asked.$("[name=_confirm]").attr("value") }).save();
    expect(await db.values("log", "step")).toEqual([]);
    await undo(saved);
    expect(await dumpDatabase(db)).toEqual(before);

    const graphs = await createGraphs({ prisma: app.prisma, schema: db.schemaFile });
    const original = await graphs.load("job", { id: 1 });
    await expect(graphs.save("job", { id: 1, steps: [original.steps[0]] }, { original })).rejects.toThrow(/pin/);
    expect(await dumpDatabase(db)).toEqual(before);
  });

  test("a cascade that is added while the site runs is found", async () => {
    const db = await createTables(provider, jobs);
    const app = await open(db);
    await app.user.get("/job/1/delete");
    await db.script(
      "CREATE TABLE late (id int PRIMARY KEY, job int, FOREIGN KEY (job) REFERENCES job (id) ON DELETE CASCADE); INSERT INTO late VALUES (1, 1)",
    );
    expect((await deleteAndUndo(db, app, "/job/1")).items).toContain("1 row of the table “late”");
  });

  test("a bulk delete reaches as far, and a user who may not is refused and learns nothing", async () => {
    const db = await createTables(provider, jobs);
    const app = await openWith(db, { roles: { clerk: { models: { job: { can: ["view", "create", "delete"] } } } } });
    const before = await dumpDatabase(db);
    await (await app.user.open("/-/users/new")).set({ username: "cy", role: "clerk", password }).save();
    const clerk = await new Visitor(app.origin).signIn("cy");
    const page = await clerk.get("/job/1/delete");
    expect([page.texts(".impact"), (await page.form.submit()).status]).toEqual([
      ["Records that you may not see depend on it. Ask someone who may."],
      403,
    ]);

    const bulk = await app.user.open("/job/-/bulk?_do=delete&_key=1&_key=2");
    expect(bulk.page.texts(".impact li")).toEqual(["4 rows of the table “log”", "3 rows of the table “watch”"]);
    const deleted = await bulk.set({ _apply: "on" }).save();
    expect((await clerk.get(deleted.$(".notice a[href*=undo]").attr("href"))).status).toBe(403);
    await undo(deleted);
    expect(await dumpDatabase(db)).toEqual(before);
  });

  test("a delete trigger keeps the page from promising anything", async () => {
    const db = await createTables(
      provider,
      `CREATE TABLE job (id int PRIMARY KEY); CREATE TABLE other (id int); INSERT INTO job VALUES (1); ${trigger(provider, "purge_others", "AFTER DELETE ON job", "DELETE FROM other")}`,
    );
    const text = (await (await open(db)).user.get("/job/1/delete")).texts("main").join();
    expect(text).toMatch(/cannot tell what else the delete will do, and cannot promise an undo.*purge_others/);
    expect(text).not.toMatch(/Nothing else depends|You can undo/);
  });

  test("a child that an insert trigger makes gets its old values, and a counter that one keeps is not doubled", async () => {
    const db = await createTables(
      provider,
      `CREATE TABLE member (id int PRIMARY KEY, notes int NOT NULL);
       CREATE TABLE profile (member_id int PRIMARY KEY, bio varchar(9), FOREIGN KEY (member_id) REFERENCES member (id) ON DELETE CASCADE);
       CREATE TABLE note (id int PRIMARY KEY, member_id int NOT NULL, FOREIGN KEY (member_id) REFERENCES member (id) ON DELETE CASCADE);
       ${trigger(provider, "make", "AFTER INSERT ON member", "INSERT INTO profile VALUES (NEW.id, 'new')")}
       ${trigger(provider, "tally", "AFTER INSERT ON note", "UPDATE member SET notes = notes + 1 WHERE id = NEW.member_id")}
       INSERT INTO member VALUES (1, 0); UPDATE profile SET bio = 'own'; INSERT INTO note VALUES (1, 1), (2, 1)`,
    );
    expect((await deleteAndUndo(db, await open(db), "/member/1")).outlook).toContain(
      "also runs the database's triggers and rules (make, tally)",
    );
  });

  test("an undo names a value that a trigger will not let it restore", async () => {
    const stamp = (event: string) =>
      provider === "sqlite"
        ? trigger(provider, `on_${event}`, `AFTER ${event} ON job`, "UPDATE job SET stamp = 9")
        : trigger(
            provider,
            `on_${event}`,
            `BEFORE ${event} ON job`,
            `${provider === "mysql" ? "SET" : ""} NEW.stamp = 9`,
          );
    const db = await createTables(
      provider,
      `CREATE TABLE job (id int PRIMARY KEY, stamp int); INSERT INTO job VALUES (1, 1); ${stamp("INSERT")} ${stamp("UPDATE")}`,
    );
    const { notices } = await undo(await (await (await open(db)).user.open("/job/1/delete")).save());
    expect(notices).toMatch(/except for this:.*“stamp” has another value than before in 1 row of the table “job”\./);
  });

  test("an empty secret comes back empty, and no secret is in the history", async () => {
    const db = await createTables(
      provider,
      `CREATE TABLE account (id int PRIMARY KEY, password varchar(40) NOT NULL);
       CREATE TABLE login (account int, api_token varchar(40) NOT NULL, FOREIGN KEY (account) REFERENCES account (id) ON DELETE CASCADE);
       INSERT INTO account VALUES (1, ''), (2, 'hunter2'); INSERT INTO login VALUES (2, 'hunter3')`,
    );
    const app = await open(db);
    expect((await deleteAndUndo(db, app, "/account/1")).outlook).toBe(promise);
    const form = await app.user.open("/account/2/delete");
    expect(form.page.texts(".outlook").join()).toContain("does not keep: password (account), api_token (login)");
    await undo(await form.save());
    const random = [expect.stringMatching(/^[\da-f]{32,}$/)];
    expect([await db.values("account", "password", "id = 2"), await db.values("login", "api_token")]).toEqual([
      [random],
      [random],
    ]);
  });

  const odd = {
    sqlite: [
      "id INTEGER PRIMARY KEY, at DATETIME, a, b, c, d TEXT, e REAL",
      "1, '2020-01-02 03:04:05.678901+02:00', 5, x'00ff', '5', CAST(x'61ff0062' AS TEXT), 0.1 + 0.2",
    ],
    postgresql: [
      "id int GENERATED ALWAYS AS IDENTITY PRIMARY KEY, at timestamptz, a int[], b int4range NOT NULL, c date NOT NULL, d json, e timetz, f numeric",
      `DEFAULT, '2020-01-02 03:04:05.678901', NULL, '[1,2)', 'infinity', '{"a":  1, "a": 2}', '10:00+02', 'NaN'`,
    ],
    mysql: [
      "id int AUTO_INCREMENT PRIMARY KEY, at datetime(6), c datetime NOT NULL, d float, e bit(3)",
      "1, '2020-01-02 03:04:05.678901', '0000-00-00 00:00:00', 1.2345678, 5",
    ],
  }[provider];

  test("values that Prisma cannot read or write come back exactly, after a delete and after an edit", async () => {
    const lenient = provider === "mysql" ? "SET sql_mode = 'ANSI_QUOTES';" : "";
    const db = await createTables(
      provider,
      `${lenient} CREATE TABLE thing (${odd[0]}); INSERT INTO thing VALUES (${odd[1]})`,
    );
    const app = await open(db);
    expect((await deleteAndUndo(db, app, "/thing/1")).outlook).toBe(promise);
    const before = await dumpDatabase(db);
    const others = {
      sqlite: { a: "x", b: 1, d: "new" },
      postgresql: { a: "1", c: "2021-01-01", d: "1", e: "11:00", f: 1 },
      mysql: { c: "2021-01-01T00:00" },
    };
    for (const values of [{ at: "2021-01-01T00:00", ...others[provider] }, { c: "2021-01-01" }]) {
      await undo(await (await edit(app, "/thing/1", values)).follow());
      expect(await dumpDatabase(db)).toEqual(before);
    }
  });

  test("a delete that cannot be undone needs a tick, and offers its rows first", async () => {
    const db = await createTables(
      provider,
      "CREATE TABLE job (id int PRIMARY KEY); CREATE TABLE step (id int PRIMARY KEY, job int, FOREIGN KEY (job) REFERENCES job (id) ON DELETE CASCADE); INSERT INTO job VALUES (1), (2)",
    );
    await db.insert(
      "step",
      Array.from({ length: 10_002 }, (_, id) => ({ id, job: id === 0 ? 2 : 1 })),
    );
    const app = await open(db);
    const form = await app.user.open("/job/1/delete");
    expect((await downloadAll(form)).map(({ length }) => length)).toEqual([1, 10_001]);
    app.user.isBrowser = true;
    expect([(await form.submit()).status, await db.values("job", "id")]).toEqual([422, [[1], [2]]]);
    const bulk = await app.user.open("/job/-/bulk?_do=delete&_key=1&_key=2");
    expect((await downloadAll(bulk)).map(({ length }) => length)).toEqual([2, 10_002]);
    await form.add("_final", "on").save();
    expect(await db.values("job", "id")).toEqual([[2]]);
  });

  test("a cascade that is too large to keep is counted and downloaded by the database, each row once", async () => {
    const db = await createTables(
      provider,
      `CREATE TABLE job (id int PRIMARY KEY);
       CREATE TABLE job_step (id int PRIMARY KEY, job_id int NOT NULL, FOREIGN KEY (job_id) REFERENCES job (id) ON DELETE CASCADE);
       CREATE TABLE run (id int PRIMARY KEY, step int, up int, FOREIGN KEY (step) REFERENCES job_step (id) ON DELETE CASCADE,
         FOREIGN KEY (up) REFERENCES run (id) ON DELETE CASCADE);
       CREATE TABLE log (step int, run int, line varchar(9), api_token varchar(9), FOREIGN KEY (step) REFERENCES job_step (id) ON DELETE CASCADE,
         FOREIGN KEY (run) REFERENCES run (id) ON DELETE CASCADE);
       CREATE TABLE watch (run int, FOREIGN KEY (run) REFERENCES run (id) ON DELETE SET NULL);
       CREATE TABLE unused (run int, FOREIGN KEY (run) REFERENCES run (id) ON DELETE CASCADE);
       INSERT INTO job VALUES (1), (2); INSERT INTO job_step VALUES (1, 1), (2, 2);
       INSERT INTO run VALUES (1, 1, NULL), (2, NULL, 1), (3, NULL, 2), (4, 2, NULL); INSERT INTO watch VALUES (3), (4);
       INSERT INTO log VALUES (NULL, 3, 'deep', 'hunter2'), (2, 4, 'other', NULL)`,
      {
        models: `model job {\nid Int @id\nsteps job_step[]\n}
          model job_step {\nid Int @id\njob_id Int\njob job @relation(fields: [job_id], references: [id], onDelete: Cascade)\n}`,
      },
    );
    await db.insert(
      "log",
      Array.from({ length: 10_500 }, (_, at) => ({ step: 1, run: 1, line: `l${at % 7000}` })),
    );
    const app = await open(db);
    const items = ["10,501 rows of the table “log”", "3 rows of the table “run”", "1 row of the table “watch”"];
    expect((await app.user.get("/job/1/delete")).texts(".impact li").sort()).toEqual(["1 job step", ...items].sort());

    const form = await app.user.open("/job/1/edit");
    const asked = await form.set({ [form.page.$("[name$='[_delete]']").attr("name")]: "on" }).submit();
    expect(asked.texts(".impact li").sort()).toEqual([...items].sort());
    expect(asked.texts("label.tick")).toContain("I understand that this cannot be undone.");
    const files = await downloadAll(asked.form);
    expect(files.map(({ length }) => length).sort()).toEqual([1, 1, 10_501, 3]);
    const log = files.find(({ length }) => length > 3);
    expect([log.find(({ line }) => line === "deep"), new Set(log.map(({ line }) => line)).size]).toEqual([
      { step: null, run: "3", line: "deep" },
      7001,
    ]);
    await asked.form.set({ _confirm: asked.$("[name=_confirm]").attr("value") }).save();
    expect(await db.values("log", "line")).toEqual([["other"]]);
  });

  test("a model that is reached twice is counted once, and downloaded once with its soft-deleted rows", async () => {
    const db = await createTables(
      provider,
      `CREATE TABLE job (id int PRIMARY KEY, up int, FOREIGN KEY (up) REFERENCES job (id) ON DELETE CASCADE);
       CREATE TABLE message (id int PRIMARY KEY, a int, b int, gone boolean NOT NULL, FOREIGN KEY (a) REFERENCES job (id) ON DELETE CASCADE,
         FOREIGN KEY (b) REFERENCES job (id) ON DELETE CASCADE); INSERT INTO job VALUES (1, NULL), (2, 1), (3, 2), (4, NULL)`,
    );
    const to = (id: number) =>
      id < 100 ? { a: 1, b: null } : id < 200 ? { a: null, b: 1 } : id < 205 ? { a: 4, b: 4 } : { a: 1, b: 1 };
    await db.insert(
      "message",
      Array.from({ length: 20_505 }, (_, id) => ({ id, ...to(id), gone: id % 2 === 0 })),
    );
    const app = await openWith(db, { models: { message: { softDelete: "gone" } } });
    const form = await app.user.open("/job/1/delete");
    expect(
      form.page
        .texts(".impact li")
        .map((text) => text.split(" ")[0])
        .sort(),
    ).toEqual(["100", "2", "20,400"]);
    const files = await downloadAll(form);
    expect(files.map(({ length }) => length).sort()).toEqual([1, 20_500, 3]);
    expect(new Set(files.find(({ length }) => length > 3).map(({ id }) => id)).size).toBe(20_500);
  });

  test("a form says beforehand where removing a row cannot be undone in full", async () => {
    const child = (name: string, more = "") =>
      `CREATE TABLE job_${name} (id int PRIMARY KEY, job_id int NOT NULL, ${more} FOREIGN KEY (job_id) REFERENCES job (id) ON DELETE CASCADE);
       INSERT INTO job_${name} (id, job_id) VALUES (1, 1);`;
    const db = await createTables(
      provider,
      `CREATE TABLE job (id int PRIMARY KEY); CREATE TABLE other (id int); INSERT INTO job VALUES (1), (2);
       ${child("login", "password varchar(9),")} ${child("note")} ${child("step")}
       ${trigger(provider, "purge_others", "AFTER DELETE ON job_step", "DELETE FROM other")}`,
    );
    const { user } = await open(db);
    expect((await user.get("/job/1/edit")).texts(".caveat")).toEqual([
      "A removal here can be undone, except for: password (job login).",
      expect.stringContaining("An undo cannot be promised."),
    ]);
    expect((await user.get("/job/2/edit")).texts(".caveat")).toEqual([]);
  });
});

test.for(["sqlite", "postgresql"])(
  "on %s, SET NULL on a NOT NULL column is shown as blocking",
  async (provider, { skip }) => {
    skip(!providers.includes(provider));
    const db = await createTables(
      provider,
      "CREATE TABLE job (id int PRIMARY KEY); CREATE TABLE step (id int PRIMARY KEY, job int NOT NULL REFERENCES job ON DELETE SET NULL); INSERT INTO job VALUES (1); INSERT INTO step VALUES (1, 1)",
    );
    expect((await (await open(db)).user.get("/job/1/delete")).$(".impact").attr("data-effect")).toBe("block");
  },
);

test.for([
  ["sqlite", "", "NOCASE"],
  ["postgresql", "CREATE COLLATION ci (provider = icu, locale = 'und-u-ks-level2', deterministic = false);", "ci"],
])(
  "on %s, a row that only the parent's collation matches is counted, and needs the rights",
  async ([provider, start, collation], { skip }) => {
    skip(!providers.includes(provider));
    const db = await createTables(
      provider,
      `${start} CREATE TABLE job (id text COLLATE ${collation} PRIMARY KEY); INSERT INTO job VALUES ('abc');
     CREATE TABLE run (id int PRIMARY KEY, job text REFERENCES job ON DELETE CASCADE); INSERT INTO run VALUES (1, 'ABC'), (2, 'abc')`,
    );
    const app = await openWith(db, { roles: { clerk: { can: ["view", "delete"], models: { run: { can: [] } } } } });
    expect(await deleteAndUndo(db, app, "/job/abc")).toEqual({
      items: ["2 rows of the table “run”"],
      outlook: promise,
    });
    await db.query("DELETE FROM run WHERE id = 2");
    await (await app.user.open("/-/users/new")).set({ username: "cy", role: "clerk", password }).save();
    const form = await (await new Visitor(app.origin).signIn("cy")).open("/job/abc/delete");
    expect([(await form.submit()).status, await db.values("run", "id")]).toEqual([403, [[1]]]);
  },
);

test("removing a row whose value is too large for the history needs a confirmation", async () => {
  const db = await createTables(
    "sqlite",
    `CREATE TABLE job (id int PRIMARY KEY); CREATE TABLE job_step (id int PRIMARY KEY, job_id int NOT NULL REFERENCES job ON DELETE CASCADE, scan blob);
     INSERT INTO job VALUES (1); INSERT INTO job_step VALUES (1, 1, randomblob(6000000))`,
  );
  const form = await (await open(db)).user.open("/job/1/edit");
  const asked = await form.set({ [form.page.$("[name$='[_delete]']").attr("name")]: "on" }).submit();
  expect([asked.texts(".outlook").join(), await db.values("job_step", "id")]).toEqual([
    expect.stringContaining("does not keep: scan"),
    [[1]],
  ]);
});

test.runIf(providers.includes("mysql"))(
  "an undo leaves the ON UPDATE time of a row that only lost its reference",
  async () => {
    const db = await createTables(
      "mysql",
      `CREATE TABLE job (id int PRIMARY KEY); INSERT INTO job VALUES (1);
     CREATE TABLE pay (id int PRIMARY KEY, job int, last_update timestamp NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP,
       FOREIGN KEY (job) REFERENCES job (id) ON DELETE SET NULL); INSERT INTO pay VALUES (1, 1, '2020-01-02 03:04:05')`,
    );
    expect((await deleteAndUndo(db, await open(db), "/job/1")).outlook).toBe(promise);
  },
);

test("a preview stops counting at 100,000 rows", async () => {
  const db = await createTables(
    "sqlite",
    `CREATE TABLE job (id INTEGER PRIMARY KEY); CREATE TABLE log (job int REFERENCES job ON DELETE CASCADE); INSERT INTO job VALUES (1);
     WITH RECURSIVE n (i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 120000) INSERT INTO log SELECT 1 FROM n`,
  );
  expect((await (await open(db)).user.get("/job/1/delete")).texts(".impact li")).toEqual([
    "100,000 or more rows of the table “log”",
  ]);
});

test("SQLite's foreign keys are matched as SQLite matches them, and follow a parent that needs a new key", async () => {
  const db = await createTables(
    "sqlite",
    `CREATE TABLE maker (id INTEGER PRIMARY KEY); CREATE TABLE tag (id INTEGER PRIMARY KEY);
     CREATE TABLE tool (id INTEGER PRIMARY KEY, maker_id text REFERENCES maker (id) ON DELETE CASCADE);
     CREATE TABLE tagging (maker_id int REFERENCES maker ON DELETE CASCADE, tag_id int REFERENCES tag ON DELETE CASCADE);
     INSERT INTO maker VALUES (1); INSERT INTO tag VALUES (1); INSERT INTO tool VALUES (1, '1'), (2, '01'); INSERT INTO tagging VALUES (1, 1)`,
  );
  const app = await open(db);
  expect(await deleteAndUndo(db, app, "/maker/1")).toEqual({
    items: ["2 rows of the table “tool”", "1 tag"],
    outlook: promise,
  });
  const deleted = await (await app.user.open("/maker/1/delete")).save();
  await (await create(app, "maker", {})).follow();
  await undo(deleted);
  expect([await db.values("tool", "maker_id"), await db.values("tagging", "maker_id")]).toEqual([
    [["2"], ["2"]],
    [[2]],
  ]);
});

describe.runIf(onPostgres)("deleting and undoing on PostgreSQL alone", () => {
  test("a cascade into another schema, and back out of it, is counted and restored", async () => {
    const db = await createTables(
      "postgresql",
      `CREATE SCHEMA far; CREATE TABLE job (id int PRIMARY KEY); CREATE TABLE far.run (id int PRIMARY KEY, job int REFERENCES job ON DELETE CASCADE);
       CREATE TABLE far.line (run int REFERENCES far.run ON DELETE CASCADE); INSERT INTO job VALUES (1); INSERT INTO far.run VALUES (1, 1); INSERT INTO far.line VALUES (1), (1)`,
    );
    expect(await deleteAndUndo(db, await open(db), "/job/1")).toEqual({
      items: ["1 row of the table “far.run”", "2 rows of the table “far.line”"],
      outlook: promise,
    });
  });

  test("a row that is deleted through the table that it inherits from is back in its own, whole", async () => {
    const db = await createTables(
      "postgresql",
      "CREATE TABLE vehicle (id int PRIMARY KEY); CREATE TABLE truck (load int NOT NULL) INHERITS (vehicle); INSERT INTO truck VALUES (1, 40)",
    );
    expect((await deleteAndUndo(db, await open(db), "/vehicle/1")).outlook).toBe(promise);
  });

  test("a cascade does not reach a table that inherits from the child", async () => {
    const db = await createTables(
      "postgresql",
      `CREATE TABLE job (id int PRIMARY KEY); CREATE TABLE vehicle (id int PRIMARY KEY, job int REFERENCES job ON DELETE CASCADE);
       CREATE TABLE truck (load int) INHERITS (vehicle); INSERT INTO job VALUES (1); INSERT INTO vehicle VALUES (1, 1); INSERT INTO truck VALUES (2, 1, 40)`,
    );
    expect(await deleteAndUndo(db, await open(db), "/job/1")).toEqual({
      items: ["1 row of the table “vehicle”"],
      outlook: promise,
    });
  });

  test("a cascade that row security may hide, or that the account may not insert again, gets no promise", async () => {
    const db = await createTables(
      "postgresql",
      `CREATE TABLE job (id int PRIMARY KEY); CREATE TABLE diary (id int PRIMARY KEY, job int REFERENCES job ON DELETE CASCADE);
       INSERT INTO job VALUES (1); INSERT INTO diary VALUES (1, 1); ALTER TABLE diary ENABLE ROW LEVEL SECURITY;
       CREATE TABLE task (id int PRIMARY KEY); INSERT INTO task VALUES (1)`,
    );
    await db.script(
      `CREATE ROLE ${db.name} LOGIN PASSWORD 'x'; GRANT ALL ON job, diary TO ${db.name}; GRANT SELECT, UPDATE, DELETE ON task TO ${db.name}`,
    );
    const app = await open(db, {
      database: Object.assign(new URL(db.address), { username: db.name, password: "x" }).href,
    });
    const text = (await app.user.get("/job/1/delete")).texts("main").join();
    const task = await app.user.open("/task/1/delete");
    const final = task.page.texts(".outlook");
    const offers = (await task.add("_final", "on").save()).$(".notice a[href*=undo]").length;
    await app.stop();
    await db.script(`DROP OWNED BY ${db.name}; DROP ROLE ${db.name}`);
    expect([/cannot tell.*diary/.test(text), /Nothing else depends|You can undo/.test(text)]).toEqual([true, false]);
    expect(offers).toBe(0);
    expect(final).toEqual(["This cannot be undone. This site's database account may not add rows to: task."]);
  });
});
