import { describe, expect, onTestFinished, test } from "vitest";
import { shop } from "../fixtures/shop.js";
import { createDatabase } from "../support/databases.js";
import { providers } from "../support/drivers.js";
import { serve } from "../support/site.js";

/** For each provider, creates a read-only account, and returns its URL and the SQL that removes it. */
const createReadOnlyAccount = {
  async postgresql(db, name) {
    await db.script(`CREATE ROLE ${name} LOGIN PASSWORD 'x'; GRANT SELECT ON ALL TABLES IN SCHEMA public TO ${name}`);
    return { address: urlForUser(db, name), undo: `DROP OWNED BY ${name}; DROP ROLE ${name}` };
  },
  async mysql(db, name) {
    const accounts = ["localhost", "%"].map((host) => `'${name}'@'${host}'`);
    for (const each of accounts) {
      await db.script(`CREATE USER ${each} IDENTIFIED BY 'x'; GRANT SELECT ON ${name}.* TO ${each}`);
    }
    return { address: urlForUser(db, name), undo: `DROP USER ${accounts.join()}` };
  },
};
const urlForUser = (db, username) => Object.assign(new URL(db.address), { username, password: "x" }).href;

describe.each(["postgresql", "mysql"])("on %s", (provider) => {
  test.runIf(providers.includes(provider))(
    "a save through a read-only account shows the database's error and keeps the form",
    async () => {
      const db = await createDatabase(provider, shop);
      const { address, undo } = await createReadOnlyAccount[provider](db, db.address.split("/").at(-1));
      const app = await serve(db, { database: address });
      onTestFinished(async () => {
        await app.stop();
        if (undo) await db.script(undo);
        await db.drop();
      });
      const before = await db.dump();
      const page = await (await app.user.open("/Order/1/edit")).set({ shipTo: "Typed" }).submit();
      expect([page.status, page.notices, page.form.get("shipTo")]).toEqual([
        422,
        expect.stringMatching(/The database refused this: .*(denied|readonly)/),
        "Typed",
      ]);
      expect(await db.dump()).toEqual(before);
    },
  );
});
