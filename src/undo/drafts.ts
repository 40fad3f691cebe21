// Turns one row of an entry into base, which is the row just after it, and mine, which is the row just before.
import { randomBytes } from "node:crypto";
import { without } from "../merge/difference.js";
import { type Draft, newDraft } from "../merge/draft.js";
import type { Entity } from "../merge/entity.js";
import { textOfValue } from "../history/texts.js";
import { textOf } from "../schema/inputs.js";
import type { Field } from "../schema/model.js";
import { type Value, type Values, valueAt } from "../column-types/value.js";
import { type PastRow, wasInserted, joinId } from "./past-rows.js";
import { hasOwnRecords } from "../database/read/delete-impact.js";
import { isOneToMany } from "../schema/links.js";

/** The fields that the undo merges. Fields that a hook set, and the position, are reverted without conflict checks. */
function listMergedFields({ node, record }: PastRow, values: Values): Field[] {
  const position = node.relation?.isList ? node.model.position : undefined;
  return node.inputs
    .flatMap(({ fields }) => fields)
    .filter(
      (field) => Object.hasOwn(values, field.name) && field !== position && !record.automatic.includes(field.name),
    );
}

export function isUnchangedSince({ node, record }: PastRow, field: Field, now: Values): boolean {
  return textOfValue(node.model, field, valueAt(now, field.name) ?? null) === record.after[field.name];
}

/** The row as the entry left it. Values that the entry did not record are taken from the current row. */
export function buildUndoBase(row: PastRow, theirs: Entity): Pick<Entity, "values" | "links"> {
  const changedSince = listMergedFields(row, row.after).filter((field) => !isUnchangedSince(row, field, theirs.values));
  // One-to-many links are left out: their rows are outside the aggregate, and are merged separately.
  const shared = row.node.links.filter((link) => !isOneToMany(link)).map(({ name }) => name);
  const links = new Map(theirs.links);
  for (const { name, target, far } of wasInserted(row)
    ? row.node.links.filter((link) => shared.includes(link.name))
    : []) {
    // A link between two new rows is recorded at one end only, and a restored join row as a row of its own.
    const { created } = row.since;
    links.set(
      name,
      (links.get(name) ?? []).filter(
        (key) =>
          created.has(`${target.name}/${key}`) || (far && (!hasOwnRecords(far.model) || created.has(joinId(far, key)))),
      ),
    );
  }
  for (const { name, added, removed } of row.record.links.filter((each) => shared.includes(each.name))) {
    links.set(name, [...without(links.get(name) ?? [], [...added, ...removed]), ...added]);
  }
  const values = Object.fromEntries(changedSince.map(({ name }) => [name, row.after[name] ?? null]));
  return { values: { ...theirs.values, ...values }, links };
}

/** Puts the old values and links into the draft of a row that still exists. */
export function revert(row: PastRow, draft: Draft, base: Values): void {
  const fields = listMergedFields(row, row.before);
  const values = { ...base, ...Object.fromEntries(fields.map(({ name }) => [name, row.before[name] ?? null])) };
  for (const input of row.node.inputs) {
    if (input.fields.some((field) => fields.includes(field))) draft.texts.set(input.name, textOf(input, values));
  }
  revertLinks(row, draft);
}

/** Builds the draft that restores a deleted row. */
export function buildRestoredDraft(row: PastRow, id: string): Draft {
  const { node, record } = row;
  const placeholders = node.model.fields
    .filter((field) => record.withheld.includes(field.name) && !field.optional && field.default?.kind !== "identity")
    .map((field) => [field.name, createPlaceholder(field)] as const);
  const values = { ...row.before, ...Object.fromEntries(placeholders) };
  const inputs = node.inputs.filter(({ fields }) => fields.every(({ name }) => Object.hasOwn(values, name)));
  const draft = {
    ...newDraft(node, id),
    texts: new Map(inputs.map((input) => [input.name, textOf(input, values)])),
    deliberate: true,
  };
  revertLinks(row, draft);
  return draft;
}

/** Reverts the row's links. A one-to-many is reverted through its target rows, as each may have had another parent. */
function revertLinks({ node, record }: PastRow, draft: Draft): void {
  for (const { name, added, removed } of record.links) {
    if (!node.links.some((link) => link.name === name && !isOneToMany(link))) continue;
    draft.links.set(name, [...without(draft.links.get(name) ?? [], added), ...removed]);
  }
}

/**
 * A placeholder for a required value that was not recorded. A secret gets a random one, because an empty one might let
 * anyone in.
 */
function createPlaceholder({ type, secret }: Field): Value {
  const random = (length: number): Buffer => randomBytes(secret ? length : 0);
  return type.createPlaceholder?.(random) ?? type.emptyValue;
}
