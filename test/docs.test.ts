import { execFileSync } from "node:child_process";
import { expect, onTestFinished, test } from "vitest";
import { command } from "./support/servers.js";
import { startTutorial } from "./support/tutorial.js";
import { Visitor, password } from "./support/visitor.js";

test("the tutorial's hook and role do what the page says", async () => {
  const tutorial = await startTutorial({ configured: true });
  onTestFinished(() => tutorial.stop());
  const addClerk = "user add clerk1 --role clerk --attribute region=north --database shop.db";
  execFileSync(process.execPath, [command, ...addClerk.split(" ")], { cwd: tutorial.folder, input: password });
  const clerk = await new Visitor(tutorial.origin).signIn("clerk1");

  const list = await clerk.get("/Invoice");
  expect(new Set(list.html.match(/INV-\d/g))).toEqual(new Set(["INV-1", "INV-3"]));
  expect((await clerk.get("/Invoice/2")).status).toBe(404);

  const page = await clerk.get("/Invoice/1/edit");
  const quantity = page.$("[name$='[quantity]']").attr("name");
  const refused = await page.form.set({ [quantity]: "0" }).submit();
  expect(refused.errors).toEqual({ [quantity]: "Order at least one." });
});
