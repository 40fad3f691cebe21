import { createCipheriv, createDecipheriv, createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { Digest, Snapshot } from "../../merge/snapshot.js";
import { toMap } from "../../util/to-map.js";

/** The signed data that a form carries in a hidden control. */
export interface Envelope {
  /** A random id that differs each time a form is opened. */
  readonly formId: string;
  readonly userId: string;
  /** The user's role, so that the form can be shown again unchanged when the user cannot be looked up. */
  readonly role: string;
  /** Absent in a create form. */
  readonly base?: Snapshot;
}

/** The record that a form is for. The key is empty in a create form. */
export interface FormSubject {
  readonly model: string;
  readonly key: string;
}

type Purpose = "secret" | "path" | "edits" | "import" | "draft" | "oidc" | "codes";

type Packed = [
  key: string,
  texts: [string, string][],
  empty: readonly string[],
  digest: string,
  children: [string, Packed[]][],
  links: [string, readonly string[]][],
  partial: readonly string[],
];

/** Signs base, so that it can travel with the form and be trusted when it comes back to any process. */
export class Signer {
  constructor(private readonly key: string) {}

  readonly digest: Digest = (...parts) => this.sign("digest", parts).slice(0, 22);

  seal(subject: FormSubject, { id, role }: { id: string; role: string }, base: Snapshot | undefined): string {
    const content = JSON.stringify([randomBytes(16).toString("base64url"), id, role, base ? pack(base) : null]);
    const body = deflateRawSync(content, { level: 1 }).toString("base64url");
    return `${body}.${this.sign("base1", [subject.model, subject.key, body])}`;
  }

  /** Verifies and unpacks the result of `seal`. Returns undefined if it was altered, or signed for another subject. */
  open(subject: FormSubject, sealed: string): Envelope | undefined {
    const body = sealed.slice(0, Math.max(0, sealed.indexOf(".")));
    const expected = Buffer.from(`${body}.${this.sign("base1", [subject.model, subject.key, body])}`);
    const actual = Buffer.from(sealed);
    if (actual.length !== expected.length || !timingSafeEqual(actual, expected)) return undefined;
    const [formId, userId, role, packed] = JSON.parse(inflateRawSync(Buffer.from(body, "base64url")).toString()) as [
      string,
      string,
      string,
      Packed | null,
    ];
    return { formId, userId, role, base: packed ? unpack(packed) : undefined };
  }

  /** Encrypts user input that must not appear as plain text in a page or in the store. */
  lock(purpose: Purpose, text: string): string {
    const nonce = randomBytes(12);
    const cipher = createCipheriv("aes-256-gcm", this.keyFor(purpose), nonce);
    const body = Buffer.concat([cipher.update(text), cipher.final()]);
    return Buffer.concat([nonce, cipher.getAuthTag(), body]).toString("base64url");
  }

  unlock(purpose: Purpose, locked: string): string | undefined {
    try {
      const bytes = Buffer.from(locked, "base64url");
      const cipher = createDecipheriv("aes-256-gcm", this.keyFor(purpose), bytes.subarray(0, 12), {
        authTagLength: 16,
      });
      return Buffer.concat([
        cipher.setAuthTag(bytes.subarray(12, 28)).update(bytes.subarray(28)),
        cipher.final(),
      ]).toString();
    } catch {
      return undefined;
    }
  }

  private keyFor(purpose: Purpose): Buffer {
    return Buffer.from(this.sign("lock", [purpose]), "base64url");
  }

  private sign(purpose: string, parts: readonly (string | Uint8Array)[]): string {
    const hmac = createHmac("sha256", this.key).update(purpose);
    // Prefix each part with its length, so that "ab", "c" and "a", "bc" get different signatures.
    for (const part of parts) hmac.update(`:${part.length}:`).update(part);
    return hmac.digest("base64url");
  }
}

function pack({ key, texts, empty, digest, children, links, partial }: Snapshot): Packed {
  return [
    key,
    [...texts],
    empty,
    digest,
    [...children].map(([name, rows]) => [name, rows.map(pack)]),
    [...links],
    partial,
  ];
}

function unpack([key, texts, empty, digest, children, links, partial]: Packed): Snapshot {
  return {
    key,
    texts: new Map(texts),
    empty,
    digest,
    children: toMap(children, ([name, rows]) => [name, rows.map(unpack)]),
    links: toMap(links, (link) => link),
    partial,
  };
}
