import { randomUUID } from "node:crypto";

let serial = 0;

/** Returns a valid input for a field. Each call returns a different value, if the type has enough values. */
export function createSampleValue({ type, widget }): string | File {
  serial++;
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
    default:
      throw new Error(`There is no sample value for a column of the kind "${type.name}".`);
  }
}
