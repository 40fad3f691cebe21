/** A mistake in how Regraft was started or configured. Its message is all that the developer needs. */
export class SetupError extends Error {
  override readonly name = "SetupError";
}

/** ` Did you mean "x"?` for the nearest of `known`, or the whole list when none is near. */
export function suggest(given: string, known: readonly string[]): string {
  const ranked = known.map((name) => ({ name, distance: editDistance(given.toLowerCase(), name.toLowerCase()) }));
  const [nearest] = ranked.sort((a, b) => a.distance - b.distance);
  if (!nearest) return "";
  if (nearest.distance <= Math.max(2, given.length / 3)) return ` Did you mean "${nearest.name}"?`;
  return ` Choose from: ${known.join(", ")}.`;
}

function editDistance(a: string, b: string): number {
  let costs = Array.from({ length: b.length + 1 }, (_, index) => index);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++) {
      next.push(Math.min(next[j]! + 1, costs[j + 1]! + 1, costs[j]! + (a[i] === b[j] ? 0 : 1)));
    }
    costs = next;
  }
  return costs[b.length]!;
}
