import type { ValueError } from "./problem.js";
import type { Value } from "./value.js";

export type Parsed =
  { readonly kind: "value"; readonly value: Value } | { readonly kind: "problem"; readonly problem: ValueError };

/** Turns the values of one column type into text and back. Two values are equal when they show alike. */
export interface Codec {
  /** The exact text of a value; `""` for null. */
  show(value: Value): string;
  /** Reads text that is not blank. `previous` is the text that it replaces. */
  parse(text: string, previous?: string): Parsed;
  /** Removes what a browser changes by itself in a control of this type that nobody touched. */
  asPosted?(text: string): string;
}

/** A browser posts every line end as CRLF, and its HTML parser replaces NUL. */
export function asPosted(codec: Codec, text: string): string {
  const plain = text.replace(/\r\n?/g, "\n").replaceAll("\0", "\uFFFD");
  return codec.asPosted?.(plain) ?? plain;
}

export function parsed(value: Value): Parsed {
  return { kind: "value", value };
}

export function problem(code: ValueError["code"], params?: ValueError["params"], cause?: ValueError): Parsed {
  return { kind: "problem", problem: { code, params, ...(cause && { cause }) } };
}

/** Asks which of these was meant. */
export function ambiguous(
  code: ValueError["code"],
  readings: readonly string[],
  params?: ValueError["params"],
): Parsed {
  return { kind: "problem", problem: { code, params, readings } };
}

/** Shows the kinds of value whose own text is exact. */
export function showPlain(value: Value): string {
  return typeof value === "object" ? "" : String(value);
}
