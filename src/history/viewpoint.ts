import { createHash } from "node:crypto";
import type { Actor } from "../access/actor.js";

/** Changes when the user's scope may have. */
export function fingerprintRights({ user: { id, name, role, attributes } }: Actor): string {
  const text = JSON.stringify([id, name, role, Object.entries(attributes).sort()]);
  return createHash("sha256").update(text).digest("hex").slice(0, 32);
}
