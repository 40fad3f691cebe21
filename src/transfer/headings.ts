import type { ColumnTarget } from "./column-targets.js";

/** Ignores case, accents, spacing and punctuation. */
export function normalizeHeading(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/[^\p{L}\p{N}]+/gu, "")
    .toLowerCase();
}

export interface Match {
  readonly destination: ColumnTarget;
  /** A lower rank is a more certain match. */
  readonly rank: number;
}

/**
 * Returns a function that finds a heading's target. A heading that matches two targets equally well matches neither.
 */
export function createHeadingMatcher(targets: readonly ColumnTarget[]): (heading: string) => Match | undefined {
  const others = (target: ColumnTarget): string[] =>
    target.kind === "value"
      ? [target.fields.length === 1 ? target.fields[0].column : "", target.input?.reference?.name ?? ""]
      : [];
  const ways: ((target: ColumnTarget) => string[])[] = [({ name }) => [name], ({ label }) => [label], others];
  const indexes = [(text: string): string => text.trim(), normalizeHeading].flatMap((normalize) =>
    ways.map((namesOf) => {
      const index = new Map<string, ColumnTarget | undefined>();
      for (const target of targets) {
        for (const name of new Set(namesOf(target).map(normalize))) {
          index.set(name, index.has(name) ? undefined : target);
        }
      }
      index.delete("");
      return (heading: string): ColumnTarget | undefined => index.get(normalize(heading));
    }),
  );
  return (heading) => {
    for (const [rank, find] of heading.length > 300 ? [] : indexes.entries()) {
      const target = find(heading);
      if (target) return { destination: target, rank };
    }
    return undefined;
  };
}
