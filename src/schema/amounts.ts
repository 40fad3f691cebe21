import { shownTypeOf } from "../column-types/column-type.js";
import type { Field } from "./model.js";

export function isSummable({ type, secret, choices, isRaw }: Field): boolean {
  return [type, shownTypeOf(type)].every(({ notation }) => notation === "number") && !secret && !choices && !isRaw;
}
