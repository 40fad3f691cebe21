import { diffWordsWithSpace } from "diff";
import type { Side } from "../../../merge/conflict.js";

export interface TextPart {
  readonly text: string;
  readonly marked: boolean;
}

/** Past this many different words, marks would cover most of a text, and be slow to find. */
const maxEditLength = 600;

/** Splits both texts, and marks the words that the other lacks. Undefined if they have no word in common. */
export function markDifferentWords(theirs: string, mine: string): Record<Side, TextPart[]> | undefined {
  // A browser posts each line end as CR LF.
  const [from = "", to = ""] = [theirs, mine].map((text) => text.replace(/\r\n?/g, "\n"));
  const changes = diffWordsWithSpace(from, to, { maxEditLength });
  if (!changes?.some(({ added, removed, value }) => !added && !removed && value.trim() !== "")) return undefined;
  return {
    theirs: changes.filter(({ added }) => !added).map(({ value, removed }) => ({ text: value, marked: removed })),
    mine: changes.filter(({ removed }) => !removed).map(({ value, added }) => ({ text: value, marked: added })),
  };
}
