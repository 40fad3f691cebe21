import { execFileSync, spawnSync } from "node:child_process";
import { expect, test } from "vitest";
import { providers } from "../../support/drivers.js";
import { create, createTables, edit, open, undo } from "../../support/tables.js";

const findPython = (modules: string) =>
  ["/usr/bin/python3", "python3"].find((each) => spawnSync(each, ["-c", `import ${modules}`]).status === 0);

const id = "123e4567-e89b-42d3-a456-426614174000";

test.for(["sqlite", "postgresql"])(
  "on %s, Django reads back and finds each kind of field that Regraft wrote",
  async (provider, { skip }) => {
    const onServer = provider === "postgresql";
    const python = findPython(onServer ? "django, psycopg2" : "django");
    skip(!python || !providers.includes(provider));
    const db = await createTables(provider, onServer ? "CREATE EXTENSION hstore" : "PRAGMA user_version = 1");
    const django = (command: string) =>
      execFileSync(python, ["-B", "test/fixtures/django/manage.py", command, db.address], { encoding: "utf8" });
    django("create");

    const app = await open(db);
    const plain = {
      name: "Größe",
      slug: "a-b",
      email: "a@example.com",
      url: "https://example.com/",
      small: -3,
      count: 4,
      big: 2 ** 40,
      ratio: 0.1,
      price: "12.50",
      day: "2026-03-31",
      address: "10.0.0.1",
      attachment: "a.txt",
    };
    const { name: labels } = app.site.schema.aggregates.get("shop_item").links[0];
    const created = await create(app, "shop_item", {
      ...plain,
      ...{ is_open: "on", moment: "2026-03-31T14:30", instant: "2026-03-31T14:30:05.12", opens: "09:30", external: id },
      ...{
        duration: onServer ? "1 day 2 hours" : 93_600_000_000,
        options: '{"a": [1, null]}',
        content: new File(["hi"], "hi"),
      },
      ...{ owner_id: 1, [labels]: [1, 2] },
      ...(onServer && { words: "a\nb c", pairs: "k=>v", seats: "[1,5)" }),
    });
    expect(created.errors).toEqual({});
    const time = expect.stringMatching(/^2\d{3}-.*\+00:00$/);
    const values = {
      ...plain,
      ...{
        id: expect.stringMatching(/^[\da-f-]{36}$/),
        remark: "",
        story: "",
        nickname: null,
        is_open: true,
        is_checked: null,
      },
      ...{
        moment: "2026-03-31 14:30:00+00:00",
        instant: "2026-03-31 14:30:05.120000+00:00",
        opens: "09:30:00",
        external: id,
      },
      ...{ duration: "1 day, 2:00:00", options: { a: [1, null] }, content: "hi", created_at: time, updated_at: time },
      ...{ owner: "ann", labels: ["blue", "red"] },
      ...(onServer && { words: ["a", "b c"], pairs: { k: "v" }, seats: "[1, 5)" }),
    };
    const first = JSON.parse(django("read"));
    expect(first).toEqual({ values, unfound: [] });

    await (
      await edit(app, created.location, { is_open: "false", is_checked: "true", story: "a\nb", [labels]: [1] })
    ).follow();
    await undo(await (await app.user.open(`${created.location}/delete`)).save());
    const second = JSON.parse(django("read"));
    expect(second).toEqual({
      values: { ...values, is_open: false, is_checked: true, story: "a\nb", labels: ["red"] },
      unfound: [],
    });
    expect([second.values.created_at, second.values.updated_at > first.values.updated_at]).toEqual([
      first.values.created_at,
      true,
    ]);
    expect(Object.keys((await edit(app, created.location, { id: "a", external: "b" })).errors)).toEqual([
      "id",
      "external",
    ]);
    expect(Object.keys((await edit(app, "/auth_user/1", { password: "plain" })).errors)).toEqual(["password"]);
  },
);
