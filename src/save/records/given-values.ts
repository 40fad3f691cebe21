import { type Parsed, problem } from "../../column-types/codec.js";
import { fromPlain } from "../../database/query/convert.js";
import type { Field } from "../../schema/model.js";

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
