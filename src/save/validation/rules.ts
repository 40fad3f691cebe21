import { IsIn, MaxLength, NotEquals, ValidateBy, type ValidationArguments, validateSync } from "class-validator";
import type { RowChange } from "../../merge/change.js";
import { typedInputs } from "../../merge/draft.js";
import { tupleAfter, writes } from "../../merge/tuples.js";
import type { AggregateNode, Input } from "../../schema/model.js";
import type { ValueError } from "../../column-types/problem.js";
import type { ValidationIssue } from "./issue.js";

/** What only the codecs or the database could tell about a row's inputs, found out beforehand and in bulk. */
export type PrecomputedErrors = Readonly<
  Record<"type" | "exists" | "unique", ReadonlyMap<Input, ValueError> | undefined>
>;

/** One row, as class-validator sees it. Each level of an aggregate has a subclass that carries its rules. */
class Candidate {
  [property: `input${number}`]: unknown;

  constructor(readonly findings: PrecomputedErrors) {}
}

/** Passes every rule about the value itself. */
const anyValue = Symbol("any value");

/** When several rules fail on one input, the first of these is the one to tell. */
const precedence = ["type", "isIn", "notEquals", "maxLength", "exists", "unique"];

/** The rules that the schema implies, as class-validator rules. */
export class Rules {
  private readonly classes = new Map<AggregateNode, typeof Candidate>();

  /** Only new rows and changed inputs are judged, so an old value that breaks a rule blocks no edit elsewhere. */
  check(change: RowChange, findings: PrecomputedErrors): ValidationIssue[] {
    const inputs = typedInputs(change.node);
    if (inputs.length === 0) return [];
    const candidate = new (this.classOf(change.node))(findings);
    for (const [index, input] of inputs.entries()) candidate[`input${index}`] = valueToJudge(change, input, findings);
    return validateSync(candidate, { skipUndefinedProperties: true }).flatMap(
      ({ property, constraints = {}, contexts }) => {
        const input = inputs[Number(property.slice("input".length))];
        const rule = precedence.find((name) => name in constraints) ?? "";
        const problem =
          (contexts?.[rule] as ValueError | undefined) ??
          (input && findings[rule as keyof PrecomputedErrors]?.get(input));
        return problem ? [{ problem, draft: change.draft, subject: input?.name }] : [];
      },
    );
  }

  private classOf(node: AggregateNode): typeof Candidate {
    const known = this.classes.get(node);
    if (known) return known;
    const Row = class extends Candidate {};
    for (const [index, input] of typedInputs(node).entries()) {
      for (const decorate of rulesOf(input)) decorate(Row.prototype, `input${index}`);
    }
    this.classes.set(node, Row);
    return Row;
  }
}

/** Undefined for an input that is not to be judged. */
function valueToJudge(change: RowChange, input: Input, findings: PrecomputedErrors): unknown {
  if (change.unreadable.has(input)) return change.draft?.texts.get(input.name) ?? "";
  // Even an unchanged input can be the one to mark, as when a move makes it clash with its new siblings.
  if (findings.exists?.has(input) || findings.unique?.has(input)) return anyValue;
  const mayWait = change.kind !== "insert" || input.fields.every(({ filledLater }) => filledLater);
  if (mayWait && !writes(change, input.fields)) return undefined;
  const values = tupleAfter(change, input.fields);
  if (!values.includes(null)) return values[0];
  return input.fields.some((field, index) => !field.optional && values[index] === null) ? null : undefined;
}

function rulesOf(input: Input): PropertyDecorator[] {
  const { type, choices, codec } = input.fields[0];
  const validateIf = (_row: object, value: unknown): boolean => typeof value === "string";
  const rules = [NotEquals(null, { context: { code: "required" } }), finding("unique", input)];
  if (input.reference) return [...rules, finding("type", input), finding("exists", input)];
  if (type.kind === "enum") return [...rules, IsIn(type.members, { validateIf, context: { code: "notChoice" } })];
  if (choices && type.kind !== "boolean") {
    const offered = [...choices.keys()]
      .flatMap((text) => codec.parse(text))
      .flatMap((result) => (result.kind === "value" ? [result.value] : []));
    const isValue = (_row: object, value: unknown): boolean => value !== null && value !== anyValue;
    rules.push(IsIn(offered, { validateIf: isValue, context: { code: "notChoice" } }));
  }
  if (type.kind === "text" && type.maxLength !== undefined) {
    rules.push(
      MaxLength(type.maxLength, { validateIf, context: { code: "tooLong", params: { count: type.maxLength } } }),
    );
  }
  return [...rules, finding("type", input)];
}

function finding(name: keyof PrecomputedErrors, input: Input): PropertyDecorator {
  const validate = (_value: unknown, args?: ValidationArguments): boolean =>
    !(args?.object as Candidate).findings[name]?.has(input);
  return ValidateBy({ name, validator: { validate, defaultMessage: () => name } });
}
