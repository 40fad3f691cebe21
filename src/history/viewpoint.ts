import type { Actor } from "../access/actor.js";
import { sha256 } from "../util/sha256.js";

/** A hash of the user's identity, role and attributes. It changes whenever their scope may have changed. */
export function fingerprintRights({ user: { id, name, role, attributes } }: Actor): string {
  const text = JSON.stringify([id, name, role, Object.entries(attributes).sort()]);
  return sha256(text, 32);
}
