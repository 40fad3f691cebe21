import type { ColumnKind, ColumnType, Declaration } from "./column-type.js";
import { booleanKind } from "./kinds/boolean.js";
import { bytesKind } from "./kinds/bytes.js";
import { dateKind } from "./kinds/date.js";
import { dateTimeKind } from "./kinds/datetime.js";
import { decimalKind } from "./kinds/decimal.js";
import { enumKind } from "./kinds/enum.js";
import { floatKind } from "./kinds/float.js";
import { integerKind } from "./kinds/integer.js";
import { jsonKind } from "./kinds/json.js";
import { listType } from "./kinds/list.js";
import { declaredTextType } from "./kinds/text.js";
import { timeKind } from "./kinds/time.js";

/** The first kind that takes a declaration wins. What none of them takes is text. */
const kinds: readonly ColumnKind[] = [
  enumKind,
  integerKind,
  floatKind,
  decimalKind,
  booleanKind,
  dateKind,
  timeKind,
  dateTimeKind,
  jsonKind,
  bytesKind,
];

export function resolveType(declaration: Declaration, isList: boolean): ColumnType {
  const type =
    kinds.reduce<ColumnType | undefined>((found, kind) => found ?? kind(declaration), undefined) ??
    declaredTextType(declaration);
  return isList ? listType(type) : type;
}
