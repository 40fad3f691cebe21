import { createInterface } from "node:readline";
import { Writable } from "node:stream";
import { SetupError } from "../../util/setup-error.js";
import { minPasswordLength } from "../../state/passwords.js";

/**
 * Reads a password from standard input. It is never an argument, which other users of the machine and the shell's
 * history would see.
 */
export async function readPassword(): Promise<string> {
  const terminal = process.stdin.isTTY === true;
  const silent = new Writable({ write: (_chunk, _encoding, done) => done() });
  const reader = createInterface({ input: process.stdin, output: silent, terminal, historySize: 0 });
  const lines = reader[Symbol.asyncIterator]();
  const ask = async (prompt: string): Promise<string> => {
    if (terminal) process.stderr.write(prompt);
    const line = await lines.next();
    if (terminal) process.stderr.write("\n");
    if (line.done) throw new SetupError("No password was given. Type one when asked, or pipe one in.");
    return line.value;
  };

  try {
    const password = await ask("Password: ");
    if (password.length < minPasswordLength) {
      throw new SetupError(`A password needs at least ${minPasswordLength} characters.`);
    }
    if (terminal && password !== (await ask("Password again: "))) {
      throw new SetupError("The two passwords do not match.");
    }
    return password;
  } finally {
    reader.close();
  }
}
