import { randomUUID } from "node:crypto";

let serial = 0;

/** Returns a valid input for a field. Each call returns a different value, if the type has enough values. */
export function createSampleValue({ type, widget }): string | File {
  serial++;
  if (widget === "file") return new File([`file ${serial}`], "sample");
  const day = new Date(Date.UTC(2022, 1, 1 + (serial % 120))).toJSON().slice(0, 10);
  switch (type.kind) {
    case "list":
      return createSampleValue({ type: type.item });
    case "date":
      return day;
    case "datetime":
      return `${day}T10:00`;
    case "time":
      return `10:${String(serial % 60).padStart(2, "0")}`;
    case "json":
      return `{"n": ${serial}}`;
    case "bytes":
      return (serial % 2 === 0 ? "01" : "00").repeat(type.minBytes ?? 1);
    case "enum":
      return type.members[serial % type.members.length];
    case "boolean":
      return String(serial % 2 === 0);
    case "integer":
      return String(
        type.min > 0n
          ? type.min + BigInt(serial % 100)
          : 1n + (BigInt(serial * 997) % (type.max < 30_000n ? type.max : 30_000n)),
      );
    case "text":
      if (type.format === "uuid") return randomUUID();
      return type.format === "other"
        ? `10.0.${(serial >> 8) % 256}.${serial % 256}`
        : `t${serial}`.slice(-(type.maxLength ?? 99));
    default:
      return String(1 + (serial % 9));
  }
}
