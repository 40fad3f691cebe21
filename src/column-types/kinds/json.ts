import { type ParseError, applyEdits, format, parse, visit } from "jsonc-parser";
import { type Codec, type Parsed, parsed, problem, showPlain } from "../codec.js";
import { type ColumnKind, type ColumnType, defineType, parseGiven } from "../column-type.js";
import { mergeJson } from "../merge-json.js";
import { isExactFloat } from "../numbers.js";
import { type JsonValue, isJson } from "../value.js";

/** MySQL accepts no deeper nesting, and far deeper nesting overflows Prisma's stack. */
const maxDepth = 100;

const codec: Codec = {
  show: (value) => (isJson(value) ? (value.exact ?? JSON.stringify(value.json, null, 2)) : showPlain(value)),
  parse(text) {
    if (measureDepth(text) > maxDepth) return problem("tooDeep", { count: maxDepth });
    try {
      const json: unknown = JSON.parse(text);
      // Half of a surrogate pair is no character, and Prisma fails on it. JSON.stringify escapes only such halves.
      if (/(?<!\\)(\\\\)*\\ud[89a-f]/.test(JSON.stringify(json))) return problem("badCharacter");
      return parsed(isAlteredByPrisma(text) ? { json, exact: indentJson(text) } : { json });
    } catch {
      return reportSyntaxError(text);
    }
  },
};

export const jsonType: ColumnType = defineType({
  name: "json",
  createPlaceholder: () => ({ json: {} }),
  codec,
  mergeEdits(base, mine, theirs) {
    const merged = mergeJson(base, mine, theirs);
    return merged && theirs.includes("\n") ? indentJson(merged) : merged;
  },
  notation: "json",
  toJsonText: (value) =>
    isJson(value) ? (value.exact?.replace(/\n */g, "") ?? JSON.stringify(value.json)) : undefined,
  control: "code",
  widgets: ["code"],
  cellStyle: "code",
  fromPrisma: (json) => ({ json }),
  toPrisma(value, { dbNull, jsonNull }) {
    if (!isJson(value)) return dbNull;
    // Where Prisma would alter the JSON, `toExactParameter` overwrites this value afterwards.
    return value.exact && typeof value.json === "string" ? "" : (value.json ?? jsonNull);
  },
  fromPlain: (given) => parseGiven("json", codec, tryStringify(given)),
  toPlain: (value) => (isJson(value) ? value.json : value),
  toParameter: (value) => (isJson(value) ? (value.exact ?? JSON.stringify(value.json)) : value),
  toExactParameter: (value) => (isJson(value) ? value.exact : undefined),
  // Prisma reads JSON's null as SQL NULL, and rounds long numbers.
  mayBeMisread: (value) => !isJson(value) || /\d{16}|\d\.\d{15}|\de[+-]\d/.test(JSON.stringify(value.json)),
  survivesRoundTrip: () => false,
  isPlainParameter: false,
  isSortable: false,
  supportsIn: false,
  // MariaDB's JSON is LONGTEXT under another name.
  fitsColumn: (type, provider) => (provider === "sqlite" ? type === "String" : /^(jsonb?|longtext)$/.test(type)),
});

export const jsonKind: ColumnKind = ({ scalar }) => (scalar === "Json" ? jsonType : undefined);

function tryStringify(given: unknown): string | undefined {
  try {
    return JSON.stringify(given);
  } catch {
    return undefined;
  }
}

/**
 * Whether Prisma would change this JSON on writing it. Prisma rounds long numbers, drops a property named `__proto__`,
 * and treats the strings "DbNull", "JsonNull" and "AnyNull" as its null markers.
 */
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

/** Whether the JSON has a number that is neither an exact float nor a 64-bit integer. */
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

function indentJson(text: string): string {
  const plain = text.replace(/\r\n?/g, "\n").trim();
  return applyEdits(plain, format(plain, undefined, { insertSpaces: true, tabSize: 2 }));
}

/** Reports the line and column of a syntax error. `JSON.parse` gives no position for the commonest mistakes. */
function reportSyntaxError(text: string): Parsed {
  const errors: ParseError[] = [];
  try {
    parse(text, errors, { disallowComments: true });
  } catch {
    // The text is nested too deeply for the parser, so the position may stay unknown.
  }
  const lines = text.slice(0, errors[0]?.offset ?? 0).split("\n");
  return problem("notJson", { line: lines.length, column: (lines.at(-1)?.length ?? 0) + 1 });
}

function measureDepth(text: string): number {
  let [depth, deepestSeen, quoted] = [0, 0, false];
  for (let index = 0; index < text.length; index++) {
    const character = text[index];
    if (character === '"') quoted = !quoted;
    else if (quoted) index += character === "\\" ? 1 : 0;
    else if (character === "[" || character === "{") deepestSeen = Math.max(deepestSeen, ++depth);
    else if (character === "]" || character === "}") depth--;
  }
  return deepestSeen;
}
