import { fitsFormat, formattedType, toStoredTime } from "../../column-types/formats.js";
import { inferStoredDate } from "../../column-types/stored-text.js";
import type { Value } from "../../column-types/value.js";
import { createUuid } from "../../util/random-ids.js";
import { SetupError } from "../../util/setup-error.js";
import type { ColumnConvention } from "../conventions.js";
import type { Field, Model } from "../model.js";
import { allowBlank } from "./blanks.js";
import type { Mutable } from "./relations.js";
import { guessedRelationOf } from "../foreign-keys.js";

/** Gives a field what its column's convention implies. Call it once the model has its relations. */
export function applyConvention(model: Model, field: Mutable<Field>, convention: ColumnConvention): void {
  const { fill, format, sample, clockSql, reference } = convention;
  const refuse = (meaning: string): never => {
    throw new SetupError(
      `conventions.columns takes "${model.table}.${field.column}" for "${meaning}", which its type cannot hold.`,
    );
  };
  if (format) {
    field.pageType = fitsFormat(field.type, format) ? formattedType(field.type, format, sample) : refuse(format);
  }
  if (fill) {
    const generate = (fill === "uuid" ? createUuidGenerator : createClock)(field, convention) ?? refuse(fill);
    // A constant default, such as 0, only stands in for the value that the application writes.
    if (
      field.default?.kind !== "computed" ||
      (field.default.by === "database" && /^'0000/.test(field.default.sql ?? ""))
    ) {
      field.default = { kind: "computed", by: "regraft", generate };
    }
    if (fill === "updatedAt") field.onUpdate = { generate, sql: clockSql };
  }
  if (reference?.hasZero && guessedRelationOf(model, field) && !field.optional && !model.key.includes(field)) {
    allowBlank(field, field.type.fromBigInt(0n));
  }
}

/** Makes UUIDs in the version, the case and the layout of the column's others. */
function createUuidGenerator({ type }: Field, { sample = "" }: ColumnConvention): (() => Value) | undefined {
  const hasDashes = sample ? sample.includes("-") : (type.maxLength ?? 36) >= 36;
  const version = Number(sample.replaceAll("-", "")[12]);
  if (!type.isText || (type.maxLength ?? 36) < 32) return undefined;
  return () => {
    const uuid = hasDashes ? createUuid(version) : createUuid(version).replaceAll("-", "");
    return /[A-F]/.test(sample) ? uuid.toUpperCase() : uuid;
  };
}

/** Gives the current time as the column stores it, and no more precisely than its other values. */
function createClock({ type, codec }: Field, { format, sample }: ColumnConvention): (() => Value) | undefined {
  if (format) return /^(epoch|julian)/.test(format) ? () => toStoredTime(type, format, new Date()) : undefined;
  const hasFraction = sample === undefined ? !type.isText : /\.\d|^\d{12}/.test(sample);
  const step = hasFraction && codec.parse("2000-01-01T00:00:00.001").kind === "value" ? 1 : 1000;
  const now = (): Date => new Date(Math.floor(Date.now() / step) * step);
  if (type.isSearchable) return () => inferStoredDate(sample ?? "", {}).write(now());
  return type.isMoment ? now : undefined;
}
