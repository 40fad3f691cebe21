import { createHash } from "node:crypto";
import type { Actor } from "../access/actor.js";

/** A hash of the user's identity, role and attributes. It changes whenever their scope may have changed. */
export function fingerprintRights({ user: { id, name, role, attributes } }: Actor): string {
  const text = JSON.stringify([id, name, role, Object.entries(attributes).sort()]);
  return createHash("sha256").update(text).digest("hex").slice(0, 32);
}
