import { type Actor, may, seesAllRows, seesMember, system } from "../access/actor.js";
import type { Repository } from "../database/read/repository.js";
import { fitsOwnScope, scopeRelations } from "../database/query/scope.js";
import { type Model, type Relation, isSoftDeleted } from "../schema/model.js";
import { hasNull, keyOf, rename, valuesOfKeys } from "../schema/row-key.js";
import type { Entry, RowRecord } from "../state/entry.js";
import type { Timelines } from "../state/timelines.js";
import { addTo } from "../util/add-to.js";
import { valuesOfTexts } from "./texts.js";
import { fingerprintRights } from "./viewpoint.js";
import type { Schema } from "../schema/schema.js";

/** The current state of the row that has a key, as one user sees it. */
interface Presence {
  readonly state: "shown" | "softDeleted" | "outside";
  /** Entries before this id are about an earlier row that had the same key. */
  readonly since: string;
}

/**
 * Decides which rows of some history entries a user may see. A scope can be checked only against a row that still
 * exists. A deleted row is visible to the entry's author, and to users whose scope it fits, judged by its recorded
 * values and its parent.
 */
export class HistoryVisibility {
  private readonly presences = new Map<string, Presence>();
  private readonly rightsFingerprint: string;

  private constructor(
    private readonly actor: Actor,
    private readonly schema: Schema,
  ) {
    this.rightsFingerprint = fingerprintRights(actor);
  }

  /** `schema` is the schema as the user's role sees it. Runs a few queries per model, however many rows there are. */
  static async of(
    repository: Repository,
    timelines: Timelines,
    actor: Actor,
    schema: Schema,
    rows: readonly RowRecord[],
  ): Promise<HistoryVisibility> {
    const visibility = new HistoryVisibility(actor, schema);
    const wanted = new Map<Model, string[]>();
    for (const row of rows) {
      const model = visibility.modelOf(row);
      if (!model) continue;
      addTo(wanted, model, row.key);
      for (const step of scopeRelations(actor, model)) addTo(wanted, step.target, parentKeyOf(step, row) ?? "");
      for (const { name, added, removed } of row.links) {
        const target = model.links.find((link) => link.name === name)?.target;
        for (const key of target && !seesAllRows(actor, target) ? [...added, ...removed] : []) {
          addTo(wanted, target!, key);
        }
      }
    }
    for (const [model, keys] of wanted) {
      if (may(actor, "view", model)) await visibility.loadPresences(repository, timelines, model, new Set(keys));
    }
    return visibility;
  }

  /** Undefined for a model that the user may not view, or that the schema no longer has. */
  modelOf({ model: name, namespace }: RowRecord): Model | undefined {
    const model = this.schema.aggregates.get(name)?.model;
    if (namespace !== undefined && namespace !== (model?.namespace ?? namespace)) return undefined;
    return model && may(this.actor, "view", model) ? model : undefined;
  }

  sees(entry: Entry, row: RowRecord): boolean {
    const model = this.modelOf(row);
    const parent = entry.changes[row.parent ?? -1];
    const above = parent && this.schema.aggregates.get(parent.model)?.model;
    if (!model || (above && row.via !== undefined && !seesMember(this.actor, above, row.via))) return false;
    if (seesAllRows(this.actor, model)) return true;

    const presence = this.presenceOf(entry, model, row.key);
    if (presence) return presence.state !== "outside";
    if (entry.viewpoint === this.rightsFingerprint) return true;
    const texts = { ...row.known, ...row.before, ...row.after };
    if (!fitsOwnScope(this.actor, model, texts)) return false;
    const steps = scopeRelations(this.actor, model);
    const held = steps.filter(({ fields }) => !fields.some(({ name }) => texts[name] === null));
    const seesParent = (step: Relation): boolean =>
      parent?.model === step.target.name && step.back.name === row.via
        ? this.sees(entry, parent)
        : this.seesKey(entry, step.target, parentKeyOf(step, row) ?? "");
    return (
      held.every(seesParent) &&
      (steps.length === 0 || held.length > 0 || (parent !== undefined && this.sees(entry, parent)))
    );
  }

  seesKey(entry: Entry, model: Model, key: string): boolean {
    return seesAllRows(this.actor, model) || (this.presenceOf(entry, model, key)?.state ?? "outside") !== "outside";
  }

  hasPage(entry: Entry, model: Model, key: string): boolean {
    return this.presenceOf(entry, model, key)?.state === "shown";
  }

  private presenceOf({ id }: Entry, model: Model, key: string): Presence | undefined {
    const presence = this.presences.get(`${model.name}/${key}`);
    return presence && id >= presence.since ? presence : undefined;
  }

  private async loadPresences(
    repository: Repository,
    timelines: Timelines,
    model: Model,
    keys: Set<string>,
  ): Promise<void> {
    const rows = await repository.find(this.actor, model, model.key, valuesOfKeys(model.key, keys));
    const found = new Map(rows.map((row) => [keyOf(model.key, row), row]));
    const scoped = !seesAllRows(this.actor, model);
    const beginnings = scoped ? await timelines.beginnings(model.name, found.keys()) : undefined;
    for (const [key, row] of found) {
      const state = isSoftDeleted(model, row) ? "softDeleted" : "shown";
      this.presences.set(`${model.name}/${key}`, { state, since: beginnings?.get(key) ?? "" });
    }
    const others = scoped ? [...keys].filter((key) => !found.has(key)) : [];
    for (const key of await repository.visibleKeys(system, model, others)) {
      this.presences.set(`${model.name}/${key}`, { state: "outside", since: "" });
    }
  }
}

function parentKeyOf({ model, target, fields, references }: Relation, row: RowRecord): string | undefined {
  const values = rename(fields, references, valuesOfTexts(model, { ...row.known, ...row.before, ...row.after }));
  return hasNull(target.key, values) ? undefined : keyOf(target.key, values);
}
