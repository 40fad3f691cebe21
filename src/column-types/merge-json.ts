// The three-way merge of JSON, by key. It works on the source text, so that no number is rounded.
import { isDeepStrictEqual as isEqual } from "node:util";
import { type Node, parseTree, type ParseError } from "jsonc-parser";

/** An object's members, an array's items, or the text of any other value. */
type Json = ReadonlyMap<string, Json> | readonly Json[] | string;

const conflict = Symbol("conflict");

/** Undefined when the two sides changed the same key. An array is one value, because its items have no keys. */
export function mergeJson(base: string, mine: string, theirs: string): string | undefined {
  const [old, own, other] = [base, mine, theirs].map(parseJson);
  const merged = old && own && other ? mergeValues(old, own, other) : undefined;
  return merged === undefined || merged === conflict ? undefined : formatJson(merged);
}

function parseJson(text: string): Json | undefined {
  const convert = ({ type, children = [], offset, length, value }: Node): Json => {
    if (type === "array") return children.map(convert);
    if (type === "object") {
      return new Map(children.map(({ children: [key, member] = [] }) => [key!.value, convert(member!)]));
    }
    return type === "string" ? JSON.stringify(value) : text.slice(offset, offset + length);
  };
  const errors: ParseError[] = [];
  const tree = parseTree(text, errors, { disallowComments: true });
  return tree && errors.length === 0 ? convert(tree) : undefined;
}

/** `undefined` stands for a key that is absent. */
function mergeValues(
  base: Json | undefined,
  mine: Json | undefined,
  theirs: Json | undefined,
): Json | undefined | typeof conflict {
  if (isEqual(mine, base) || isEqual(mine, theirs)) return theirs;
  if (isEqual(theirs, base)) return mine;
  if (!isObject(base) || !isObject(mine) || !isObject(theirs)) return conflict;
  const merged = new Map<string, Json>();
  for (const key of new Set([...theirs.keys(), ...mine.keys()])) {
    const value = mergeValues(base.get(key), mine.get(key), theirs.get(key));
    if (value === conflict) return conflict;
    if (value !== undefined) merged.set(key, value);
  }
  return merged;
}

function isObject(json: Json | undefined): json is ReadonlyMap<string, Json> {
  return json instanceof Map;
}

function formatJson(json: Json): string {
  if (typeof json === "string") return json;
  if (!isObject(json)) return `[${json.map(formatJson).join(",")}]`;
  return `{${[...json].map(([key, value]) => `${JSON.stringify(key)}:${formatJson(value)}`).join(",")}}`;
}
