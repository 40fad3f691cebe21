import type { AggregateNode } from "../schema/model.js";
import { addTo } from "../util/add-to.js";
import { splitKey } from "../schema/key-text.js";
import { typedInputs } from "./draft.js";
import type { Snapshot } from "./snapshot.js";

/**
 * Finds the key that each row of theirs had in base. That is its current key, unless the position is part of the key: a
 * reorder then swaps keys between rows, and an edit matched by key would land on the wrong row. A row that base did not
 * have gets a key that matches no row.
 */
export function formerKeys(
  node: AggregateNode,
  base: readonly Snapshot[],
  theirs: readonly Snapshot[],
  parentRenumbered: boolean,
): string[] {
  const { key } = node.model;
  const inherited = node.relation?.back.fields ?? [];
  const numbered = node.position !== undefined && key.includes(node.position);
  if (!numbered && !(parentRenumbered && key.some((field) => inherited.includes(field)))) {
    return theirs.map((row) => row.key);
  }

  const contentOf = ({ texts, digest }: Snapshot): string =>
    JSON.stringify([typedInputs(node).map(({ name }) => texts.get(name)), digest]);
  const ownKeyOf = (row: Snapshot): string =>
    JSON.stringify(splitKey(row.key)?.filter((_part, index) => !inherited.includes(key[index]!)));
  const matchers = numbered ? [(row: Snapshot) => contentOf(row) + ownKeyOf(row), contentOf, ownKeyOf] : [ownKeyOf];
  const matches = new Map<Snapshot, Snapshot>();
  for (const matcher of matchers) {
    const claimed = new Set(matches.values());
    const candidates = new Map<string, Snapshot[]>();
    for (const row of base) if (!claimed.has(row)) addTo(candidates, matcher(row), row);
    for (const row of theirs) {
      const match = matches.has(row) ? undefined : candidates.get(matcher(row))?.shift();
      if (match) matches.set(row, match);
    }
  }
  return theirs.map((row) => matches.get(row)?.key ?? `+${row.key}`);
}
