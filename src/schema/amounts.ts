import { shownTypeOf } from "../column-types/column-type.js";
import type { Field } from "./model.js";

export function isSummable({ type, secret, choices, isRaw, isUntyped }: Field): boolean {
  const isNumber = [type, shownTypeOf(type)].every(({ notation }) => notation === "number");
  return (isNumber || !!isUntyped) && !secret && !choices && !isRaw;
}
