import { type Parsed, problem } from "../../column-types/codec.js";
import { fromPlain } from "../../database/query/convert.js";
import type { Actor } from "../../access/actor.js";
import type { Value, Values } from "../../column-types/value.js";
import type { Row } from "../../database/client/client.js";
import type { Settable } from "../../schema/inputs.js";
import type { Field, Model } from "../../schema/model.js";
import { runUserCode } from "../user-code/run.js";

/** Reads the value that one of the developer's functions returned for a field. */
export function parseReturnedValue(field: Field, given: unknown): Parsed {
  const { isDecimal, maxLength = Infinity } = field.type;
  // Arithmetic on JavaScript numbers gives results such as 0.30000000000000004.
  const result = fromPlain(field, isDecimal && typeof given === "number" ? Number(given.toPrecision(15)) : given);
  if (result.kind === "problem") return result;
  if (result.value === null && !field.optional) return problem("required");
  const isTooLong = typeof result.value === "string" && [...result.value].length > maxLength;
  return isTooLong ? problem("tooLong", { count: maxLength }) : result;
}

/** Reads what `default` or `suggest` returned, and throws if it does not fit. A reference may be given as its record. */
export function readReturnedValues({ member, fields }: Settable, given: unknown): Values | undefined {
  if (given === undefined || (given === null && !fields.some(({ optional }) => optional))) return undefined;
  const references = "target" in member ? member.references : [];
  const isRecord = typeof given === "object" && given !== null && references.some(({ name }) => name in given);
  const values: Record<string, Value> = {};
  for (const [index, field] of fields.entries()) {
    if (given === null && !field.optional) continue;
    const result = parseReturnedValue(field, isRecord ? (given as Row)[references[index]!.name] : given);
    if (result.kind === "problem") {
      throw new Error(`It returned a value that ${field.name} cannot hold (${result.problem.code}).`);
    }
    values[field.name] = result.value;
  }
  return values;
}

/** Calls the `default` option, if there is one. */
export function findInitialValues({ user }: Actor, model: Model, settable: Settable): Promise<Values | undefined> {
  const { name, initial } = settable.member;
  return runUserCode(`models.${model.name}.fields.${name}.default`, async () =>
    readReturnedValues(settable, await initial?.({ user })),
  );
}
