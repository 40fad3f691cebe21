import { createHash } from "node:crypto";

/**
 * Detects a loaded graph that was mutated. Editing a shallow copy also changes the original, so the save would see no
 * difference between the two.
 */
export class Originals {
  private readonly hashes = new WeakMap<object, string>();

  remember<Graph extends object>(graph: Graph): Graph {
    this.hashes.set(graph, hashGraph(graph));
    return graph;
  }

  assertUntouched(original: object): void {
    const hash = this.hashes.get(original);
    if (hash === undefined || hash === hashGraph(original)) return;
    throw new TypeError(
      "The original was changed after it was loaded, perhaps through a shallow copy. Edit a copy of each row and list that you change.",
    );
  }
}

function hashGraph(graph: object): string {
  const hash = createHash("sha256");
  const text = JSON.stringify(graph, (_name, value: unknown) => {
    if (value instanceof Uint8Array) hash.update(value);
    return value instanceof Uint8Array ? value.length : typeof value === "bigint" ? `${value}n` : value;
  });
  return hash.update(text).digest("base64");
}
