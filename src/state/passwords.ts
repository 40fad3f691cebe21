import { randomBytes, scrypt, timingSafeEqual } from "node:crypto";

/** The scrypt parameters. They are stored with each hash, so that they can be raised without locking anyone out. */
const cost = { N: 2 ** 15, r: 8, p: 3 };

export const minPasswordLength = 8;

export async function hashPassword(password: string): Promise<string> {
  const salt = randomBytes(16).toString("base64url");
  const hash = await derive(password, salt, cost);
  return ["scrypt", cost.N, cost.r, cost.p, salt, hash.toString("base64url")].join("$");
}

/** Takes as long without a stored hash as with one, so that timing does not tell which users exist. */
export async function verifyPassword(password: string, stored: string | null | undefined): Promise<boolean> {
  const [scheme, N, r, p, salt = "", hash = ""] = stored?.split("$") ?? [];
  const actual = await derive(
    password,
    salt,
    scheme === "scrypt" ? { N: Number(N), r: Number(r), p: Number(p) } : cost,
  );
  const expected = Buffer.from(hash, "base64url");
  return expected.length === actual.length && timingSafeEqual(expected, actual);
}

function derive(password: string, salt: string, options: typeof cost): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    const maxmem = 256 * options.N * options.r;
    scrypt(password.normalize("NFKC"), salt, 32, { ...options, maxmem }, (error, key) =>
      error ? reject(error) : resolve(key),
    );
  });
}
