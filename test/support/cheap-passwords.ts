// Every suite signs in, so hashes are cheap in this process. The command that tests start uses the real cost.
import { vi } from "vitest";
import * as passwords from "../../src/state/passwords.js";
import { hashCheaply } from "./cheap-hash.js";

vi.spyOn(passwords, "hashPassword").mockImplementation(async (password) => hashCheaply(password));
