// What an undo writes besides the merged fields. Each function gets the entry's rows, mapped to their changes.
import { system } from "../access/actor.js";
import { type RowChange, amend, isRemoval, isWritten, join, narrowLinks, markReadable } from "../merge/change.js";
import { tupleAfter, writes } from "../merge/tuples.js";
import { type Field, type Link, type Model, type Relation, isSoftDeleted } from "../schema/model.js";
import { keyOf, rename, valuesOfKeys } from "../schema/row-key.js";
import { addTo } from "../util/add-to.js";
import { type Value, valueAt } from "../column-types/value.js";
import { type SaveContext, knownValues } from "../save/validation/issue-collector.js";
import { isUnchangedSince } from "./drafts.js";
import { type PastRow, counterOf, leadsToImages } from "./past-rows.js";
import { holdsForeignKey } from "../schema/foreign-keys.js";

export type Reversed = ReadonlyMap<PastRow, RowChange>;

/** Gives each change its row's image, which can write the old values that Prisma cannot. */
export function attachImages(reversed: Reversed): void {
  for (const [row, change] of reversed) {
    const { image, before } = row;
    if (!image || (image.fate === "deleted") !== (change.kind === "insert")) continue;
    const inputs = [...change.unreadable.keys()].filter(
      ({ reference, fields }) => !reference && image.values.has(fields[0].column),
    );
    for (const input of inputs) markReadable(change, input);
    change.image = {
      row: image,
      past: before,
      keepsKey: true,
      unwritable: inputs.map(({ fields }) => fields[0]),
      unchecked: change.node.model.relations.filter((relation) => leadsToImages(row, relation)),
    };
  }
}

/** Restores the soft-delete mark, the version, and old values that the column accepts but a form would not. */
export function restoreMarks(reversed: Reversed): void {
  for (const [{ record, before }, change] of reversed) {
    const { softDelete, version } = change.node.model;
    const old = (field: Field): Value => valueAt(before, field.name) ?? null;
    const undeletes = record.soft && record.action === "delete" && isSoftDeleted(change.node.model, change.before);
    if (softDelete && (undeletes || (change.kind === "insert" && Object.hasOwn(before, softDelete.name)))) {
      amend(change, { [softDelete.name]: old(softDelete) });
    }
    // Continue from the old version, because the host application may still hold that number.
    const last = version && change.kind === "insert" ? old(version) : null;
    if (version && typeof last === "number") amend(change, { [version.name]: last + 1 });
    if (version && typeof last === "bigint") amend(change, { [version.name]: last + 1n });

    for (const input of change.unreadable.keys()) {
      const [field] = input.fields;
      if (input.reference || !(field.storedText || field.type.isDecimal)) continue;
      Object.assign(change.set, { [field.name]: old(field) });
      markReadable(change, input);
    }
  }
}

/**
 * Reverts the values that hooks set, unless they have changed since. The hooks run again later and may override them.
 */
export function revertAutomatic(reversed: Reversed): void {
  if (![...reversed.values()].some(isWritten)) return;
  for (const [row, change] of reversed) {
    if (change.kind === "insert" || isRemoval(change)) continue;
    for (const field of change.node.inputs.flatMap(({ fields }) => fields)) {
      const { name } = field;
      // An undo is an update too, so it sets a new update time.
      const wasAutomatic =
        !field.onUpdate &&
        row.record.automatic.includes(name) &&
        Object.hasOwn(row.before, name) &&
        !change.node.model.key.includes(field);
      if (wasAutomatic && isUnchangedSince(row, field, change.before)) {
        amend(change, { [name]: row.before[name] ?? null });
      }
    }
  }
}

/**
 * Turns references to restored rows into joins, so that the plan inserts those rows before the rows that refer to them.
 */
export function joinRestored(reversed: Reversed): void {
  const restored = new Map<Model, [PastRow, RowChange][]>();
  for (const pair of reversed) if (pair[1].kind === "insert") addTo(restored, pair[1].node.model, pair);

  const indexes = new Map<Relation, Map<string, RowChange>>();
  const indexOf = (relation: Relation): Map<string, RowChange> => {
    const { target, references } = relation;
    const index =
      indexes.get(relation) ??
      new Map(restored.get(target)?.map(([{ before }, change]) => [keyOf(references, before), change]));
    indexes.set(relation, index);
    return index;
  };

  for (const [row, change] of reversed) {
    const found = change.node.model.relations.flatMap((relation) => {
      const { fields, references } = relation;
      const joined = change.joins.some((each) => each.relation === relation);
      if (!holdsForeignKey(relation) || joined || !restored.has(relation.target) || !writes(change, fields)) return [];
      const values = knownValues(
        fields,
        fields.map((field) => valueAt(row.before, field.name) ?? tupleAfter(change, [field])[0] ?? null),
      );
      const target = values && indexOf(relation).get(keyOf(references, rename(fields, references, values)));
      return target && target !== change ? [{ relation, target }] : [];
    });
    for (const { relation, target } of found) join(change, relation, target);
  }
}

/** Drops the links whose target has been deleted or is no longer visible to the user. */
export async function dropDeadLinks({ repository, actor }: SaveContext, reversed: Reversed): Promise<void> {
  const alive = new Set<string>();
  const idOf = (change: RowChange, target: Model, key: string): string =>
    `${change.kind === "insert"}/${target.name}/${key}`;

  for (const restoring of [true, false]) {
    const wanted = new Map<Link, string[]>();
    for (const [{ record }, change] of reversed) {
      if (change.kind === "insert") alive.add(`${restoring}/${record.model}/${record.key}`);
      for (const { link, added } of (change.kind === "insert") === restoring ? change.links : []) {
        for (const key of added) addTo(wanted, link, key);
      }
    }
    for (const [{ target }, keys] of wanted) {
      for (const row of await repository.find(
        restoring ? system : actor,
        target,
        target.key,
        valuesOfKeys(target.key, new Set(keys)),
      )) {
        if (restoring || !isSoftDeleted(target, row)) {
          alive.add(`${restoring}/${target.name}/${keyOf(target.key, row)}`);
        }
      }
    }
  }
  for (const change of reversed.values()) narrowLinks(change, (link, key) => alive.has(idOf(change, link.target, key)));
}

/** Lets a restored row get a new id if its old one is in use, since SQLite reuses the ids of deleted rows. */
export async function giveUpTakenKeys({ repository }: SaveContext, reversed: Reversed): Promise<void> {
  const wanted = new Map<Model, [PastRow, RowChange][]>();
  const freed = new Set<string>();
  for (const [row, change] of reversed) {
    if (change.kind === "delete") freed.add(`${row.record.model}/${row.record.key}`);
    if (change.kind === "insert" && counterOf(row) && !row.since.undone) {
      addTo(wanted, change.node.model, [row, change]);
    }
  }
  for (const [model, own] of wanted) {
    const taken = await repository.visibleKeys(
      system,
      model,
      own.map(([{ record }]) => record.key),
    );
    for (const [row, change] of own) {
      const { key } = row.record;
      if (taken.has(key) && !freed.has(`${model.name}/${key}`)) {
        delete (change.set as Record<string, Value>)[counterOf(row)!.name];
        if (change.image) change.image = { ...change.image, keepsKey: false };
      }
    }
  }
}
