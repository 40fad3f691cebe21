import { execFile } from "node:child_process";
import { expect, onTestFinished, test } from "vitest";
import { parseCommand } from "../../src/cli/arguments/arguments.js";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { turnOn } from "../support/second-factor.js";
import { command, prepareStateFolder } from "../support/servers.js";
import { v8Flags } from "../support/v8-flags.mjs";
import { serve } from "../support/site.js";
import { Visitor, password } from "../support/visitor.js";

test("regraft user adds, lists, changes and removes users while a server is running", async () => {
  const db = await createDatabase("sqlite", {
    ...shop,
    config: { roles: { sales: { can: ["view"], attributes: ["area"] } } },
  });
  const user = (words: string, input = `${password}\n`) => {
    const args = [...v8Flags, command, "user", ...words.split(" "), "--state", prepareStateFolder(db.folder)];
    const options = { cwd: db.folder, env: { ...process.env, DATABASE_URL: undefined } };
    return new Promise((resolve) => {
      execFile(process.execPath, args, options, (error, stdout, stderr) =>
        resolve(`${error?.code ?? 0} ${stdout}${stderr}`.trim()),
      )
        .stdin.on("error", () => {})
        .end(input);
    });
  };

  expect(await user(`add admin --database ${db.address}`)).toContain('0 Added "admin" with the role admin');
  const app = await serve(db);
  onTestFinished(() => app.stop().then(db.drop));

  expect(await user("add ann --role sale")).toBe('1 There is no role "sale". Did you mean "sales"?');
  expect(await user("add ann --role sales")).toBe("1 The role sales needs --attribute area=VALUE.");
  expect(await user("add ann", "short")).toBe("1 A password needs at least 8 characters.");
  expect(await user("add Ann --role sales --attribute area=north")).toContain("0 Added");
  expect(await user("list")).toBe("0 admin  admin\nann    sales  area=north");

  const ann = await new Visitor(app.origin).signIn("ann");
  expect([await user("passwd ann"), (await ann.get("/")).status]).toEqual([expect.stringMatching(/^0 /), 303]);
  await ann.signIn("ann");
  await turnOn(await ann.get("/-/second-factor"), { password });
  expect([await user("reset-second-factor ann"), (await ann.get("/")).status]).toEqual([
    expect.stringMatching(/^0 /),
    303,
  ]);
  expect((await (await ann.signIn("ann")).get("/Tag")).status).toBe(200);
  expect([await user("remove ann"), (await ann.get("/")).status]).toEqual([expect.stringMatching(/^0 /), 303]);
});

test.each([
  ["user", "Choose from: add, passwd, remove, list"],
  ["user paswd ann", 'Did you mean "passwd"?'],
  ["user add", "Name the user"],
  ["user remove ann --role admin", "are for regraft user add"],
  ["shop.db --role admin", "are for regraft user add"],
])("regraft %s says what is wrong", (words, message) => {
  expect(() => parseCommand(words.split(" "), {})).toThrow(message);
});
