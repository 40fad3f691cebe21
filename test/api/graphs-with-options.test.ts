import { JsonNull } from "@prisma/client/runtime/client";
import { IsDefined } from "class-validator";
import { describe, expect, test } from "vitest";
import { studio } from "../fixtures/studio.js";
import { providers } from "../support/drivers.js";
import { catchProblems, summarizeChanges } from "../support/graphs.js";
import { useHost } from "../support/host.js";

describe.each(providers)("graphs with options, on %s", (provider) => {
  const host = useHost(provider, studio);

  test("values are exact: NULL and empty text, line ends, JSON's null, bytes and large numbers", async () => {
    const graphs = await host.graphs({ locale: "de", models: { Note: { fields: { words: { hidden: true } } } } });
    const given = {
      words: " a\r\nb\n",
      aside: null,
      data: { list: [1, null] },
      file: new Uint8Array([0, 255]),
      serial: 9007199254740993n,
    };
    const { entity } = await graphs.save("Note", given);
    expect([entity, await host.prisma.note.findFirst()]).toEqual(Array(2).fill({ ...given, id: expect.any(String) }));
    const original = (await graphs.save("Note", { id: entity.id, words: "", aside: "", data: JsonNull })).entity;
    expect(summarizeChanges(await graphs.save("Note", { ...original, serial: "5" }, { original }))).toEqual([
      "update Note serial",
    ]);
    expect([
      await host.prisma.note.count({ where: { words: "", aside: "", data: { equals: JsonNull } } }),
      (await graphs.save("Note", {})).entity.aside,
    ]).toEqual([1, "usual"]);
  });

  test("a linked one-to-many gains and loses rows without changing their other fields", async () => {
    const graphs = await host.graphs({ models: { Project: { links: ["people"] } } });
    const { entity } = await graphs.save("Project", {
      name: "N",
      code: "N1",
      owner: "o",
      people: [{ id: 2, name: "changed" }, { id: 3 }],
    });
    await graphs.save("Project", { id: 1, people: [] });
    expect(await host.db.values("Person", "name projectId")).toEqual([
      ["Ann", null],
      ["Bo", entity.id],
      ["Cy", entity.id],
    ]);
  });

  test("a Bytes field accepts an ArrayBuffer but not a Blob, and the soft-delete field is not writable", async () => {
    const graphs = await host.graphs({ models: { Project: { softDelete: "deletedAt" } } });
    expect((await graphs.save("Note", { file: new Uint8Array([1, 2]).buffer })).entity.file).toEqual(
      new Uint8Array([1, 2]),
    );
    expect([
      await catchProblems(graphs.save("Note", { file: new Blob(["x"]) })),
      await catchProblems(graphs.save("Project", { id: 1, deletedAt: new Date() })),
    ]).toEqual([["file wrongType"], ["deletedAt notWritable"]]);
  });

  test("a value that is generated, or that a hook will set, is neither required nor validated", async () => {
    class Rules {}
    for (const name of ["id", "owner"]) IsDefined()(Rules.prototype, name);
    const Project = {
      fields: { owner: { hidden: true } },
      rules: Rules,
      hooks: { beforeSave: ({ set }) => set({ owner: "me" }) },
    };
    expect(
      (await (await host.graphs({ models: { Project } })).save("Project", { name: "N", code: "N1" })).entity.owner,
    ).toBe("me");
  });

  test("picking a row cannot leave its former parent with too few", async () => {
    const graphs = await host.graphs({
      models: { Project: { links: ["people"], fields: { people: { minRows: 1 } } } },
    });
    expect(await catchProblems(graphs.save("Project", { id: 1, people: [{ id: 1 }, { id: 3 }] }))).toEqual([
      "people leavesTooFew",
    ]);
  });

  test("hooks, limits and soft deletes apply, and the after-commit hook waits for the caller's commit", async () => {
    const calls = [];
    const beforeSave = ({ set, user, after, refuse }) => {
      if (after.name === "Boom") throw new RangeError("own");
      return after.name === "No" ? refuse("Not that.", "name") : set({ owner: user?.name ?? "nobody" });
    };
    const Project = {
      fields: { tasks: { minRows: 1 } },
      hooks: { beforeSave, afterCommit: ({ after }) => calls.push(after.owner) },
    };
    const graphs = await host.graphs({ models: { Project, Task: { softDelete: "removed" } } });
    expect([
      await catchProblems(graphs.save("Project", { id: 1, name: "No" })),
      await catchProblems(graphs.save("Project", { id: 1, tasks: [] })),
    ]).toEqual([["name rule"], ["tasks tooFewRows"]]);
    await expect(graphs.save("Project", { id: 1, name: "Boom" })).rejects.toThrow(RangeError);
    await graphs.save("Project", { id: 1, name: "Dry" }, { dryRun: true });
    await graphs.save("Project", { id: 1, tasks: [{ id: 2 }] });
    const joined = await host.prisma.$transaction((tx) =>
      graphs.save("Project", { id: 1, name: "Next" }, { tx, user: { id: "7", name: "eve" } }),
    );
    expect([calls, await host.db.values("Task", "id removed")]).toEqual([
      ["nobody"],
      [
        [1, 1],
        [2, 0],
      ],
    ]);
    await joined.afterCommit();
    expect(calls).toEqual(["nobody", "eve"]);
  });
});
