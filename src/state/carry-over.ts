import { type Client, delegateOf } from "../database/client/client.js";
import { insertOnce } from "./insert-once.js";
import { secondFactorPrefix } from "./second-factors.js";
import { readSetting, readOrInitSetting, readSigningKey } from "./settings.js";
import { sha256 } from "../util/sha256.js";

/**
 * Copies Regraft's records from the state file into the database, once. Nothing there is overwritten, so an interrupted
 * copy can simply run again. The signing key is copied too, which keeps sessions and open forms valid.
 */
export async function copyStateInside(stateFile: Client, database: Client): Promise<void> {
  const key = await readSigningKey(stateFile);
  const mark = `carried:${sha256(key, 16)}`;
  if (await readSetting(database, mark)) return;
  await readOrInitSetting(database, "signingKey", key);
  // A read-only server also keeps its users in the state file. They must not join a site that has its own users.
  const isFirst =
    (await delegateOf(database, "RegraftUser").count({})) === 0 || (await readSigningKey(database)) === key;
  // Second factors go first, so that no user arrives without theirs.
  if (isFirst) {
    await copy(stateFile, database, "RegraftSetting", ["name"], { name: { startsWith: secondFactorPrefix } });
  }
  for (const model of isFirst ? ["RegraftUser", "RegraftSession"] : []) await copy(stateFile, database, model, ["id"]);
  await copy(stateFile, database, "RegraftChange", ["token"]);
  await copy(stateFile, database, "RegraftTimeline", ["record", "changeId"]);
  await readOrInitSetting(database, mark, new Date().toISOString());
}

async function copy(from: Client, to: Client, model: string, key: readonly string[], where = {}): Promise<void> {
  // A history entry can be megabytes long, so entries use small batches. Timeline marks are a few bytes each.
  const [take, inBulk] = key.length > 1 ? [2000, true] : [50, false];
  const orderBy = key.map((name) => ({ [name]: "asc" }));
  for (let skip = 0; ; skip += take) {
    const rows = await delegateOf(from, model).findMany({ where, orderBy, skip, take });
    if (rows.length === 0) return;
    if (inBulk && (await insertOnce(delegateOf(to, model), ...rows))) continue;
    for (const row of rows) await insertOnce(delegateOf(to, model), row);
  }
}
