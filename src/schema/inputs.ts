import { type Parsed, type Codec, asPosted, parsed } from "../column-types/codec.js";
import type { ValueError } from "../column-types/problem.js";
import { type Value, type Values, valueAt } from "../column-types/value.js";
import {
  type AggregateNode,
  type Audience,
  type Field,
  type Input,
  type Model,
  type Relation,
  isFilledIfBlank,
} from "./model.js";
import { keyOf, valuesOfKey } from "./row-key.js";
import { holdsForeignKey } from "./foreign-keys.js";

/** The inputs of a model's form. `bound` are the relations that the aggregate itself sets. */
export function buildInputs(model: Model, bound: readonly Relation[], audience: Audience): Input[] {
  const taken = new Set(bound.flatMap((relation) => relation.fields));
  const references = model.relations.filter((relation) => holdsForeignKey(relation) && !bound.includes(relation));
  const inputs: Input[] = [];
  for (const field of model.fields) {
    if (taken.has(field) || field.hidden) continue;
    const through = references.filter((relation) => relation.fields.includes(field));
    const single = through.find((relation) => relation.fields.length === 1);
    if (single) inputs.push(referenceInput(single, field.name, audience));
    // A required column needs its own input if every reference that includes it may be left blank.
    else if (through.every(({ optional }) => optional && !field.optional) && isEditable(model, field, audience)) {
      const { name, label, typed: codec, readOnly = false } = field;
      const optional = field.optional && !field.required;
      const writeOnly = field.secret && audience === "people";
      inputs.push({ name, label, fields: [field], optional, codec, readOnly, writeOnly });
    }
    for (const relation of through) {
      const hidden = audience === "people" && relation.hidden;
      if (hidden || relation.fields.length === 1 || inputs.some((input) => input.reference === relation)) continue;
      inputs.push(referenceInput(relation, relation.name, audience));
    }
  }
  return inputs;
}

function referenceInput(reference: Relation, name: string, audience: Audience): Input {
  const fields = reference.fields as Input["fields"];
  const [first] = fields;
  return {
    name,
    label: reference.label,
    fields,
    reference,
    optional: reference.optional,
    codec: audience === "programs" ? first.typed : first.blank === undefined ? first.codec : hideBlank(first),
    readOnly: (audience === "people" && !!reference.readOnly) || fields.every((field) => field.generated),
  };
}

/** Shows the 0 that stands for no record as a blank. */
function hideBlank({ codec, blank = null }: Field): Codec {
  const hide = (text: string): string => (text === codec.show(blank) ? "" : text);
  return { ...codec, show: (value) => hide(codec.show(value)), upgrade: hide };
}

export function isEditable(model: Model, field: Field, audience: Audience): boolean {
  const { type, default: fallback } = field;
  if (field.isUpdatedAt || field.generated || field.derive) return false;
  if (field === model.version || field === model.softDelete) return false;
  if (audience === "programs") return true;
  if (!model.key.includes(field)) return !type.item?.isBinary;
  if (isFilledIfBlank(field)) return true;
  return !(fallback?.kind === "identity" || (fallback?.kind === "computed" && model.key.length === 1));
}

/** The text that an input holds for these values. */
export function textOf(input: Input, values: Values): string {
  const [field] = input.fields;
  if (input.fields.length === 1) return input.codec.show(valueAt(values, field.name) ?? null);
  return input.fields.some((each) => valueAt(values, each.name) == null) ? "" : keyOf(input.fields, values);
}

/** Whether two texts are equal, ignoring the changes that a browser makes by itself. */
export function sameText(input: Input, a: string, b: string): boolean {
  const { codec } = input;
  return a === b || (input.fields.length === 1 && asPosted(codec, a) === asPosted(codec, b));
}

export function isBlankText(input: Input, text: string): boolean {
  return (input.fields[0].type.isText && (input.optional || input.reference) ? text : text.trim()) === "";
}

export type ParsedInput =
  { readonly kind: "values"; readonly values: Values } | { readonly kind: "problem"; readonly problem: ValueError };

export function parseInput(input: Input, text: string, previous?: string): ParsedInput {
  const [field] = input.fields;
  if (input.fields.length > 1) {
    const values = text === "" ? clearedValues(input.fields) : valuesOfKey(input.fields, text);
    return values ? { kind: "values", values } : { kind: "problem", problem: { code: "missingReference" } };
  }
  const result: Parsed = isBlankText(input, text) ? parsed(blankValue(field)) : input.codec.parse(text, previous);
  if (result.kind === "value") return { kind: "values", values: { [field.name]: result.value } };
  return input.reference ? { kind: "problem", problem: { code: "missingReference" } } : result;
}

export function blankValue(field: Field): Value {
  return field.blank ?? field.type.emptyValue;
}

/** The empty value of a column that cannot be NULL: `""`, false or an empty list. Undefined if its type has none. */
export function emptyValueOf({ type }: Field): Value | undefined {
  const empty = type.item ? parsed([]) : type.codec.parse(type.control === "checkbox" ? "false" : "");
  return empty.kind === "value" && (type.item || type.isText || type.control === "checkbox") ? empty.value : undefined;
}

/** Whether the field can hold both `""` and NULL, which look the same in a control. */
export function hasTwoBlanks({ optional, type, secret, required }: Field): boolean {
  return optional && type.isText && type.codec.parse("").kind === "value" && !secret && !required;
}

/** What a user can choose to store for a blank input, besides a new row's default. */
export type Blank = "null" | "empty";

/** The blanks that an input offers. Empty when a blank can mean only one thing. */
export function listBlanks(input: Input, isNew: boolean): Blank[] {
  const [field] = input.fields;
  if (input.readOnly || input.writeOnly || input.fields.length > 1 || field.type.item) return [];
  if (!input.reference && hasTwoBlanks(field)) return ["null", "empty"];
  const fallback = isNew ? field.default : undefined;
  if (!fallback || (fallback.kind === "literal" ? fallback.value === "" : fallback.by === "trigger")) return [];
  return input.optional ? ["null"] : field.blank === "" ? ["empty"] : [];
}

/**
 * The values that clear a reference. One NULL is enough to clear a composite reference, so its required columns are
 * kept for other relations that share them.
 */
export function clearedValues(fields: readonly Field[]): Values {
  const optional = fields.filter((field) => field.optional);
  return Object.fromEntries((optional.length > 0 ? optional : fields).map((field) => [field.name, null]));
}

/** A field or a reference of a level, whether or not its form has a control for it. */
export interface Settable {
  /** The name that its input has, or would have. */
  readonly name: string;
  readonly member: Field | Relation;
  readonly fields: readonly Field[];
  /** Absent when the user cannot change it. */
  readonly input?: Input;
}

/** Lists the fields and references that have one of these options, in the order of the schema. */
export function listSettables(node: AggregateNode, ...options: ("initial" | "suggest" | "visible")[]): Settable[] {
  const { model, inputs, relation, children } = node;
  const bound = [relation?.back, ...children.map((child) => child.relation)];
  return [...model.fields, ...model.relations.filter((each) => !bound.includes(each))]
    .filter((member) => options.some((option) => member[option]))
    .map((member) => {
      const fields = "target" in member ? member.fields : [member];
      const input = inputs.find((each) => (each.reference ?? each.fields[0]) === member && !each.readOnly);
      return { name: fields.length === 1 ? fields[0]!.name : member.name, member, fields, input };
    })
    .sort((a, b) => model.fields.indexOf(a.fields[0]!) - model.fields.indexOf(b.fields[0]!));
}
