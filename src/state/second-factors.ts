import { randomBytes } from "node:crypto";
import { type Client, type Delegate, delegateOf } from "../database/client/client.js";
import { insertOnce } from "./insert-once.js";
import { sha256 } from "../util/sha256.js";

/** The settings that hold second factors begin with this. They share that table, so that no migration is needed. */
export const secondFactorPrefix = "factor:";

const recoveryCodeCount = 10;
/** Without the characters that are mistaken for others. */
const alphabet = "abcdefghjkmnpqrstuvwxyz023456789";

/** Each user's secret for one-time codes, the time step that they used last, and their recovery codes. */
export class SecondFactors {
  private readonly table: Delegate<{ readonly name: string; readonly value: string }>;

  constructor(client: Client) {
    this.table = delegateOf(client, "RegraftSetting");
  }

  async has(userId: string): Promise<boolean> {
    return (await this.read(userId)) !== undefined;
  }

  /** Returns false if the user has one already. `step` is that of the code which confirmed the secret. */
  add(userId: string, secret: string, step: number): Promise<boolean> {
    return insertOnce(this.table, { name: nameOf(userId), value: `${secret} ${step}` });
  }

  /** Takes a one-time code or a recovery code. Of concurrent uses of one code, only one succeeds. */
  async useCode(userId: string, typed: string): Promise<"code" | "recovery" | undefined> {
    const value = await this.read(userId);
    if (value === undefined) return undefined;
    const [secret = "", lastStep] = value.split(" ");
    const step = await findStep(secret, typed);
    if (step === undefined) {
      const { count } = await this.table.deleteMany({ where: { name: recoveryNameOf(userId, typed) } });
      return count > 0 ? "recovery" : undefined;
    }
    if (step <= Number(lastStep)) return undefined;
    const { count } = await this.table.updateMany({
      where: { name: nameOf(userId), value },
      data: { value: `${secret} ${step}` },
    });
    return count > 0 ? "code" : undefined;
  }

  /** Returns the new codes. Only their hashes are kept. */
  async replaceRecoveryCodes(userId: string): Promise<string[]> {
    const codes = Array.from({ length: recoveryCodeCount }, () =>
      [...randomBytes(16)]
        .map((byte, index) => (index > 0 && index % 4 === 0 ? "-" : "") + alphabet[byte % alphabet.length]!)
        .join(""),
    );
    await this.table.deleteMany({ where: whereRecovery(userId) });
    await this.table.createMany({ data: codes.map((code) => ({ name: recoveryNameOf(userId, code), value: "" })) });
    return codes;
  }

  countRecoveryCodes(userId: string): Promise<number> {
    return this.table.count({ where: whereRecovery(userId) });
  }

  async removeAllOf(userId: string): Promise<void> {
    await this.table.deleteMany({ where: { OR: [{ name: nameOf(userId) }, whereRecovery(userId)] } });
  }

  private async read(userId: string): Promise<string | undefined> {
    return (await this.table.findUnique({ where: { name: nameOf(userId) } }))?.value;
  }
}

export async function createSecret(): Promise<string> {
  return new (await import("otpauth")).Secret({ size: 20 }).base32;
}

/** The address that an authenticator app reads from a QR code. */
export async function buildSetupAddress(secret: string, site: string, username: string): Promise<string> {
  // A colon would end the issuer's part of the label.
  return new (await import("otpauth")).TOTP({ secret, issuer: site.replaceAll(":", " "), label: username }).toString();
}

/** The time step that a code is for. The steps before and after the present one count too, since clocks differ. */
export async function findStep(secret: string, typed: string): Promise<number | undefined> {
  const token = typed.replace(/\s/g, "");
  if (!/^\d{6}$/.test(token)) return undefined;
  const [totp, timestamp] = [new (await import("otpauth")).TOTP({ secret }), Date.now()];
  const delta = totp.validate({ token, timestamp, window: 1 });
  return delta === null ? undefined : totp.counter({ timestamp }) + delta;
}

function nameOf(userId: string): string {
  return secondFactorPrefix + userId;
}

function whereRecovery(userId: string): object {
  return { name: { startsWith: `${nameOf(userId)}:` } };
}

/** A code has 80 random bits, so a fast hash is enough. */
function recoveryNameOf(userId: string, code: string): string {
  const plain = code.toLowerCase().replace(/[\s-]/g, "");
  return `${nameOf(userId)}:${sha256(plain)}`;
}
