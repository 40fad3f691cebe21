// Every suite signs in, and a real hash takes a third of a second. A hash includes its cost parameters, so a cheap one
// is verified by the same code. Tests that start the command use the real cost.
import { scryptSync } from "node:crypto";
import { vi } from "vitest";
import * as passwords from "../../src/state/passwords.js";

vi.spyOn(passwords, "hashPassword").mockImplementation(async (password) => {
  const hash = scryptSync(password.normalize("NFKC"), "salt", 32, { N: 1024, r: 8, p: 1 });
  return `scrypt$1024$8$1$salt$${hash.toString("base64url")}`;
});
