import { describe, expect, test } from "vitest";
import { invoices } from "../fixtures/invoices.js";
import { useTeam } from "../support/team.js";

describe("an action with `visible`", () => {
  const seen = [];
  const split = {
    visible: ({ record }) => record.lines.length > 1,
    change: () => ({ notes: "split" }),
    run: ({ records }) => void seen.push(records.map(({ id }) => id)),
  };
  const team = useTeam("sqlite", invoices, { models: { Invoice: { actions: { split } } } });

  test("is offered only on the pages of the records that it applies to", async () => {
    const isOffered = async (id) => (await team.admin.get(`/Invoice/${id}`)).texts(".page-head a").includes("Split");
    expect([await isOffered(1), await isOffered(2)]).toEqual([true, false]);
  });

  test("leaves the other records out of bulk work, whatever is posted", async () => {
    const alone = await team.admin.get("/Invoice/-/bulk?_do=action.split&_record=2");
    expect(alone.$("[name=_apply]").length).toBe(0);
    await alone.form.set({ _apply: "on" }).submit();
    const preview = await team.admin.get("/Invoice/-/bulk?_do=action.split&_key=1&_key=2");
    expect(preview.texts("main").join()).toContain("does not apply to 1 record");
    await preview.form.set({ _apply: "on" }).save();
    expect([seen, await team.db.values("Invoice", "id notes")]).toEqual([
      [[1]],
      [
        [1, "split"],
        [2, null],
      ],
    ]);
  });
});
