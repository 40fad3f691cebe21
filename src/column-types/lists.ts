import { type Codec, type Parsed, parsed, problem, showPlain } from "./codec.js";
import type { Value } from "./value.js";

/**
 * One item to a line. Text that a line cannot hold as it is, such as an empty one, is written in JSON's quotes.
 * A JSON item has quotes of its own, and is put on one line instead.
 */
export function listCodec(item: Codec, isJson: boolean): Codec {
  const lineOf = (value: Value): string => {
    const text = item.show(value);
    if (isJson) return text.replace(/\n */g, " ");
    return text === "" || text !== text.trim() || /^"|[\r\n]/.test(text) ? JSON.stringify(text) : text;
  };
  const itemOf = (line: string): Parsed => {
    const quoted = isJson ? undefined : unquoted(line);
    return quoted === undefined ? item.parse(line) : item.parse(quoted, quoted);
  };
  return {
    show: (value) => (Array.isArray(value) ? value.map(lineOf).join("\n") : showPlain(value)),
    parse(text) {
      const items: Value[] = [];
      for (const [index, line] of text.split(/\r\n?|\n/).entries()) {
        if (line.trim() === "") continue;
        const result = itemOf(line.trim());
        if (result.kind === "value") items.push(result.value);
        else return problem("badItem", { line: index + 1 }, result.problem);
      }
      return parsed(items);
    },
  };
}

function unquoted(line: string): string | undefined {
  try {
    return line.startsWith('"') ? (JSON.parse(line) as string) : undefined;
  } catch {
    return undefined;
  }
}
