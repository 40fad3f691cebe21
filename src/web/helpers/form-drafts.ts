import { deflateRawSync, inflateRawSync } from "node:zlib";
import { createDraft, isOpaque, newDraft } from "../../merge/draft.js";
import { nodesOf } from "../../schema/model.js";
import { type DraftHead, type DraftOwner, draftIdOf, draftLimits } from "../../state/drafts.js";
import type { BoundForm } from "../forms/bind.js";
import { reservedControls, segmentsOf } from "../forms/control-names.js";
import { submissionToken } from "../forms/token.js";
import type { Site } from "../site/site.js";

const maxOffers = 3;

/** Controls that belong to one post, and not to the form. */
const transientControls = new Set<string>(
  (["csrf", "action", "then", "download", "sentAt"] as const).map((name) => reservedControls[name]),
);

/** Keeps one user's unsaved forms of one record. A draft is the form as it would be posted, with its signed base. */
export class FormDrafts {
  constructor(
    private readonly site: Site,
    private readonly owner: DraftOwner,
  ) {}

  list(): Promise<DraftHead[]> {
    return this.site.store.drafts.list(this.owner, maxOffers);
  }

  /** Keeps the posted form, or drops its draft if it has no edits. Returns false if it is too large to keep. */
  async keep(form: BoundForm, formData: URLSearchParams): Promise<boolean> {
    const { store, signer } = this.site;
    const id = draftIdOf(form.formId);
    if (!this.hasEdits(form)) return store.drafts.remove(this.owner, id).then(() => true);
    const packed = deflateRawSync(JSON.stringify(listLastingControls(form, formData)), { level: 1 });
    if (!(await store.drafts.put(this.owner, id, signer.lock("draft", packed.toString("base64"))))) return false;
    // A draft that was sent just before Save can arrive after it.
    const sentAt = Number(formData.get(reservedControls.sentAt));
    const saved = sentAt ? await store.savedForms.get(`sent:${form.formId}`) : undefined;
    if (saved && Number(saved.data) >= sentAt) await store.drafts.remove(this.owner, id);
    return true;
  }

  async load(id: string): Promise<URLSearchParams | undefined> {
    const { store, signer } = this.site;
    const locked = await store.drafts.get(this.owner, id);
    const packed = locked && signer.unlock("draft", locked);
    if (!packed) return undefined;
    return new URLSearchParams(
      JSON.parse(inflateRawSync(Buffer.from(packed, "base64")).toString()) as [string, string][],
    );
  }

  discard(id: string): Promise<void> {
    return this.site.store.drafts.remove(this.owner, id);
  }

  /** Drops the draft of a form that has been saved. */
  async finish({ formId }: BoundForm, formData: URLSearchParams): Promise<void> {
    const sentAt = Number(formData.get(reservedControls.sentAt));
    const expiresAt = new Date(Date.now() + draftLimits.lifetimeMs);
    if (sentAt) {
      await this.site.store.savedForms.add(`sent:${formId}`, { userId: null, data: String(sentAt), expiresAt });
    }
    await this.discard(draftIdOf(formId));
  }

  hasEdits({ formId, submission: { node, mine, token } }: BoundForm): boolean {
    const opened = mine.base ? createDraft(node, mine.base) : newDraft(node, "");
    return token !== submissionToken(formId, node, opened, this.site.signer.digest);
  }
}

/** Leaves out files, which are large, and secrets, which Regraft does not keep. */
function listLastingControls({ submission: { node } }: BoundForm, formData: URLSearchParams): [string, string][] {
  const opaque = nodesOf(node).flatMap(({ inputs }) => inputs.filter(isOpaque).map(({ name }) => name));
  const dropped = new Set(opaque.flatMap((name) => [name, reservedControls.typedPrefix + name]));
  return [...formData].filter(
    ([name]) => !transientControls.has(name) && (dropped.size === 0 || !dropped.has(segmentsOf(name).at(-1) ?? "")),
  );
}
