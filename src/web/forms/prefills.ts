// A prefill travels in a hidden control, as its source and, after a colon, its text.
import type { Prefill } from "../../merge/draft.js";
import type { Input } from "../../schema/model.js";

export function formatPrefill({ source, text }: Prefill): string {
  return text === undefined ? source : `${source}:${text}`;
}

export function parsePrefill(value: string): Prefill {
  const colon = value.indexOf(":");
  return colon < 0 ? { source: value } : { source: value.slice(0, colon), text: value.slice(colon + 1) };
}

/** Whether the options give the input a `default` or a `suggest`. */
export function isFilledIn({ reference, fields }: Input): boolean {
  const { initial, suggest } = reference ?? fields[0];
  return !!(initial ?? suggest);
}
