import { randomBytes } from "node:crypto";
import { promisify } from "node:util";
import { deserialize, serialize } from "node:v8";
import { deflateRaw, inflateRaw } from "node:zlib";
import { fingerprintRights } from "../../history/viewpoint.js";
import type { RequestContext } from "../http/request-context.js";

const lifetime = 2 * 60 * 60 * 1000;
/** MariaDB refuses a statement of more than 16 MB. */
const pieceLength = 4_000_000;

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
    const expiresAt = new Date(Date.now() + lifetime);
    // The first piece goes last, and a short piece ends them, so nothing is ever found in part.
    for (let piece = Math.floor(text.length / pieceLength); piece >= 0; piece--) {
      const data = site.signer.lock("import", text.slice(piece * pieceLength, (piece + 1) * pieceLength));
      await site.store.pendingImports.add(this.secretOf(kind, id, piece), { userId: actor.user.id, data, expiresAt });
    }
    return id;
  }

  async find<Content>(kind: "file" | "reading", id: string): Promise<Content | undefined> {
    const { store, signer } = this.ctx.site;
    const pieces: string[] = [];
    while (pieces.length === 0 || pieces.at(-1)?.length === pieceLength) {
      const record = await store.pendingImports.get(this.secretOf(kind, id, pieces.length));
      const piece = record && signer.unlock("import", record.data);
      if (piece === undefined) return undefined;
      pieces.push(piece);
    }
    return deserialize(await promisify(inflateRaw)(Buffer.from(pieces.join(""), "base64"))) as Content;
  }

  async remove(kind: "file" | "reading", id: string): Promise<void> {
    let piece = 0;
    while (await this.ctx.site.store.pendingImports.remove(this.secretOf(kind, id, piece))) piece++;
  }

  private secretOf(kind: string, id: string, piece: number): string {
    return JSON.stringify([fingerprintRights(this.ctx.actor), this.ctx.modelName, kind, id, piece]);
  }
}
