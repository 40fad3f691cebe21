import type { AggregateNode, Link } from "../schema/model.js";
import type { Snapshot } from "./snapshot.js";

export type RowDifference =
  | { readonly kind: "added" | "removed" | "moved" | "hidden" }
  | {
      readonly kind: "field";
      readonly name: string;
      readonly from: string;
      readonly to: string;
      readonly isCombined?: boolean;
    }
  | { readonly kind: "links"; readonly link: Link; readonly added: string[]; readonly removed: string[] };

/** Something that others did to a row since the form was opened. */
export type Difference = RowDifference & { readonly node: AggregateNode; readonly row: Snapshot };

/** Lists how a row differs between base and theirs, ignoring the rows that it owns. */
export function diffRow(node: AggregateNode, base: Snapshot, theirs: Snapshot): RowDifference[] {
  const found: RowDifference[] = [];
  for (const [name, to] of theirs.texts) {
    const from = base.texts.get(name);
    if (from === undefined || from === to) continue;
    // A derived value only reflects other changes, and the save computes it again.
    if (!node.fixed.some((field) => field.derive && field.name === name)) found.push({ kind: "field", name, from, to });
  }
  if (base.digest !== theirs.digest) found.push({ kind: "hidden" });
  for (const link of node.links) {
    const [before, now] = [base.links.get(link.name) ?? [], theirs.links.get(link.name) ?? []];
    // If the form showed only some of the links, a new link cannot be told from an old one that was not shown.
    const added = base.partial.includes(link.name) || !base.links.has(link.name) ? [] : without(now, before);
    const removed = without(before, now);
    if (added.length + removed.length > 0) found.push({ kind: "links", link, added, removed });
  }
  return found;
}

export function without(keys: readonly string[], others: readonly string[]): string[] {
  const excluded = new Set(others);
  return [...new Set(keys)].filter((key) => !excluded.has(key));
}

/** A text that changes whenever the differences do. */
export function fingerprint(differences: readonly Difference[]): string {
  return JSON.stringify(
    differences.map(({ node, kind, row }) => [node.path, kind, row.key, [...row.texts], [...row.links], row.digest]),
  );
}
