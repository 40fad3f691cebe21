import { scryptSync } from "node:crypto";
import type { Driver } from "./drivers.js";

/** A real hash takes a third of a second. A hash includes its cost parameters, so the same code verifies this one. */
export function hashCheaply(password: string): string {
  const hash = scryptSync(password.normalize("NFKC"), "salt", 32, { N: 1024, r: 8, p: 1 });
  return `scrypt$1024$8$1$salt$${hash.toString("base64url")}`;
}

/** Replaces the hash that the command has stored in `db`, for tests that sign in many times. */
export async function storeCheapAdminHash(db: Driver, password: string): Promise<void> {
  await db.query(`UPDATE "regraft_user" SET "passwordHash" = ? WHERE "username" = 'admin'`, hashCheaply(password));
}
