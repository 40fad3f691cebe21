import { rewriteBlocks } from "../../schema/source-text.js";
import { Identifiers } from "./identifiers.js";

/**
 * Prisma's introspection drops the letters outside ASCII from a name, and with them sometimes the column or the whole
 * schema. It also keeps a column named AND, which its client then cannot use. So it is shown other names for those.
 */
export function aliasesFor(names: readonly string[]): Map<string, string> {
  const isOdd = (name: string): boolean => /[^ -~]|^[^a-z]*$/i.test(name) || /^(AND|OR|NOT)$/.test(name);
  const identifiers = new Identifiers("Name");
  for (const name of names) if (!isOdd(name)) identifiers.for(name);
  return new Map(names.filter(isOdd).map((name) => [name, identifiers.for(name)]));
}

/** Maps the aliases in an introspected schema back to the real names. */
export function withRealNames(text: string, aliases: ReadonlyMap<string, string>): string {
  const real = new Map([...aliases].map(([name, alias]) => [alias, JSON.stringify(name)]));
  const tables = new Set([...text.matchAll(/^(?:model|view) (\w+)/gm)].map(([, name]) => name));
  const mapped = rewriteBlocks(text, ({ name }, whole) => {
    const fields = whole.replace(/^ +(\w+) +(\w+).*$/gm, (line, field: string, type: string) =>
      real.has(field) && !tables.has(type) ? `${line} @map("${field}")` : line,
    );
    return real.has(name) && !whole.includes("@@map(") ? fields.replace(/\}$/, `  @@map("${name}")\n}`) : fields;
  });
  return mapped.replace(/@map\("(\w+)"\)/g, (whole, alias: string) =>
    real.has(alias) ? `@map(${real.get(alias)})` : whole,
  );
}
