// In a filter, Prisma takes a field named `and`, `or` or `not`, in any case, for the operator, and then panics. Regraft's
// own client has a second field for such a column, which only filters use.
import { createAlias } from "../name-aliases.js";
import { parseBlocks, rewriteBlocks } from "./source-text.js";

const suffix = "_regraftFilter";

export function isOperatorName(name: string): boolean {
  return /^(and|or|not)$/i.test(name);
}

export function filterFieldFor(name: string): string {
  return name + suffix;
}

interface ParsedModel {
  readonly name: string;
  readonly fields: readonly {
    readonly name: string;
    readonly dbName?: string | null;
    readonly kind: string;
    readonly type: string;
    readonly isList: boolean;
    readonly nativeType?: readonly [string, readonly string[]] | null;
  }[];
}

export function addFilterFields(text: string, models: readonly ParsedModel[]): string {
  return rewriteBlocks(text, (block, whole) => {
    const fields = /^(model|view)$/.test(block.kind) ? models.find(({ name }) => name === block.name)?.fields : [];
    const lines = (fields ?? [])
      .filter(({ name, kind }) => kind !== "object" && isOperatorName(name))
      .map(({ name, dbName, type, isList, nativeType }) => {
        const source = /^\s*datasource\s+(\S+)/m.exec(text)?.[1];
        const native = nativeType ? ` @${source}.${nativeType[0]}(${nativeType[1].join()})` : "";
        return `\n${filterFieldFor(name)} ${type}${isList ? "[]" : "?"} @map("${createAlias(dbName ?? name)}")${native}`;
      });
    return lines.length > 0 ? `${whole.slice(0, -1)}${lines.join("")}\n}` : undefined;
  });
}

/** The client's `omit` option, which keeps the added fields out of every result. */
export function omitFilterFields(text: string): Record<string, Record<string, true>> {
  const omit: Record<string, Record<string, true>> = {};
  for (const { name, lines } of text.includes(suffix) ? parseBlocks(text) : []) {
    for (const field of lines.map((line) => line.split(" ")[0]!).filter((each) => each.endsWith(suffix))) {
      (omit[name.charAt(0).toLowerCase() + name.slice(1)] ??= {})[field] = true;
    }
  }
  return omit;
}
