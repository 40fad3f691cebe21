// Reads from a schema's text what Prisma's datamodel leaves out. Every rewrite keeps the line numbers.
import type { UnsupportedColumn } from "../model.js";

export interface Block {
  readonly kind: string;
  readonly name: string;
  /** The lines of the block's body, without comments. */
  readonly lines: readonly string[];
}

const blockPattern =
  /^[ \t]*(model|view|generator|datasource)[ \t]+([\w\x80-\uffff]+)\s*\{(?:"(?:[^"\\\n]|\\.)*"|\/\/.*(?=\r?\n|$)|\/\*[^]*?\*\/|[^"}/]|\/(?![/*]))*\}/gm;

export function parseBlocks(text: string): Block[] {
  return [...text.matchAll(blockPattern)].map(([whole, kind = "", name = ""]) => parseBlock(whole, kind, name));
}

function parseBlock(whole: string, kind: string, name: string): Block {
  const bare = whole.replace(/("(?:[^"\\\n]|\\.)*")|\/\/.*|\/\*[^]*?\*\//g, "$1");
  const lines = bare.slice(bare.indexOf("{") + 1, -1).split("\n");
  return { kind, name, lines: lines.map((line) => line.trim()).filter(Boolean) };
}

/** Rewrites the blocks of a schema. `rewrite` returns a block's new text, or undefined to leave it unchanged. */
export function rewriteBlocks(text: string, rewrite: (block: Block, whole: string) => string | undefined): string {
  const countLines = (part: string): number => part.split("\n").length;
  return text.replace(blockPattern, (whole, kind: string, name: string) => {
    const next = rewrite(parseBlock(whole, kind, name), whole) ?? whole;
    return next + "\n".repeat(Math.max(0, countLines(whole) - countLines(next)));
  });
}

/** The right-hand side of `name = …` in a datasource or a generator. */
export function propertyOf(block: Block | undefined, name: string): string | undefined {
  return block?.lines
    .map((line) => /^([\w\x80-\uffff]+)\s*=\s*(.*)$/.exec(line))
    .find((match) => match?.[1] === name)?.[2];
}

export function isIgnored({ lines }: Block): boolean {
  return lines.includes("@@ignore");
}

const typeOf = (line: string): string => /^[\w\x80-\uffff]+\s+([\w\x80-\uffff]+)/.exec(line)?.[1] ?? "";

/** The columns that are `Unsupported` or `@ignore`d. `tables` are the names of all models and views. */
export function findUnsupportedColumns({ lines }: Block, tables: ReadonlySet<string>): UnsupportedColumn[] {
  return lines.flatMap((line) => {
    const [, name = "", type, modifier] =
      /^([\w\x80-\uffff]+)\s+(?:Unsupported\("((?:[^"\\]|\\.)*)"\)|[\w\x80-\uffff]+)(\?|\[\])?/.exec(line) ?? [];
    const isIgnored = /\s@ignore\b/.test(line);
    if (name === "" || (type === undefined && (!isIgnored || tables.has(typeOf(line))))) return [];
    const column = unescapeString(/@map\((?:name:\s*)?"((?:[^"\\]|\\.)*)"/.exec(line)?.[1] ?? name);
    return [
      {
        name,
        column,
        type: isIgnored ? undefined : type && unescapeString(type),
        required: !modifier && !/@(default|updatedAt)\b/.test(line),
      },
    ];
  });
}

/** Unescapes a Prisma string. It has JSON's escapes but may contain a literal tab, which `JSON.parse` refuses. */
function unescapeString(text: string): string {
  return text.replace(/\\(u[\da-fA-F]{4}|["\\/bfnrt])/g, (escape) => JSON.parse(`"${escape}"`) as string);
}

/** Rewrites tables without a key as views, so that they can be listed. Prisma's client cannot read them otherwise. */
export function keylessAsViews(text: string): string {
  const blocks = parseBlocks(text).filter(({ kind }) => kind === "model" || kind === "view");
  const tables = new Set(blocks.map(({ name }) => name));
  const keyless = new Set(blocks.filter((block) => isIgnored(block) && !hasKey(block)).map(({ name }) => name));
  return rewriteBlocks(text, (block, whole) => {
    if (!keyless.has(block.name) || !blocks.some(({ kind, name }) => kind === block.kind && name === block.name)) {
      return whole.replace(/^[ \t]*[\w\x80-\uffff]+[ \t].*$/gm, (line) =>
        keyless.has(typeOf(line.trim())) ? "" : line,
      );
    }
    const lines = block.lines.flatMap((line) => {
      if (line.startsWith("@@")) return /^@@(map|schema)\(/.test(line) ? [line] : [];
      const [head] = /^[\w\x80-\uffff]+\s+[\w\x80-\uffff]+(\("(?:[^"\\]|\\.)*"\))?(\?|\[\])?/.exec(line) ?? [];
      const kept = line.match(/@map\("(?:[^"\\]|\\.)*"\)|@[\w\x80-\uffff]+\.[\w\x80-\uffff]+(\([^)]*\))?/g) ?? [];
      return head === undefined || tables.has(typeOf(line)) ? [] : [[head, ...kept].join(" ")];
    });
    const readable = lines.some((line) => !line.startsWith("@@") && typeOf(line) !== "Unsupported");
    return readable ? `view ${block.name} {\n${lines.join("\n")}\n}` : "";
  });
}

/** Whether a model has a usable key. An ignored model that has one was ignored on purpose. */
function hasKey({ lines }: Block): boolean {
  const usable = new Set(
    lines.filter((line) => /^[\w\x80-\uffff]+\s+[\w\x80-\uffff]+(\s|$)/.test(line)).map((line) => line.split(/\s/)[0]),
  );
  return lines.some((line) => {
    const listed = /^@@(?:id|unique)\([^[]*\[([^\]]*)\]/.exec(line)?.[1]?.replace(/\([^)]*\)/g, "");
    if (listed !== undefined) return listed.split(",").every((name) => usable.has(name.trim()));
    return /\s@(id|unique)\b/.test(line) && usable.has(line.split(/\s/)[0]);
  });
}

/** The prefix of the line that precedes each file when a folder of schema files is joined into one text. */
export const fileHeaderPrefix = "// Regraft read the following from ";

/** The file and the line that a line of the joined text came from. */
export function placeOf(text: string, line: number): string | undefined {
  const lines = text.split("\n").slice(0, line);
  const start = lines.findLastIndex((each) => each.startsWith(fileHeaderPrefix));
  return start < 0 ? undefined : `${lines[start]?.slice(fileHeaderPrefix.length)}:${line - start - 1}`;
}
