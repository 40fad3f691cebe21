import { describe, expect, test } from "vitest";
import { useSqlite } from "../support/sqlite-site.js";

describe.each([
  { field: "price", retyped: "14.5", theirs: 20 },
  { field: "stock", retyped: " 3 ", theirs: 4 },
  { field: "weight", retyped: "2.0", theirs: 2.5 },
])("$field retyped as $retyped, which is the value that the form showed,", ({ field, retyped, theirs }) => {
  const app = useSqlite(
    "CREATE TABLE item (id integer PRIMARY KEY, name text, price decimal(8, 2), stock int, weight real)",
    "INSERT INTO item VALUES (1, 'Anvil', 14.5, 3, 2)",
  );

  test("keeps someone else's change to that field, without a conflict", async () => {
    const form = await app.user.open("/item/1/edit");
    expect(form.get(field)).not.toBe(retyped);
    await app.db.query(`UPDATE item SET ${field} = ?`, theirs);
    const page = await form.set({ name: "Big anvil", [field]: retyped }).submit();
    expect([page.status, await app.db.values("item", `name ${field}`)]).toEqual([303, [["Big anvil", theirs]]]);
  });
});
