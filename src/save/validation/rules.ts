import { IsIn, MaxLength, NotEquals, ValidateBy, type ValidationArguments, validateSync } from "class-validator";
import { parseValid } from "../../column-types/codec.js";
import type { RowChange } from "../../merge/change.js";
import { typedInputs } from "../../merge/draft.js";
import { tupleAfter, writes } from "../../merge/tuples.js";
import type { AggregateNode, Input, Field } from "../../schema/model.js";
import type { ValueError } from "../../column-types/problem.js";
import type { ValidationIssue } from "./issue.js";

/** The errors in a row's inputs that only the codecs or the database can detect, computed beforehand in bulk. */
export type PrecomputedErrors = Readonly<
  Record<"type" | "exists" | "unique", ReadonlyMap<Input, ValueError> | undefined>
>;

/** One row, as class-validator sees it. Each level of an aggregate has a subclass that carries its rules. */
class ValidatedRow {
  [property: `input${number}`]: unknown;

  constructor(readonly precomputed: PrecomputedErrors) {}
}

/** A placeholder that passes every rule about the value itself. */
const anyValue = Symbol("any value");

/** When several rules fail on one input, the earliest in this list is reported. */
const precedence = ["type", "isIn", "notEquals", "maxLength", "exists", "unique"];

/** The rules that the schema implies, as class-validator rules. */
export class Rules {
  private readonly classes = new Map<AggregateNode, typeof ValidatedRow>();

  /** Skips an unchanged input unless it has a precomputed error, so that an invalid stored value blocks no other edit. */
  check(change: RowChange, precomputed: PrecomputedErrors): ValidationIssue[] {
    const inputs = typedInputs(change.node);
    const values = inputs.map((input) => valueToValidate(change, input, precomputed));
    if (values.every((value) => value === undefined)) return [];
    const row = new (this.classOf(change.node))(precomputed);
    for (const [index, value] of values.entries()) row[`input${index}`] = value;
    return validateSync(row, { skipUndefinedProperties: true }).flatMap(({ property, constraints = {}, contexts }) => {
      const input = inputs[Number(property.slice("input".length))];
      const rule = precedence.find((name) => name in constraints) ?? "";
      const problem =
        (contexts?.[rule] as ValueError | undefined) ??
        (input && precomputed[rule as keyof PrecomputedErrors]?.get(input));
      return problem ? [{ problem, draft: change.draft, subject: input?.name }] : [];
    });
  }

  private classOf(node: AggregateNode): typeof ValidatedRow {
    const known = this.classes.get(node);
    if (known) return known;
    const Row = class extends ValidatedRow {};
    for (const [index, input] of typedInputs(node).entries()) {
      for (const decorate of buildRules(input)) decorate(Row.prototype, `input${index}`);
    }
    this.classes.set(node, Row);
    return Row;
  }
}

/** Returns undefined for an input that should not be validated. */
function valueToValidate(change: RowChange, input: Input, precomputed: PrecomputedErrors): unknown {
  if (change.unreadable.has(input)) return change.draft?.texts.get(input.name) ?? "";
  // An unchanged input can still have an error, as when a move makes it collide with its new siblings.
  if (precomputed.exists?.has(input) || precomputed.unique?.has(input)) return anyValue;
  const canSkip = change.kind !== "insert" || input.fields.every(({ filledLater }) => filledLater);
  if (canSkip && !writes(change, input.fields)) return undefined;
  const values = tupleAfter(change, input.fields);
  if (!values.includes(null)) return limitsValues(input) ? values[0] : undefined;
  return input.fields.some((field, index) => values[index] === null && needsValue(field, change)) ? null : undefined;
}

/** Whether a rule can refuse a value that is well formed. class-validator is slow over thousands of rows. */
function limitsValues({ fields: [{ type, choices }] }: Input): boolean {
  return type.members !== undefined || choices !== undefined || type.maxLength !== undefined;
}

function needsValue({ required, optional, isRefilled }: Field, { kind }: RowChange): boolean {
  return required || (!optional && !(isRefilled && kind === "update"));
}

function buildRules(input: Input): PropertyDecorator[] {
  const { type, choices, codec } = input.fields[0];
  const isString = (_row: object, value: unknown): boolean => typeof value === "string";
  const rules = [NotEquals(null, { context: { code: "required" } }), precomputedRule("unique", input)];
  if (input.reference) return [...rules, precomputedRule("type", input), precomputedRule("exists", input)];
  if (type.members) {
    return [...rules, IsIn([...type.members.keys()], { validateIf: isString, context: { code: "notChoice" } })];
  }
  // The choices of a list only label its items, which its codec has checked.
  if (choices && type.notation !== "boolean" && !type.item) {
    const offered = parseValid(codec, [...choices.keys()]);
    const isValue = (_row: object, value: unknown): boolean => value !== null && value !== anyValue;
    rules.push(IsIn(offered, { validateIf: isValue, context: { code: "notChoice" } }));
  }
  if (type.maxLength !== undefined) {
    rules.push(
      MaxLength(type.maxLength, {
        validateIf: isString,
        context: { code: "tooLong", params: { count: type.maxLength } },
      }),
    );
  }
  return [...rules, precomputedRule("type", input)];
}

function precomputedRule(name: keyof PrecomputedErrors, input: Input): PropertyDecorator {
  const validate = (_value: unknown, args?: ValidationArguments): boolean =>
    !(args?.object as ValidatedRow).precomputed[name]?.has(input);
  return ValidateBy({ name, validator: { validate, defaultMessage: () => name } });
}
