import { randomBytes, randomInt, randomUUID } from "node:crypto";

const digits = "0123456789";
const letters = "abcdefghijklmnopqrstuvwxyz";
const crockford = "0123456789ABCDEFGHJKMNPQRSTVWXYZ";

function randomText(alphabet: string, length: number): string {
  return Array.from({ length }, () => alphabet[randomInt(alphabet.length)]).join("");
}

/** Version 7 starts with the time. Any other `version` gives version 4. */
export function createUuid(version = 4): string {
  if (version !== 7) return randomUUID();
  const time = Date.now().toString(16).padStart(12, "0");
  return `${time.slice(0, 8)}-${time.slice(8)}-7${randomBytes(2).toString("hex").slice(1)}${randomUUID().slice(18)}`;
}

function createUlid(): string {
  const time = [...Date.now().toString(32).padStart(10, "0")].map((digit) => crockford[parseInt(digit, 32)]);
  return time.join("") + randomText(crockford, 16);
}

/** Makes ids in the formats of Prisma's functions of these names. Each takes the function's argument. */
export const idGenerators: Readonly<Record<string, (argument?: number) => string>> = {
  uuid: createUuid,
  ulid: createUlid,
  cuid: (version) =>
    version === 2
      ? randomText(letters, 1) + randomText(letters + digits, 23)
      : `c${Date.now().toString(36)}${randomText(letters + digits, 16)}`,
  nanoid: (length = 21) => randomText(`${letters}${letters.toUpperCase()}${digits}_-`, length),
};
