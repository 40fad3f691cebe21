import { type ColumnKind, type ColumnType, defineType } from "../column-type.js";
import { dateBasics, dateCodec } from "../dates.js";
import { inferStoredDate, maxDateFormats } from "../stored-text.js";
import { msPerDay } from "../../util/time.js";

export const dateKind: ColumnKind = ({ scalar, native }) =>
  scalar === "DateTime" && native?.name === "Date" ? dateType() : undefined;

/** A day, which is the same in every time zone. Its value is midnight in UTC. */
export function dateType(isGarbled = false): ColumnType {
  return defineType({
    ...dateBasics("date", dateCodec, isGarbled, [msPerDay, -msPerDay]),
    softDelete: { live: null, deleted: (now) => now },
    control: "date",
    widgets: ["text", "date"],
    survivesRoundTrip: (value, provider) => !(value instanceof Date) || provider !== "sqlite",
    inferStoredText: (sample) => inferStoredDate(sample, { dateOnly: true }),
    parametersPerValue: maxDateFormats,
    // SQLite compares dates as text, in whichever format each was written.
    supportsKeyset: (provider) => !isGarbled && provider !== "sqlite",
    applyFacts: ({ garbled }) => (garbled ? dateType(true) : undefined),
  });
}
