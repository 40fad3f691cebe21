import { createHash } from "node:crypto";

/** An edit through a shallow copy changes the original too, and would then look like no change at all. */
export class Originals {
  private readonly hashes = new WeakMap<object, string>();

  remember<Graph extends object>(graph: Graph): Graph {
    this.hashes.set(graph, hashOf(graph));
    return graph;
  }

  assertUntouched(original: object): void {
    const hash = this.hashes.get(original);
    if (hash === undefined || hash === hashOf(original)) return;
    throw new TypeError(
      "The original was changed after it was loaded, perhaps through a shallow copy. Edit a copy of each row and list that you change.",
    );
  }
}

function hashOf(graph: object): string {
  const hash = createHash("sha256");
  const text = JSON.stringify(graph, (_name, value: unknown) => {
    if (value instanceof Uint8Array) hash.update(value);
    return value instanceof Uint8Array ? value.length : typeof value === "bigint" ? `${value}n` : value;
  });
  return hash.update(text).digest("base64");
}
