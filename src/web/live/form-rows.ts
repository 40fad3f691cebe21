// Turns the texts of a form into rows of values, for the developer's functions.
import type { Actor } from "../../access/actor.js";
import { type Value, type Values, valueAt } from "../../column-types/value.js";
import { scopeDefaultsFor } from "../../database/query/scope.js";
import { without } from "../../merge/difference.js";
import { type Draft, isBlank, isChanged, isOpaque, rowsOf, startingText } from "../../merge/draft.js";
import { type LinkedRow, attachRow, createLinkedRow } from "../../save/records/linked-row.js";
import type { RowLoader } from "../../save/records/row-loader.js";
import { isBlankText, parseInput } from "../../schema/inputs.js";
import type { AggregateNode, Field, Input } from "../../schema/model.js";
import { valuesOfKey } from "../../schema/row-key.js";
import { holdsForeignKey, isRequired } from "../../schema/foreign-keys.js";

export interface FormRow {
  readonly node: AggregateNode;
  readonly draft: Draft;
  readonly row: LinkedRow;
}

/** The rows of one form, parents first. What the form lacks of a stored row is loaded when a function reads it. */
export class FormRows {
  readonly all: FormRow[] = [];
  private readonly scopeDefaults = new Map<AggregateNode, Values>();

  constructor(
    private readonly loader: RowLoader,
    private readonly actor: Actor,
    root: AggregateNode,
    mine: Draft,
  ) {
    this.add(root, mine, undefined, 0);
  }

  /** Adds a blank row that is in no collection, under the first row of the level above. */
  addTemplate(node: AggregateNode, draft: Draft): void {
    const parent = this.all.find((each) => each.node === node.parent);
    this.add(node, draft, parent, 0, true);
  }

  private add(node: AggregateNode, draft: Draft, parent: FormRow | undefined, index: number, isUnused = false): void {
    const { base } = draft;
    const { model } = node.whole ?? node;
    const row = createLinkedRow(model, {}, { storedKey: base?.key, links: draft.links });
    const own = { node, draft, row };
    row.isLeftOut = isUnused || draft.removed;
    row.values = base ? this.readStoredValues(own) : this.readStartingValues(node);
    for (const input of node.inputs) readInput(own, input);
    if (node.position) setValues(row, { [node.position.name]: node.position.type.fromBigInt(BigInt(index + 1)) });
    for (const { name } of node.links) {
      const [mine = [], old = []] = [draft.links.get(name), base?.links.get(name)];
      if (mine.length !== old.length || without(mine, old).length > 0) row.changed.add(name);
    }
    this.loader.add(row);
    this.all.push(own);
    if (parent && node.relation) joinParent(own, parent);

    for (const child of node.children) {
      const { name } = child.relation;
      row.related.set(name, []);
      for (const [at, each] of rowsOf(draft, child).entries()) {
        this.add(child, each, own, at, isBlank(child, each) && !isRequired(child));
      }
      const [rows, old] = [row.related.get(name)!, base?.children.get(name) ?? []];
      if (rows.length !== old.length || rows.some(({ storedKey }, at) => storedKey !== old[at]!.key)) {
        row.changed.add(name);
      }
      if (base?.partial.includes(name)) row.unloaded.add(name);
    }
  }

  private readStoredValues({ node, draft: { base }, row }: FormRow): Values {
    const values: Record<string, Value> = { ...valuesOfKey(node.model.key, base!.key) };
    for (const { name, typed, secret, widget } of node.fixed) {
      const text = secret || widget === "file" ? "" : base!.texts.get(name);
      const result = text ? typed.parse(text, text) : undefined;
      if (result?.kind === "value") values[name] = result.value;
    }
    for (const { name } of row.model.fields) if (!Object.hasOwn(values, name)) row.unloaded.add(name);
    return values;
  }

  private readStartingValues(node: AggregateNode): Values {
    if (!this.scopeDefaults.has(node)) {
      const known = node.model.fields.flatMap((field) => {
        const value = blankValueOf(field);
        return value === undefined ? [] : [[field.name, value] as const];
      });
      this.scopeDefaults.set(node, { ...Object.fromEntries(known), ...scopeDefaultsFor(this.actor, node.model) });
    }
    return { ...this.scopeDefaults.get(node) };
  }
}

/** What a new row gets in a field that is left blank. Undefined if that is an error, or is not known yet. */
function blankValueOf({ default: fallback, optional, type }: Field): Value | undefined {
  if (fallback) return fallback.kind === "literal" ? fallback.value : undefined;
  return optional || type.item ? type.emptyValue : undefined;
}

function joinParent({ node, row }: FormRow, parent: FormRow): void {
  const { name, back } = node.relation!;
  attachRow(parent.row, name, row);
  if (!holdsForeignKey(back)) return;
  for (const [index, field] of back.fields.entries()) {
    setValues(row, { [field.name]: valueAt(parent.row.values, back.references[index]!.name) });
  }
}

/** An undefined value makes its field missing. */
export function setValues(row: LinkedRow, values: Readonly<Record<string, Value | undefined>>): void {
  const own = row.values as Record<string, Value>;
  for (const [name, value] of Object.entries(values)) {
    if (value === undefined) delete own[name];
    else own[name] = value;
    row.unloaded.delete(name);
  }
}

/** Puts the text of an input into the row. One that is not visible counts as untouched. */
export function readInput({ draft, row }: FormRow, input: Input): void {
  const { name, fields, reference } = input;
  const { base } = draft;
  const old = base ? (base.texts.get(name) ?? "") : startingText(input);
  const isEdited = !draft.invisible?.has(name) && isChanged(draft, input);
  const text = isEdited ? (draft.texts.get(name) ?? "") : old;
  const wasEdited = row.changed.has(name);
  for (const each of reference ? [reference, ...fields] : fields) row.changed[isEdited ? "add" : "delete"](each.name);
  if (reference) row.related.delete(reference.name);
  const setAll = (valueOf: (field: Field) => Value | undefined): void =>
    setValues(row, Object.fromEntries(fields.map((field) => [field.name, valueOf(field)])));

  if (!base && isBlankText(input, text)) return wasEdited ? setAll(blankValueOf) : undefined;
  if (!isEdited && base?.empty.includes(name)) return setAll(() => "");
  const result = isOpaque(input) && !isEdited ? undefined : parseInput(input, text, old);
  if (result?.kind === "values") {
    return setAll((field) => result.values[field.name] ?? (field.optional ? null : undefined));
  }
  setAll(() => undefined);
  if (!isEdited) for (const field of fields) row.unloaded.add(field.name);
}
