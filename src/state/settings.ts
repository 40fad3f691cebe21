import { randomBytes } from "node:crypto";
import { type Client, delegateOf } from "../database/client/client.js";
import { SetupError } from "../util/setup-error.js";
import { insertOnce } from "./insert-once.js";
import { stateFormat } from "./models.js";

export async function readSetting(client: Client, name: string): Promise<string | undefined> {
  return (await delegateOf<{ value: string }>(client, "RegraftSetting").findUnique({ where: { name } }))?.value;
}

/** Returns the stored value, first storing `initial` if there is none. When processes race, the first one wins. */
export async function readOrInitSetting(client: Client, name: string, initial: string): Promise<string> {
  const stored = await readSetting(client, name);
  if (stored !== undefined) return stored;
  await insertOnce(delegateOf(client, "RegraftSetting"), { name, value: initial });
  return (await readSetting(client, name)) ?? initial;
}

export async function writeSetting(client: Client, name: string, value: string): Promise<void> {
  await delegateOf(client, "RegraftSetting").upsert({ where: { name }, create: { name, value }, update: { value } });
}

export async function checkFormat(client: Client, place: string): Promise<void> {
  const format = await readOrInitSetting(client, "format", String(stateFormat));
  if (format !== String(stateFormat)) {
    throw new SetupError(
      `Regraft's records in ${place} have format ${format}, and this release reads format ${stateFormat}. Upgrade Regraft.`,
    );
  }
}

/** The key that signs cookies and forms. It is stored so that all processes share it and it survives a restart. */
export function readSigningKey(client: Client): Promise<string> {
  return readOrInitSetting(client, "signingKey", randomBytes(32).toString("base64url"));
}
