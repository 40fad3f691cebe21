import { randomUUID } from "node:crypto";

let serial = 0;

const databaseTexts: [RegExp, (n: number) => string][] = [
  [/\[\]$/, () => "{}"],
  [/^cidr/, (n) => `10.${(n >> 8) % 256}.${n % 256}.0/24`],
  [/^macaddr/, (n) => `0800.2b01.${n.toString(16).padStart(4, "0")}`],
  [/^interval/, (n) => `${n} days`],
  [/^(int\d|num)range/, (n) => `[${n},${n + 1})`],
  [/range$/, () => "empty"],
  [/^hstore/, (n) => `n=>${n}`],
  [/^point$/, (n) => `(${n},1)`],
  [/polygon/i, (n) => `SRID=4326;POLYGON((0 0,0 1,${1 + (n % 80)} 1,0 0))`],
  [/^geo/, (n) => `POINT(${n % 80} 1)`],
];

/** Returns a valid input for a field. Each call returns a different value, if the type has enough values. */
export function createSampleValue({ type, widget, secret }): string | File {
  serial++;
  if (type.shownAs) return createSampleValue({ type: type.shownAs });
  // A column of hashes takes nothing else.
  if (secret && type.isSearchable && (type.maxLength ?? 60) >= 60) return `$2y$10$${String(serial).padStart(53, "a")}`;
  if (widget === "file") return new File([`file ${serial}`], "sample");
  if (type.item) return createSampleValue({ type: type.item });
  const candidates = listCandidates(type);
  return candidates.find((text) => type.limitedCodec.parse(text).kind === "value") ?? candidates[0];
}

function listCandidates(type): string[] {
  const day = new Date(Date.UTC(2022, 1, 1 + (serial % 120))).toJSON().slice(0, 10);
  switch (type.name) {
    case "date":
      return [day];
    case "datetime":
      return [`${day}T10:00`];
    case "time":
      return [`10:${String(serial % 60).padStart(2, "0")}`];
    case "json":
      return [`{"n": ${serial}}`];
    case "bytes":
      return [1, type.maxBytes ?? 1].map((length) => (serial % 2 === 0 ? "01" : "00").repeat(Math.min(length, 255)));
    case "enum":
      return [[...type.members.keys()][serial % type.members.size]];
    case "boolean":
      return [String(serial % 2 === 0)];
    case "integer":
      // The last is for MySQL's YEAR.
      return [1 + ((serial * 997) % 30_000), 1 + ((serial * 997) % 127), 1901 + (serial % 100)].map(String);
    case "text":
      if (type.filter === "exact") return [randomUUID()];
      if (type.filter === "presence" && type.control === "text") return [`10.0.${(serial >> 8) % 256}.${serial % 256}`];
      return [`t${serial}`.slice(-(type.maxLength ?? 99))];
    case "float":
    case "decimal":
      return [String(1 + (serial % 9)), `0.${1 + (serial % 9)}`];
    case "database text":
      return [databaseTexts.find(([pattern]) => pattern.test(type.sqlType))?.[1](serial) ?? `t${serial}`];
    default:
      throw new Error(`There is no sample value for a column of the kind "${type.name}".`);
  }
}
