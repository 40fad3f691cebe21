import type { Provider } from "./model.js";

// Prisma cannot query a name that is empty or holds its quote, or read a column named `__proto__`. An introspected
// schema maps such a name to an alias, which Regraft's adapters swap back on the way to the database.

const prefix = "regraft:alias:";
const aliasPattern = /^regraft:alias:([\da-f]*)$/;
const quotedAliasPattern = /["`]regraft:alias:([\da-f]*)["`]/g;

const decode = (hex: string): string => Buffer.from(hex, "hex").toString();

export function needsAlias(name: string, provider: Provider): boolean {
  return name === "" || name === "__proto__" || name.includes(provider === "postgresql" ? '"' : "`");
}

/** The name for Prisma to use, which is the name itself where Prisma can. */
export function toAlias(name: string, provider: Provider): string {
  return needsAlias(name, provider) ? createAlias(name) : name;
}

export function createAlias(name: string): string {
  return prefix + Buffer.from(name).toString("hex");
}

export function fromAlias(name: string): string {
  return name.replace(aliasPattern, (_alias, hex: string) => decode(hex));
}

/** Puts the real names into one of Prisma's statements. */
export function withRealNames(sql: string, quote: (name: string) => string): string {
  return sql.includes(prefix) ? sql.replace(quotedAliasPattern, (_alias, hex: string) => quote(decode(hex))) : sql;
}
