import { createHmac, randomBytes, timingSafeEqual } from "node:crypto";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import type { Digest, Snapshot } from "../graph/snapshot.js";

/** What a form carries through the browser. */
export interface Envelope {
  /** Tells one opening of a form from the next. */
  readonly formId: string;
  readonly userId: string;
  /** Absent in a create form. */
  readonly base?: Snapshot;
}

/** The record that a form is for. The key is empty in a create form. */
export interface Subject {
  readonly model: string;
  readonly key: string;
}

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

  seal(subject: Subject, userId: string, base: Snapshot | undefined): string {
    const content = JSON.stringify([randomBytes(16).toString("base64url"), userId, base ? pack(base) : null]);
    const body = deflateRawSync(content, { level: 1 }).toString("base64url");
    return `${body}.${this.sign("base1", [subject.model, subject.key, body])}`;
  }

  /** Undefined unless this very text was sealed for this subject. */
  open(subject: Subject, sealed: string): Envelope | undefined {
    const body = sealed.slice(0, Math.max(0, sealed.indexOf(".")));
    const expected = Buffer.from(`${body}.${this.sign("base1", [subject.model, subject.key, body])}`);
    const actual = Buffer.from(sealed);
    if (actual.length !== expected.length || !timingSafeEqual(actual, expected)) return undefined;
    const [formId, userId, packed] = JSON.parse(inflateRawSync(Buffer.from(body, "base64url")).toString()) as [
      string,
      string,
      Packed | null,
    ];
    return { formId, userId, base: packed ? unpack(packed) : undefined };
  }

  private sign(purpose: string, parts: readonly (string | Uint8Array)[]): string {
    const hmac = createHmac("sha256", this.key).update(purpose);
    // Lengths keep "ab", "c" apart from "a", "bc".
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
  const unpacked = children.map(([name, rows]) => [name, rows.map(unpack)] as const);
  return { key, texts: new Map(texts), empty, digest, children: new Map(unpacked), links: new Map(links), partial };
}
