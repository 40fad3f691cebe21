import { randomBytes } from "node:crypto";
import { promisify } from "node:util";
import { deserialize, serialize } from "node:v8";
import { deflateRaw, inflateRaw } from "node:zlib";
import { fingerprintRights } from "../../history/viewpoint.js";
import type { RequestContext } from "../http/request-context.js";

const lifetimeMs = 2 * 60 * 60 * 1000;
/** Content is stored in chunks of this length, because MariaDB refuses a statement of more than 16 MB. */
const chunkLength = 4_000_000;

/**
 * Uploaded files and their previews, kept among Regraft's own records so that any server can take the next step.
 * They are encrypted, and are found only for the same model, and the same user with the same rights.
 */
export class PendingImports {
  constructor(private readonly ctx: RequestContext) {}

  async keep(kind: "file" | "reading", content: unknown): Promise<string> {
    const { site, actor } = this.ctx;
    const id = randomBytes(16).toString("hex");
    const text = (await promisify(deflateRaw)(serialize(content), { level: 1 })).toString("base64");
    const expiresAt = new Date(Date.now() + lifetimeMs);
    // Write the first chunk last, and always end with a short chunk, so that a reader never finds partial content.
    for (let chunk = Math.floor(text.length / chunkLength); chunk >= 0; chunk--) {
      const data = site.signer.lock("import", text.slice(chunk * chunkLength, (chunk + 1) * chunkLength));
      await site.store.pendingImports.add(this.storageKey(kind, id, chunk), { userId: actor.user.id, data, expiresAt });
    }
    return id;
  }

  async find<Content>(kind: "file" | "reading", id: string): Promise<Content | undefined> {
    const { store, signer } = this.ctx.site;
    const chunks: string[] = [];
    while (chunks.length === 0 || chunks.at(-1)?.length === chunkLength) {
      const record = await store.pendingImports.get(this.storageKey(kind, id, chunks.length));
      const chunk = record && signer.unlock("import", record.data);
      if (chunk === undefined) return undefined;
      chunks.push(chunk);
    }
    return deserialize(await promisify(inflateRaw)(Buffer.from(chunks.join(""), "base64"))) as Content;
  }

  async remove(kind: "file" | "reading", id: string): Promise<void> {
    let chunk = 0;
    while (await this.ctx.site.store.pendingImports.remove(this.storageKey(kind, id, chunk))) chunk++;
  }

  private storageKey(kind: string, id: string, chunk: number): string {
    return JSON.stringify([fingerprintRights(this.ctx.actor), this.ctx.modelName, kind, id, chunk]);
  }
}
