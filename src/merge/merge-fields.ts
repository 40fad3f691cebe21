import { shownTypeOf } from "../column-types/column-type.js";
import { type ParsedInput, type Blank, isBlankText, parseInput, textOf } from "../schema/inputs.js";
import type { Input } from "../schema/model.js";
import { valuesOfKey } from "../schema/row-key.js";
import { type Values, valueAt } from "../column-types/value.js";
import type { Conflicts } from "./conflict.js";
import { without } from "./difference.js";
import { type Draft, isChanged, isCheckboxList, isOpaque, typedInputs, chosenBlank } from "./draft.js";
import type { MergedRow } from "./merged-row.js";
import type { Snapshot } from "./snapshot.js";
import { findUploadError } from "../schema/uploads.js";
import { markUnreadable } from "./change.js";

/** Merges the user's edits into a row that still exists. With `combines`, also into a text that someone else changed. */
export function mergeFields(
  row: MergedRow,
  draft: Draft,
  theirs: Snapshot,
  conflicts: Conflicts,
  combines: boolean,
): void {
  for (const input of typedInputs(row.node)) {
    if (draft.invisible?.has(input.name)) continue;
    const blank = chosenBlank(draft, input);
    if (!blank && !isChanged(draft, input) && (isOpaque(input) || !conflicts.insistsOn(row.node, draft, input))) {
      continue;
    }
    const mine = draft.texts.get(input.name) ?? "";
    const base = draft.base?.texts.get(input.name) ?? "";
    const now = theirs.texts.get(input.name) ?? "";
    const result = blank
      ? parseBlank(input, blank)
      : parseText(draft, input, mine, draft.verbatim?.has(input.name) ? mine : base);
    const normalized = result.kind === "values" ? textOf(input, result.values) : undefined;
    // Retyping a value, such as 14.0 for 14, is not an edit, so it must not overwrite or conflict with theirs.
    const isRetyped = !blank && normalized === base && !conflicts.insistsOn(row.node, draft, input);
    const isStored = normalized === now && (!blank || theirs.empty.includes(input.name) === (blank === "empty"));
    if (isStored || isRetyped) continue;
    row.edited = true;
    const mayCombine = combines && now !== base && !conflicts.isAnswered(row.node, draft, input);
    if (mayCombine && normalized !== undefined && combine(row, input, base, normalized, now)) continue;
    const detail = { kind: "field", input, base, theirs: now } as const;
    if (now !== base && normalized !== now && conflicts.raise(row.node, draft, detail, now, mine) !== "mine") continue;
    if (result.kind === "values") assign(row, input, result.values);
    else markUnreadable(row, input, result.problem);
  }
  mergeLinks(row, draft, theirs.links);
}

/** Returns false if the edits overlap, or if together they make no valid value. */
function combine(row: MergedRow, input: Input, base: string, mine: string, theirs: string): boolean {
  if (isOpaque(input) || input.reference) return false;
  const merged = shownTypeOf(input.fields[0].type).mergeEdits?.(base, mine, theirs);
  const result = merged === undefined ? undefined : parseInput(input, merged, theirs);
  if (result?.kind !== "values") return false;
  if (textOf(input, result.values) !== theirs) assign(row, input, result.values);
  (row.combined ??= new Set()).add(input.name);
  return true;
}

/** Sets the values of a row to be inserted: either a new row, or a row of base that someone else deleted. */
export function fillFields(row: MergedRow, draft: Draft): void {
  const { node } = row;
  const { base } = draft;
  Object.assign(row.set, draft.ownKey);
  if (base) {
    const key = valuesOfKey(node.model.key, base.key) ?? {};
    for (const field of [...node.fixed, ...node.hidden]) {
      if (node.model.key.includes(field)) row.set[field.name] = key[field.name] ?? null;
    }
  }
  for (const input of [...typedInputs(node), ...node.inputs.filter(({ readOnly }) => readOnly && base)]) {
    const isInvisible = draft.invisible?.has(input.name);
    if (isInvisible && !base) continue;
    const text = (isInvisible ? base : draft)?.texts.get(input.name) ?? "";
    row.edited ||= !isInvisible && isChanged(draft, input);
    const blank = chosenBlank(draft, input) ?? (text === "" && base?.empty.includes(input.name) ? "empty" : undefined);
    if (!blank && !base && isBlankText(input, text) && (draft.deliberate || !isCheckboxList(input))) continue;
    // An unchanged file or secret cannot be restored, because its value was deleted with the row.
    if (isOpaque(input) && !input.fields[0].upload && (isInvisible || !isChanged(draft, input))) continue;
    const previous = draft.verbatim?.has(input.name) ? text : base?.texts.get(input.name);
    const result = blank ? parseBlank(input, blank) : parseText(draft, input, text, previous);
    if (result.kind === "values") assign(row, input, result.values);
    else markUnreadable(row, input, result.problem);
  }
  for (const link of node.links) {
    const [mine, old] = [draft.links.get(link.name) ?? [], base?.links.get(link.name) ?? []];
    row.edited ||= without(mine, old).length + without(old, mine).length > 0;
    if (mine.length > 0) row.links.push({ link, added: without(mine, []), removed: [] });
  }
  row.edited ||= !base;
}

/** A path is never taken as it is typed, or a user could point their record at anyone's file. */
function parseText(draft: Draft, input: Input, text: string, previous: string | undefined): ParsedInput {
  const { name, fields } = input;
  if (!fields[0].upload || text === "") return parseInput(input, text, previous);
  const path = draft.paths?.get(name) ?? (text === draft.base?.texts.get(name) ? text : undefined);
  return path === undefined
    ? { kind: "problem", problem: findUploadError(fields[0], text) ?? { code: "notUploaded" } }
    : { kind: "values", values: { [name]: path } };
}

function parseBlank({ name }: Input, blank: Blank): ParsedInput {
  return { kind: "values", values: { [name]: blank === "empty" ? "" : null } };
}

function mergeLinks(row: MergedRow, draft: Draft, theirs: Snapshot["links"]): void {
  for (const link of row.node.links) {
    const [mine, base] = [draft.links.get(link.name) ?? [], draft.base?.links.get(link.name) ?? []];
    const now = new Set(theirs.get(link.name));
    const added = without(mine, base).filter((key) => !now.has(key));
    const removed = without(base, mine).filter((key) => now.has(key));
    if (added.length + removed.length === 0) continue;
    row.links.push({ link, added, removed });
    row.edited = true;
  }
}

/** Sets an input's fields on the row. Composite references that share a column, such as a tenant id, must agree. */
function assign(row: MergedRow, input: Input, values: Values): void {
  for (const field of input.fields) {
    const value = valueAt(values, field.name);
    if (value === undefined) continue;
    const earlier = valueAt(row.set, field.name);
    const stored = row.theirs && valueAt(row.theirs.entity.values, field.name);
    const same = (other: typeof earlier): boolean =>
      other !== undefined && field.codec.show(other) === field.codec.show(value);
    if (earlier !== undefined && !same(earlier)) markUnreadable(row, input, { code: "mismatchedReference" });
    else if (input.fields.length === 1 || !same(stored)) row.set[field.name] = value;
  }
}
