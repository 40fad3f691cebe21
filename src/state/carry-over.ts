import { createHash } from "node:crypto";
import { type Client, delegateOf } from "../database/client/client.js";
import { insertOnce } from "./insert-once.js";
import { readSetting, readOrInitSetting, readSigningKey } from "./settings.js";

/**
 * Copies the records kept beside a database into it, once. Nothing inside is overwritten, so a copy that was cut
 * short is simply run again. The signing key comes too, which keeps sign-ins and open forms valid.
 */
export async function copyStateInside(beside: Client, inside: Client): Promise<void> {
  const key = await readSigningKey(beside);
  const mark = `carried:${createHash("sha256").update(key).digest("hex").slice(0, 16)}`;
  if (await readSetting(inside, mark)) return;
  await readOrInitSetting(inside, "signingKey", key);
  // The users of a read-only server are beside the database too, and must not join a site that has its own.
  const isFirst = (await delegateOf(inside, "RegraftUser").count({})) === 0 || (await readSigningKey(inside)) === key;
  for (const model of isFirst ? ["RegraftUser", "RegraftSession"] : []) await copy(beside, inside, model, ["id"]);
  await copy(beside, inside, "RegraftChange", ["token"]);
  await copy(beside, inside, "RegraftTimeline", ["record", "changeId"]);
  await readOrInitSetting(inside, mark, new Date().toISOString());
}

async function copy(from: Client, to: Client, model: string, key: readonly string[]): Promise<void> {
  // An entry can be megabytes long, and a mark on a timeline is a few bytes.
  const [take, together] = key.length > 1 ? [2000, true] : [50, false];
  const orderBy = key.map((name) => ({ [name]: "asc" }));
  for (let skip = 0; ; skip += take) {
    const rows = await delegateOf(from, model).findMany({ orderBy, skip, take });
    if (rows.length === 0) return;
    if (together && (await insertOnce(delegateOf(to, model), ...rows))) continue;
    for (const row of rows) await insertOnce(delegateOf(to, model), row);
  }
}
