import { type ParseError, applyEdits, format, parse, visit } from "jsonc-parser";
import { type Codec, type Parsed, parsed, problem, showPlain } from "./codec.js";
import { isExactFloat } from "./numbers.js";
import type { JsonValue, Value } from "./value.js";

/** MySQL takes no more, and far past it Prisma runs out of stack. */
const deepest = 100;

export const jsonCodec: Codec = {
  show: (value) => (isJson(value) ? (value.exact ?? JSON.stringify(value.json, null, 2)) : showPlain(value)),
  parse(text) {
    if (depthOf(text) > deepest) return problem("tooDeep", { count: deepest });
    try {
      const json: unknown = JSON.parse(text);
      return parsed(isAlteredByPrisma(text) ? { json, exact: indented(text) } : { json });
    } catch {
      return malformed(text);
    }
  },
};

export function isJson(value: Value | undefined): value is JsonValue {
  return typeof value === "object" && value !== null && "json" in value;
}

/** Prisma rounds long numbers, drops a property named `__proto__`, and takes the names of its own nulls for those. */
function isAlteredByPrisma(text: string): boolean {
  let altered = /^\s*"(Db|Json|Any)Null"\s*$/.test(text);
  visit(text, {
    onObjectProperty(name) {
      altered ||= name === "__proto__";
    },
    onLiteralValue(value: unknown, offset, length) {
      altered ||= typeof value === "number" && !isExactFloat(text.slice(offset, offset + length));
    },
  });
  return altered;
}

/** Whether it has a number that is neither an exact float nor an integer of 64 bits. */
export function hasLongNumber({ exact = "" }: JsonValue): boolean {
  let found = false;
  visit(exact, {
    onLiteralValue(value: unknown, offset, length) {
      const text = exact.slice(offset, offset + length);
      const isInteger = /^-?\d+$/.test(text) && BigInt(text) >= -(2n ** 63n) && BigInt(text) < 2n ** 64n;
      found ||= typeof value === "number" && !isInteger && !isExactFloat(text);
    },
  });
  return found;
}

function indented(text: string): string {
  const plain = text.replace(/\r\n?/g, "\n").trim();
  return applyEdits(plain, format(plain, undefined, { insertSpaces: true, tabSize: 2 }));
}

/** Node's own message gives no position for the commonest mistakes. */
function malformed(text: string): Parsed {
  const errors: ParseError[] = [];
  try {
    parse(text, errors, { disallowComments: true });
  } catch {
    // It is nested too deeply to follow.
  }
  const lines = text.slice(0, errors[0]?.offset ?? 0).split("\n");
  return problem("notJson", { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 });
}

function depthOf(text: string): number {
  let [depth, most, quoted] = [0, 0, false];
  for (let index = 0; index < text.length; index++) {
    const letter = text[index];
    if (letter === '"') quoted = !quoted;
    else if (quoted) index += letter === "\\" ? 1 : 0;
    else if (letter === "[" || letter === "{") most = Math.max(most, ++depth);
    else if (letter === "]" || letter === "}") depth--;
  }
  return most;
}
