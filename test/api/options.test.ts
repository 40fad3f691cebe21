import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { inflateRawSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { studio } from "../fixtures/studio.js";
import { providers } from "../support/drivers.js";
import { useHost } from "../support/host.js";
import { createTables, edit, openWith } from "../support/tables.js";

describe("options for the screens", () => {
  const host = useHost("sqlite", studio);
  const mountWithProjectOptions = async (options, rest = {}) =>
    (await host.mount({ models: { Project: options, ...rest } })).user;
  const writeViews = (files) => {
    const folder = join(host.db.folder, `views${Math.random().toString(36).slice(2)}`);
    for (const [name, text] of Object.entries(files)) {
      mkdirSync(dirname(join(folder, name)), { recursive: true });
      writeFileSync(join(folder, name), text);
    }
    return folder;
  };

  test("labels and titles are used on every page, and in pickers", async () => {
    const title = { fields: ["code", "name"], format: (code, name) => `${code} <${name}>` };
    const user = await mountWithProjectOptions({
      label: "Job",
      title,
      fields: { clientId: { label: "Payer" }, tasks: { label: "Steps" } },
    });
    const [list, form] = [await user.get("/Project"), await user.get("/Project/1/edit")];
    expect([list.texts("h1"), form.texts("h1"), form.texts("form h2"), form.texts("[for=f-clientId]")]).toEqual([
      ["Jobs"],
      ["Edit job “B1 <Bridge>”"],
      ["Steps"],
      ["Payer"],
    ]);
    expect((await user.get("/Person/1/edit")).texts("option[selected]")).toEqual(["B1 <Bridge>"]);
  });

  test("help comes from /// comments, without the lines for generators, unless the options give it", async () => {
    const user = await mountWithProjectOptions({ fields: { code: { help: "From the contract." } } });
    expect([(await user.get("/Project/1/edit")).texts(".help"), (await user.get("/Project")).texts(".lead")]).toEqual([
      ["What the client calls it.", "From the contract."],
      ["Work that we do for one client."],
    ]);
  });

  test("the list has the configured columns, including computed ones, and a failing one does not break the page", async () => {
    const computed = {
      $hours: {
        label: "Effort",
        include: ["tasks"],
        value: async ({ tasks }) => tasks.reduce((sum, { hours }) => sum + hours, 0),
      },
      $first: { include: ["tasks"], value: ({ tasks }) => `<${tasks[0].title}>` },
    };
    const app = await host.mount({ models: { Project: { list: ["code", "client", "$hours", "$first"], computed } } });
    const page = await app.user.get("/Project?sort=-clientId");
    expect([page.texts("th").slice(0, 4), page.texts("tbody td:not(.row-link)")]).toEqual([
      ["Code", "Client", "Effort", "First"],
      ["C1", "Bolt", "0", "Could not be worked out", "B1", "Acme", "7", "<Draw>"],
    ]);
    expect([(await app.user.get("/Project/1")).facts.Effort, app.logged.join()]).toEqual([
      "7",
      expect.stringContaining("computed.$first"),
    ]);
  });

  test("order and groups lay out the form and the record's page alike", async () => {
    const user = await mountWithProjectOptions({
      order: ["code", "client"],
      groups: [{ label: "Plan", help: "In days.", fields: ["lastDay", "firstDay"] }],
    });
    const [form, detail] = [await user.get("/Project/1/edit"), await user.get("/Project/1")];
    expect([form.texts(".field label").slice(0, 3), form.texts(".group legend, .group .lead, .group label")]).toEqual([
      ["Code", "Client", "Name"],
      ["Plan", "In days.", "Last day", "First day"],
    ]);
    expect([detail.texts("dt").slice(0, 2), detail.texts(".group-heading + dl dt")]).toEqual([
      ["Code", "Client"],
      ["Last day", "First day"],
    ]);
  });

  test("a hidden field is on no page, in no search and in no form's base, and no post can set it", async () => {
    const user = await mountWithProjectOptions({
      fields: { internal: { hidden: true }, client: { hidden: true }, tasks: { hidden: true } },
    });
    const pages = [await user.get("/Project"), await user.get("/Project/1"), await user.get("/Project/1/edit")];
    const base = inflateRawSync(Buffer.from(pages[2].form.get("_base").split(".")[0], "base64url")).toString();
    expect([...pages.map((page) => page.texts("main").join()), base].join()).not.toMatch(/hush|Acme|Draw|internal/i);
    expect([
      (await user.get("/Project?q=hush")).texts(".count"),
      (await user.get("/Project?q=Acme")).texts(".count"),
    ]).toEqual([["0 records"], ["0 records"]]);
    await pages[2].form.set({ name: "Next", internal: "loud", clientId: 2 }).save();
    expect(await host.db.values("Project", "name internal clientId", "id = 1")).toEqual([["Next", "hush", 1]]);
  });

  test("a change to a hidden field after the delete page was opened stops the delete", async () => {
    const form = await (
      await mountWithProjectOptions({ fields: { internal: { hidden: true } } })
    ).open("/Project/1/delete");
    await host.db.query(`UPDATE "Project" SET internal = 'other'`);
    const page = await form.submit();
    expect([page.status, page.notices.includes("not shown here"), page.html.includes("other<")]).toEqual([
      409,
      true,
      false,
    ]);
  });

  test("read-only fields and references are shown, and no post can set them", async () => {
    const user = await mountWithProjectOptions({
      fields: { owner: { readOnly: true }, client: { readOnly: true }, urgent: { readOnly: true } },
    });
    const form = await user.open("/Project/1/edit");
    expect(form.page.texts(".field .fixed")).toEqual(["Acme", "No", "ann"]);
    await form.set({ name: "Next", owner: "eve", clientId: 2, urgent: "on" }).save();
    expect(await host.db.values("Project", "name owner clientId urgent", "id = 1")).toEqual([["Next", "ann", 1, 0]]);
    const created = await (await user.open("/Project/-/new")).set({ name: "N", code: "N1", owner: "eve" }).submit();
    expect([created.status, created.notices]).toEqual([422, expect.stringContaining("needs a value for Owner")]);
  });

  test("widgets and choices change the control, and an old value outside the choices stays", async () => {
    const stage = { widget: "radios", choices: { open: "Under way", done: "Finished" } };
    const user = await mountWithProjectOptions({
      fields: { stage, name: { widget: "textarea" }, dueOn: { widget: "date" }, client: { widget: "search" } },
    });
    const form = await user.open("/Project/1/edit");
    const { $ } = form.page;
    expect([
      form.page.texts("#f-stage label"),
      $("textarea#f-name").length,
      $("#f-dueOn").attr("type"),
      $(".picker #f-clientId").text(),
    ]).toEqual([["idea", "Under way", "Finished"], 1, "date", "Acme"]);
    await form.set({ dueOn: "2026-05-06" }).save();
    expect((await (await user.open("/Project/1/edit")).set({ stage: "other" }).submit()).errors).toEqual({
      stage: "Choose one of the options.",
    });
    const page = await (await user.open("/Project/1/edit")).set({ stage: "done" }).save();
    expect([page.facts, await host.db.values("Project", "stage", "id = 1")]).toMatchObject([
      { Stage: "Finished", "Due on": "2026-05-06" },
      [["done"]],
    ]);
  });

  test("any partial can be replaced or wrapped, and a new one can be a widget", async () => {
    const folder = writeViews({
      "partials/heading.ejs": `<p id="banner">Staging</p><%- original() %>`,
      "partials/slider.ejs": `<input type="range" <%- it.attributes %> value="<%= it.value %>">`,
    });
    const { user } = await host.mount({
      views: folder,
      models: { Project: { fields: { lastDay: { widget: { partial: "slider" } } } } },
    });
    const form = await user.open("/Project/1/edit");
    expect([form.page.texts("#banner, h1"), form.page.$("[type=range]").attr("name")]).toEqual([
      ["Staging", "Edit project “Bridge”"],
      "lastDay",
    ]);
    await form.set({ lastDay: 7 }).save();
    expect(await host.db.values("Project", "lastDay", "id = 1")).toEqual([[7]]);
  });

  test("a partial of one's own does not replace a component of the same name", async () => {
    const own = { "partials/tiles.ejs": "<p id=own></p>" };
    const replacing = { ...own, "components/tiles.ejs": "<p id=replaced></p>" };
    const found = [];
    for (const files of [own, replacing]) {
      const { $ } = await (await host.mount({ views: writeViews(files) })).user.get("/");
      found.push([$("#own").length, $("#replaced").length > 0]);
    }
    expect(found).toEqual([
      [0, false],
      [0, true],
    ]);
  });

  test("a question is answered by saving again if the form's own view has no tick box for it", async () => {
    const view = `<main><form method="post" action="<%= it.action %>"><%- partial("hidden", it) %><%- partial("notices", it) %>
      <%- partial("form-fields", it.root) %></form></main>`;
    const db = await createTables(
      "sqlite",
      `CREATE TABLE node (id int PRIMARY KEY, up int REFERENCES node); INSERT INTO node VALUES (1, NULL)`,
    );
    const app = await openWith(db, JSON.stringify({ views: writeViews({ "form.ejs": view }) }));
    app.user.isBrowser = true;
    const asked = await edit(app, "/node/1", { up: 1 });
    expect([asked.status, await db.values("node", "up")]).toEqual([422, [[null]]]);
    await asked.form.save();
    expect(await db.values("node", "up")).toEqual([[1]]);
  });

  test.each([
    [{ "heading.ejs": "" }, "heading.ejs replaces none of Regraft's views. Move it into partials/."],
    [{ "lists.ejs": "" }, 'Did you mean "list"?'],
    [{ "list.ejs": "<% if ( %>" }, "list.ejs is not valid EJS"],
  ])("the views %j are refused at the start", async (files, message) => {
    await expect(host.mount({ views: writeViews(files) })).rejects.toThrow(message);
  });

  test.each([
    [{ lable: "x" }, 'models.Project names "lable", but there is no such option. Did you mean "label"?'],
    [{ title: "nam" }, 'models.Project.title names "nam", but Project has no such field. Did you mean "name"?'],
    [{ list: ["tasks"] }, "Show them through a computed column."],
    [{ list: ["$hours"] }, 'models.Project.list names "$hours", but Project has no such field.'],
    [{ list: ["code"], fields: { code: { hidden: true } } }, 'names "code", which is hidden.'],
    [
      { fields: { budget: { widget: "textarea" } } },
      'models.Project.fields.budget.widget is "textarea", which cannot edit this field.',
    ],
    [{ fields: { stage: { widget: "radios" } } }, 'needs "choices"'],
    [
      { fields: { stage: { widget: { partial: "stars" } } } },
      "Set the option views to a folder that holds partials/stars.ejs.",
    ],
    [{ fields: { lastDay: { choices: { many: "Many" } } } }, 'offers "many", which lastDay cannot hold.'],
    [{ fields: { tasks: { minRows: 3, maxRows: 2 } } }, "minRows is 3, but there can be 2 at most."],
    [{ fields: { dueOn: { timeZone: "Europe/Olso" } } }, 'Did you mean "Europe/Oslo"?'],
    [{ groups: [{ fields: ["name"] }] }, "models.Project.groups[0] needs a label."],
    [{ computed: { hours: { value: () => 1 } } }, 'Call it "$hours".'],
    [{ computed: { $a: { include: ["task"], value: () => 1 } } }, 'Did you mean "tasks"?'],
    [{ softDelete: "name" }, "neither a Boolean nor an optional DateTime"],
    [{ links: ["tasks"] }, 'a Task cannot be without its project. Use "inline".'],
    [{ hooks: { beforeSaev() {} } }, 'Did you mean "beforeSave"?'],
    [{ rules: {} }, "models.Project.rules must be a class"],
  ])("%j is refused at the start", async (options, message) => {
    await expect(mountWithProjectOptions(options)).rejects.toThrow(message);
  });
});

describe.each(providers)("options for saving, on %s", (provider) => {
  const host = useHost(provider, studio);
  const soft = {
    Project: { softDelete: "deletedAt" },
    Task: { softDelete: "removed" },
    Client: { softDelete: "gone" },
  };

  test("minRows and maxRows are enforced in the parent's form and in the row's own", async () => {
    const { user } = await host.mount({ models: { Project: { fields: { tasks: { minRows: 2, maxRows: 3 } } } } });
    const before = await host.db.dump();
    const edit = () => user.open("/Project/1/edit");
    const refusals = [
      await (await edit()).remove((await edit()).row("title", "Draw")).submit(),
      await (await edit()).fill("tasks[new1]", { title: "a" }).fill("tasks[new2]", { title: "b" }).submit(),
      await (await user.open("/Project/-/new")).set({ name: "N", code: "N1", owner: "o" }).submit(),
      await (await user.open("/Task/1/delete")).submit(),
      await (await user.open("/Task/1/edit")).set({ projectId: 2 }).submit(),
    ];
    expect(refusals.map((page) => [page.status, /at (least|most) \d/.exec(page.notices)?.[0]])).toEqual(
      ["least 2", "most 3", "least 2", "least 2", "least 2"].map((limit) => [422, `at ${limit}`]),
    );
    expect([refusals[2].$(".rows .row").length, await host.db.dump()]).toEqual([2, before]);
    // A project that already had too few tasks can still be edited, and can gain a task without reaching the minimum.
    await (await user.open("/Project/2/edit")).set({ name: "Still" }).fill("tasks[new1]", { title: "a" }).save();
    await (await user.open("/Project/1/delete")).set({}).save();
    expect(await host.db.values("Task", "title")).toEqual([["a"]]);
  });

  test("a soft delete marks the record, keeps its owned rows, and hides the record from every page", async () => {
    const { user } = await host.mount({ models: soft });
    const [edit, confirm] = [await user.open("/Project/1/edit"), await user.open("/Project/1/delete")];
    expect([confirm.page.texts("main form"), (await confirm.save()).notices]).toEqual([
      [expect.stringContaining("stays in the database")],
      "Deleted project “Bridge”. Undo",
    ]);
    expect([
      await host.db.values("Project", "id", `"deletedAt" IS NOT NULL`),
      await host.db.values("Task", "removed"),
    ]).toEqual([[[1]], [[0], [0]]]);
    expect([
      (await user.get("/Project")).texts(".count"),
      (await user.get("/Project/1")).status,
      (await edit.set({ name: "Late" }).submit()).status,
    ]).toEqual([["1 record"], 404, 409]);
    const duplicate = await (await user.open("/Project/-/new")).set({ name: "N", code: "B1", owner: "o" }).submit();
    expect(duplicate.errors).toEqual({ code: "A deleted record still has this." });
  });

  test("a record that was soft-deleted while its form was open can be restored with its owned rows", async () => {
    const { user } = await host.mount({ models: soft });
    const edit = await user.open("/Project/1/edit");
    await (await user.open("/Project/1/delete")).save();
    await (await edit.set({ name: "Late" }).submit()).form.choose("mine").save();
    expect([await host.db.values("Project", "name deletedAt", "id = 1"), await host.db.values("Task", "id")]).toEqual([
      [["Late", null]],
      [[1], [2]],
    ]);
  });

  test("an owned row is soft-deleted from its parent's form, and is hard-deleted when the parent is", async () => {
    // Without a cascade, the soft-deleted row would block the delete if Regraft did not remove it.
    const schema = join(host.db.folder, "no-cascade.prisma");
    writeFileSync(schema, readFileSync(host.db.schemaFile, "utf8").replace("Cascade", "NoAction"));
    const { user } = await host.mount({ schema, models: { Task: soft.Task, Project: { inline: ["tasks"] } } });
    const form = await user.open("/Project/1/edit");
    expect((await form.remove(form.row("title", "Draw")).save()).texts("tbody td:first-child")).toEqual(["Build"]);
    expect(await host.db.values("Task", "id removed")).toEqual([
      [1, 1],
      [2, 0],
    ]);
    await (await user.open("/Project/1/delete")).save();
    expect(await host.db.values("Task", "id")).toEqual([]);
  });

  test("a soft-deleted record keeps its label in existing references, and cannot be picked", async () => {
    const { user } = await host.mount({ models: soft });
    await (await user.open("/Client/1/delete")).save();
    const [own, other] = [await user.open("/Project/1/edit"), await user.open("/Project/2/edit")];
    expect([own.page.texts("#f-clientId option"), other.page.texts("#f-clientId option")]).toEqual([
      ["", "Acme", "Bolt"],
      ["", "Bolt"],
    ]);
    await own.set({ name: "Kept" }).save();
    expect(Object.keys((await other.set({ clientId: 1 }).submit()).errors)).toEqual(["clientId"]);
  });

  test("a one-to-many can be edited as links, which writes only the foreign keys", async () => {
    const { user } = await host.mount({ models: { Project: { links: ["people"] } } });
    await (await user.open("/Project/1/edit")).set({ people: [2, 3] }).save();
    expect(await host.db.values("Person", "name projectId")).toEqual([
      ["Ann", null],
      ["Bo", 1],
      ["Cy", 1],
    ]);
  });
});
