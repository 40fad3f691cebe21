import { parseTarget } from "../../src/database/connections/target.js";
import { type Database, createEmptyDatabase } from "../support/databases.js";
import { type Driver, openDriver } from "../support/drivers.js";

/** Copies a database on the same server, so that tests can change the copy. The original is only read. */
export async function copyDatabase(address: string): Promise<Database> {
  const { provider, name, file } = parseTarget(address);
  if (provider === "postgresql") {
    return createEmptyDatabase(provider, { server: new URL("/postgres", address).href, options: `TEMPLATE "${name}"` });
  }
  if (provider === "mysql") {
    const [original, copy] = [
      await openDriver(provider, address),
      await createEmptyDatabase(provider, { server: address }),
    ];
    await copyMysql(original, name, copy).finally(() => original.close());
    return copy;
  }
  const [original, copy] = [await openDriver(provider, file), await createEmptyDatabase(provider)];
  await original.query("VACUUM INTO ?", copy.address).finally(() => original.close());
  return copy;
}

/** Copies tables, routines, triggers and views one by one, because MySQL has no statement that copies a database. */
async function copyMysql(original: Driver, name: string, copy: Database): Promise<void> {
  const names = async (sql: string) => (await original.query(sql, name)).map((row) => Object.values(row).map(String));
  const recreate = async (kind: string, object: string) => {
    const [shown] = await original.query(`SHOW CREATE ${kind} "${object}"`);
    await copy.script(
      Object.values(shown)
        .map(String)
        .find((text) => text.startsWith("CREATE ")),
    );
  };
  const tables = await names("SELECT table_name, table_type FROM information_schema.tables WHERE table_schema = ?");
  await copy.script("SET foreign_key_checks = 0, sql_mode = 'ANSI_QUOTES,NO_AUTO_VALUE_ON_ZERO'");
  for (const [table] of tables.filter(([, type]) => type !== "VIEW")) {
    await recreate("TABLE", table);
    const columns = await original.query(`SHOW COLUMNS FROM "${table}"`);
    const stored = columns.filter(({ Extra }) => !/(VIRTUAL|STORED) GEN/.test(Extra)).map(({ Field }) => `"${Field}"`);
    await copy.script(`INSERT INTO "${table}" (${stored}) SELECT ${stored} FROM "${name}"."${table}"`);
  }
  const routines = "SELECT routine_type, routine_name FROM information_schema.routines WHERE routine_schema = ?";
  const triggers = "SELECT 'TRIGGER', trigger_name FROM information_schema.triggers WHERE trigger_schema = ?";
  for (const [kind, object] of [...(await names(routines)), ...(await names(triggers))]) await recreate(kind, object);
  // A view may depend on another view, so retry the failed ones until a round creates none.
  let views = tables.filter(([, type]) => type === "VIEW").map(([view]) => view);
  for (let before = Infinity; views.length < before;) {
    before = views.length;
    const failed = [];
    for (const view of views) await recreate("VIEW", view).catch(() => failed.push(view));
    views = failed;
  }
  if (views.length > 0) console.log(`These views could not be copied: ${views.join(", ")}`);
}
