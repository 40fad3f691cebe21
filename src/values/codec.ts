import type { Problem } from "./problem.js";
import type { Value } from "./value.js";

export type Parsed =
  { readonly kind: "value"; readonly value: Value } | { readonly kind: "problem"; readonly problem: Problem };

/** Turns the values of one column type into text and back. Two values are equal when they show alike. */
export interface Codec {
  /** The exact text of a value; `""` for null. */
  show(value: Value): string;
  /** Reads text that is not blank. `previous` is the text that it replaces. */
  parse(text: string, previous?: string): Parsed;
  /** Removes the differences that a browser makes by itself to a control that nobody touched. */
  asPosted?(text: string): string;
}

export function parsed(value: Value): Parsed {
  return { kind: "value", value };
}

export function problem(code: Problem["code"], params?: Problem["params"]): Parsed {
  return { kind: "problem", problem: { code, params } };
}

/** Shows the kinds of value whose own text is exact. */
export function showPlain(value: Value): string {
  return typeof value === "object" ? "" : String(value);
}
