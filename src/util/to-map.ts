/** An empty map takes 200 bytes, and each row of a large save would have several. So they share this one. */
export const emptyMap: Map<never, never> = Object.defineProperty(new Map<never, never>(), "set", {
  value(): never {
    throw new TypeError("The shared empty map cannot be changed.");
  },
});

/** Makes a map with one entry for each item. Without items it returns `emptyMap`, whose `set` throws. */
export function toMap<Item, Key, Value>(
  items: readonly Item[],
  toEntry: (item: Item) => readonly [Key, Value],
): Map<Key, Value> {
  return items.length === 0 ? emptyMap : new Map(items.map(toEntry));
}
