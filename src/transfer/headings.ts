import { singular } from "../schema/names.js";
import type { ColumnTarget, PartTarget } from "./column-targets.js";

/** Ignores case, accents, spacing and punctuation. */
export function normalizeHeading(text: string): string {
  return text
    .normalize("NFKD")
    .replace(/[^\p{L}\p{N}]+/gu, "")
    .toLowerCase();
}

export interface Match<Target> {
  readonly destination: Target;
  /** A lower rank is a more certain match. */
  readonly rank: number;
}

/**
 * Returns a function that finds a heading's target. A heading that matches two targets equally well matches neither.
 */
export function createHeadingMatcher<Target extends ColumnTarget | PartTarget>(
  targets: readonly Target[],
): (heading: string) => Match<Target> | undefined {
  const ways: ((target: Target) => string[])[] = [({ name }) => [name], ({ label }) => [label], listOtherNames];
  const indexes = [(text: string): string => text.trim(), normalizeHeading].flatMap((normalize) =>
    ways.map((namesOf) => {
      const index = new Map<string, Target | undefined>();
      for (const target of targets) {
        for (const name of new Set(namesOf(target).map(normalize))) {
          index.set(name, index.has(name) ? undefined : target);
        }
      }
      index.delete("");
      return (heading: string): Target | undefined => index.get(normalize(heading));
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

function listOtherNames(target: ColumnTarget | PartTarget): string[] {
  if (target.kind === "part") {
    const { label, name, child } = target.owners.at(-1)!;
    const own = [target.target.name, target.target.label, ...listOtherNames(target.target).filter(Boolean)];
    return [name, label, singular(label), child.model.label].flatMap((owner) => own.map((each) => `${owner} ${each}`));
  }
  if (target.kind !== "value") return [];
  return [target.fields.length === 1 ? target.fields[0].column : "", target.input?.reference?.name ?? ""];
}
