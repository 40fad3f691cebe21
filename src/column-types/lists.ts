import { type Codec, type Parsed, parsed, problem, showPlain } from "./codec.js";
import type { Value } from "./value.js";

/**
 * Shows a list with one item per line. Text that a bare line cannot hold, such as an empty string, is written as a JSON
 * string. A JSON item already has its own quotes, so it is only collapsed onto one line.
 */
export function listCodec(item: Codec, isJson: boolean): Codec {
  const formatItem = (value: Value): string => {
    const text = item.show(value);
    if (isJson) return text.replace(/\n */g, " ");
    return text === "" || text !== text.trim() || /^"|[\r\n]/.test(text) ? JSON.stringify(text) : text;
  };
  const parseItem = (line: string): Parsed => {
    const quoted = isJson ? undefined : unquote(line);
    return quoted === undefined ? item.parse(line) : item.parse(quoted, quoted);
  };
  return {
    show: (value) => (Array.isArray(value) ? value.map(formatItem).join("\n") : showPlain(value)),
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
