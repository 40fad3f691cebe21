import { type Codec, type Parsed, parsed, problem, showPlain } from "../codec.js";
import { type ColumnType, defineType, formatJson } from "../column-type.js";
import { type Value, isJson, isList } from "../value.js";

/** A PostgreSQL array. One that has a NULL item or a second dimension is held as its text. */
export function listType(item: ColumnType): ColumnType {
  const holdsJson = item.notation === "json";
  return defineType({
    name: "list",
    item,
    emptyValue: [],
    createPlaceholder: item.createPlaceholder && (() => []),
    codec: createCodec(item.codec, holdsJson),
    createFormCodec: (style) => createCodec(item.createFormCodec(style), holdsJson),
    notation: "list",
    toJsonText: (value) => (isList(value) ? `[${value.map((each) => formatJson(item, each)).join(",")}]` : undefined),
    control: item.members ? "checkboxes" : "lines",
    cellStyle: "lines",
    fromPrisma: (value) => (value as unknown[]).map((each) => (each == null ? null : item.fromPrisma(each))),
    toPrisma: (value, runtime) =>
      isList(value) ? value.map((each) => (isJson(each) ? each.json : item.toPrisma(each, runtime))) : value,
    fromPlain(given, runtime) {
      if (!Array.isArray(given)) return problem("wrongType", { type: "list" });
      const items: Value[] = [];
      for (const result of given.map((each) => item.fromPlain(each, runtime))) {
        if (result.kind === "problem") return result;
        items.push(result.value);
      }
      return parsed(items);
    },
    toPlain: (value, runtime) => (isList(value) ? value.map((each) => item.toPlain(each, runtime)) : value),
    toParameter: (value) => (isList(value) ? `{${value.map((each) => quoteItem(item, each)).join()}}` : value),
    toExactParameter(value) {
      const items = isList(value) ? value.filter(isJson) : [];
      if (!items.some(({ exact }) => exact)) return undefined;
      return items.map(({ exact, json }) => exact ?? JSON.stringify(json));
    },
    mayBeMisread: (value) => isList(value) && value.some((each) => each === null || item.mayBeMisread(each)),
    readDatabaseText(text) {
      const items = JSON.parse(text) as unknown[];
      return items.every((each) => typeof each === "string") ? items.map((each) => item.readDatabaseText(each)) : text;
    },
    survivesRoundTrip: () => false,
    isPlainParameter: false,
    isSortable: false,
    supportsIn: false,
    fitsColumn: (type, provider) => item.fitsColumn(type, provider),
    applyFacts(facts) {
      const refined = item.applyFacts(facts);
      return refined && listType(refined);
    },
  });
}

/** An item as it is written in an array literal. */
function quoteItem(type: ColumnType, value: Value): string {
  if (value === null) return "NULL";
  const sent = type.toParameter(value);
  const text =
    sent instanceof Date
      ? sent.toISOString().slice(0, type.isShifted ? -1 : undefined)
      : sent instanceof Uint8Array
        ? `\\x${Buffer.from(sent).toString("hex")}`
        : String(sent);
  return `"${text.replace(/["\\]/g, "\\$&")}"`;
}

/**
 * Shows a list with one item per line. Text that a bare line cannot hold, such as an empty string, is written as a JSON
 * string. A JSON item already has its own quotes, so it is only collapsed onto one line.
 */
function createCodec(item: Codec, holdsJson: boolean): Codec {
  const formatItem = (value: Value): string => {
    const text = item.show(value);
    if (holdsJson) return text.replace(/\n */g, " ");
    return text === "" || text !== text.trim() || /^"|[\r\n]/.test(text) ? JSON.stringify(text) : text;
  };
  const parseItem = (line: string): Parsed => {
    const quoted = holdsJson ? undefined : unquote(line);
    return quoted === undefined ? item.parse(line) : item.parse(quoted, quoted);
  };
  return {
    show: (value) => (isList(value) ? value.map(formatItem).join("\n") : showPlain(value)),
    parse(text) {
      const items: Value[] = [];
      for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
        if (line.trim() === "") continue;
        const result = parseItem(line.trim());
        if (result.kind === "value") items.push(result.value);
        else return problem("badItem", { line: index + 1 }, result.problem);
      }
      return parsed(items);
    },
  };
}

function unquote(line: string): string | undefined {
  try {
    return line.startsWith('"') ? (JSON.parse(line) as string) : undefined;
  } catch {
    return undefined;
  }
}
