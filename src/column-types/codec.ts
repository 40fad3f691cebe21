import type { ValueError } from "./problem.js";
import type { Value } from "./value.js";

export type Parsed =
  { readonly kind: "value"; readonly value: Value } | { readonly kind: "problem"; readonly problem: ValueError };

/** Converts the values of one column type to text and back. Two values are equal when their texts are equal. */
export interface Codec {
  /** The exact text of a value; `""` for null. */
  show(value: Value): string;
  /** Reads text that is not blank. `previous` is the text that it replaces. */
  parse(text: string, previous?: string): Parsed;
  /** Undoes the changes that a browser makes by itself to an untouched control of this type. */
  asPosted?(text: string): string;
  /**
   * Converts a text from the base of a form that was opened while the field was shown as it is stored. Returns undefined
   * if the text does not tell the value.
   */
  upgrade?(text: string): string | undefined;
}

/** Normalizes text for comparison with a post: a browser posts line ends as CRLF, and its HTML parser replaces NUL. */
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

/** An error for text with several possible meanings. The user is asked to choose one of `readings`. */
export function ambiguous(
  code: ValueError["code"],
  readings: readonly string[],
  params?: ValueError["params"],
): Parsed {
  return { kind: "problem", problem: { code, params, readings } };
}

/** Formats a primitive value with `String`. Null and objects give `""`. */
export function showPlain(value: Value): string {
  return typeof value === "object" ? "" : String(value);
}

/** The values of those `texts` that are valid, each once. */
export function parseValid(codec: Codec, texts: readonly string[]): Value[] {
  return [...new Set(texts)]
    .map((text) => codec.parse(text))
    .flatMap((result) => (result.kind === "value" ? [result.value] : []));
}

/** Wraps a codec for the graph API. No browser is involved, so it keeps NULL, `""` and the kinds of line end distinct. */
export function createExactCodec(plain: Codec): Codec {
  return {
    show: (value) => JSON.stringify(value === null ? null : plain.show(value)),
    parse(quoted) {
      const text = JSON.parse(quoted) as string | null;
      return text === null ? parsed(null) : plain.parse(text, text);
    },
  };
}

/** Checks a value's size. MySQL limits some columns in bytes, and can be set to truncate or pad silently. */
export function limitSize(
  codec: Codec,
  { minBytes = 0, maxBytes = Infinity }: { minBytes?: number; maxBytes?: number },
): Codec {
  return {
    ...codec,
    parse(text, previous) {
      const result = codec.parse(text, previous);
      if (result.kind === "problem") return result;
      const size = Buffer.byteLength(result.value as string | Uint8Array);
      if (size >= minBytes && size <= maxBytes) return result;
      const code = minBytes > 0 ? "wrongSize" : typeof result.value === "string" ? "tooManyBytes" : "tooLarge";
      return problem(code, { count: maxBytes });
    },
  };
}
