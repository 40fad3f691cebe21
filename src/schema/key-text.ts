const decoder = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });

/** Joins the parts of a key into one URL path segment that no proxy rewrites, and that is never `-`. */
export function joinKey(parts: readonly string[]): string {
  return parts.length === 1 ? escapePart(parts[0]!) : parts.map(escapePart).join(",");
}

/** The parts of a key, or undefined for text that `joinKey` would never write. */
export function splitKey(key: string): string[] | undefined {
  if (!/^[\w~,-]+$/.test(key)) return undefined;
  try {
    const parts = key.split(",").map(unescapePart);
    return joinKey(parts) === key ? parts : undefined;
  } catch {
    return undefined;
  }
}

function escapePart(part: string): string {
  if (/^\w+$/.test(part)) return part;
  if (part === "") return "~";
  if (part === "-") return "~2D";
  return part.replace(/[^\w-]+/g, (run) => Buffer.from(run).toString("hex").toUpperCase().replace(/../g, "~$&"));
}

function unescapePart(part: string): string {
  if (part === "~") return "";
  return part.replace(/(~[\dA-F]{2})+/g, (run) => decoder.decode(Buffer.from(run.replaceAll("~", ""), "hex")));
}
