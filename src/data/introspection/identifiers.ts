/** Names that Prisma refuses, or that would hide a member of its client or of its filters. */
const reserved =
  /^(AND|OR|NOT|String|Int|BigInt|Float|Decimal|Boolean|DateTime|Json|Bytes|Prisma(Client)?|[Tt]ransaction|[Tt]hen|[Cc]onstructor|toString|toJSON|valueOf|async|await|break|case|catch|class|const|continue|debugger|default|delete|do|else|enum|export|extends|false|finally|for|function|if|implements|import|in|instanceof|interface|let|new|null|package|private|protected|public|return|super|switch|this|throw|true|try|typeof|using|var|void|while|with|yield)$/;

/** Hands out Prisma identifiers, each at most once. */
export class Identifiers {
  private readonly used = new Set<string>();

  /** `kind` starts a name that has no usable letters of its own. */
  constructor(private readonly kind: "Table" | "Column" | "Name") {}

  for(name: string): string {
    const ascii = name.normalize("NFD").replace(/\p{M}/gu, "").replace(/\W+/g, "_").replace(/^_+/, "");
    const start = /^[a-z]/i.test(ascii) ? ascii : `${this.kind}${ascii}`;
    const isReserved =
      this.kind !== "Column"
        ? reserved.test(start)
        : /^(AND|OR|NOT|constructor|toString|toJSON|valueOf|is|isNot)$/.test(start);
    const base = isReserved ? `${start}_` : start;
    let identifier = base;
    // The client lowers a model's first letter, so names must differ in more than case.
    for (let count = 2; this.used.has(identifier.toLowerCase()); count++) identifier = `${base}_${count}`;
    this.used.add(identifier.toLowerCase());
    return identifier;
  }
}
