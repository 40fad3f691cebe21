import type { NameScope } from "./drafts.js";

const keywords =
  /^(PrismaClient|async|await|break|case|catch|class|const|continue|debugger|default|delete|do|else|enum|export|extends|false|finally|for|function|if|implements|import|in|instanceof|interface|let|new|null|package|private|protected|public|return|super|switch|this|throw|true|try|typeof|using|var|void|while|with|yield)$/;

/** Other names that Prisma refuses, or that would hide a member of its client or of its filters. */
const reserved = {
  model:
    /^(AND|OR|NOT|String|Int|BigInt|Float|Decimal|Boolean|DateTime|Json|Bytes|Prisma|[Tt]ransaction|[Tt]hen|[Cc]onstructor|toString|toJSON|valueOf)$/,
  field: /^(AND|OR|NOT|constructor|toString|toJSON|valueOf|is|isNot)$/,
};

/** Prisma refuses these as the names of models. */
export function isKeyword(name: string): boolean {
  return keywords.test(name);
}

/** `prefix` starts a name that has no usable first letter. */
export function toIdentifier(name: string, prefix: string): string {
  const ascii = name.normalize("NFD").replace(/\p{M}/gu, "").replace(/\W+/g, "_").replace(/^_+/, "");
  return /^[a-z]/i.test(ascii) ? ascii : `${prefix}${ascii}`;
}

/** Hands out Prisma identifiers that differ in more than their case. */
export class Identifiers implements NameScope {
  private readonly used = new Set<string>();

  constructor(private readonly kind: "Table" | "Column" | "Name") {}

  for(name: string): string {
    const start = toIdentifier(name, this.kind);
    const isReserved =
      this.kind === "Column" ? reserved.field.test(start) : isKeyword(start) || reserved.model.test(start);
    const base = isReserved ? `${start}_` : start;
    let identifier = base;
    for (let count = 2; this.used.has(identifier.toLowerCase()); count++) identifier = `${base}_${count}`;
    this.used.add(identifier.toLowerCase());
    return identifier;
  }
}
