import type { ColumnTarget } from "./column-targets.js";

/** Ignores case, accents, spacing and punctuation. */
export function normalizeHeading(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/[^\p{L}\p{N}]+/gu, "")
    .toLowerCase();
}

export interface Match {
  readonly slot: ColumnTarget;
  /** The lower, the surer. */
  readonly rank: number;
}

/** Finds what a heading stands for. One that two slots answer to equally well stands for neither. */
export function createHeadingMatcher(slots: readonly ColumnTarget[]): (heading: string) => Match | undefined {
  const others = (slot: ColumnTarget): string[] =>
    slot.kind === "value"
      ? [slot.fields.length === 1 ? slot.fields[0].column : "", slot.input?.reference?.name ?? ""]
      : [];
  const ways: ((slot: ColumnTarget) => string[])[] = [({ name }) => [name], ({ label }) => [label], others];
  const indexes = [(text: string): string => text.trim(), normalizeHeading].flatMap((spell) =>
    ways.map((namesOf) => {
      const index = new Map<string, ColumnTarget | undefined>();
      for (const slot of slots) {
        for (const name of new Set(namesOf(slot).map(spell))) index.set(name, index.has(name) ? undefined : slot);
      }
      index.delete("");
      return (heading: string): ColumnTarget | undefined => index.get(spell(heading));
    }),
  );
  return (heading) => {
    for (const [rank, find] of heading.length > 300 ? [] : indexes.entries()) {
      const slot = find(heading);
      if (slot) return { slot, rank };
    }
    return undefined;
  };
}
