import type { Field, Model, Relation } from "./model.js";

/** Sorts items by the model's `order` option. Items that it does not list follow in their original order. */
export function inOrder<Item>(
  { order }: Model,
  items: readonly Item[],
  membersOf: (item: Item) => readonly (Field | Relation | undefined)[],
): Item[] {
  if (order.length === 0) return [...items];
  const rankOf = (item: Item): number => {
    const rank = order.findIndex((member) => membersOf(item).includes(member));
    return rank < 0 ? order.length : rank;
  };
  return items.toSorted((a, b) => rankOf(a) - rankOf(b));
}
