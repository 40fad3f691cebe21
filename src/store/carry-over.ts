import { createHash } from "node:crypto";
import { type Client, type Row, delegateOf } from "../data/client.js";
import { insertOnce } from "./insert-once.js";
import { readSetting, settle, signingKeyOf } from "./settings.js";

const batch = 200;

/**
 * Copies the records kept beside a database into it, once. Nothing inside is overwritten, so a copy that was cut
 * short is simply run again. The signing key comes too, which keeps sign-ins and open forms valid.
 */
export async function carryOver(beside: Client, inside: Client): Promise<void> {
  const key = await signingKeyOf(beside);
  const mark = `carried:${createHash("sha256").update(key).digest("hex").slice(0, 16)}`;
  if (await readSetting(inside, mark)) return;
  await settle(inside, "signingKey", key);
  await copy(beside, inside, "RegraftUser", "id");
  await copy(beside, inside, "RegraftSession", "id");
  await copy(beside, inside, "RegraftChange", "token");
  await settle(inside, mark, new Date().toISOString());
}

async function copy(from: Client, to: Client, model: string, key: string): Promise<void> {
  let rows: Row[] = [];
  do {
    const where = { [key]: { gt: rows.at(-1)?.[key] ?? "" } };
    rows = await delegateOf(from, model).findMany({ where, orderBy: { [key]: "asc" }, take: batch });
    for (const row of rows) await insertOnce(delegateOf(to, model), row);
  } while (rows.length === batch);
}
