// SQLite stores a value in a column without affinity just as it is given, so the parameter decides its storage class.
import { isExactFloat } from "../../column-types/numbers.js";
import { decodeText } from "../../column-types/kinds/text-bytes.js";
import type { Value } from "../../column-types/value.js";
import type { Field, StorageClass } from "../../schema/model.js";

type Forms = Readonly<Record<StorageClass, unknown>>;

/** A number with a leading zero or too many digits stays text, because storing it as a number would change it. */
function toNumber(text: string): bigint | number | undefined {
  if (/^(0|-?[1-9]\d*)$/.test(text)) return BigInt.asIntN(64, BigInt(text)) === BigInt(text) ? BigInt(text) : undefined;
  const isNumber = /^-?(0|[1-9]\d*)(\.\d+)?(e[+-]?\d+)?$/i.test(text) && Number.isFinite(Number(text));
  return isNumber && isExactFloat(text) ? Number(text) : undefined;
}

/** The value as it would be stored in each class, or in the nearest class that holds it exactly. */
function listForms(value: string | Uint8Array): Forms {
  if (typeof value !== "string") {
    const text = decodeText(value);
    return text === undefined
      ? { integer: value, real: value, text: value, blob: value }
      : { ...listForms(text), blob: value };
  }
  const hex = /^x'((?:[\da-f]{2})*)'$/i.exec(value)?.[1];
  const bytes = hex === undefined ? undefined : Buffer.from(hex, "hex");
  const other = toNumber(value) ?? bytes ?? value;
  return { integer: other, real: other, text: value, blob: bytes ?? value };
}

/** Whether the field's value could be stored in another class than the one that Prisma would choose. */
export function hasClassChoice({ storageClass }: Field, value: Value): boolean {
  if (!storageClass || !(typeof value === "string" || value instanceof Uint8Array)) return false;
  return Object.values(listForms(value)).some((form) => form !== value);
}

/** The expression that keeps the class of `column` in an update. Without `column`, the value gets the `usual` class. */
export function keepClass(
  value: string | Uint8Array,
  usual: StorageClass,
  column: string | undefined,
  param: (value: unknown) => string,
): string {
  const forms = listForms(value);
  const inClass = (name: StorageClass): string => {
    const form = forms[name];
    const isReal =
      typeof form === "number" || (name === "real" && typeof form === "bigint" && Number.isSafeInteger(Number(form)));
    return isReal ? `CAST(${param(form)} AS REAL)` : param(form);
  };
  if (column === undefined) return inClass(usual);
  const cases = (Object.keys(forms) as StorageClass[]).map((name) => `WHEN '${name}' THEN ${inClass(name)}`);
  return `CASE typeof(${column}) ${cases.join(" ")} ELSE ${inClass(usual)} END`;
}
