import type { Field, Model, Relation } from "./model.js";

/** Puts first what the options list, in their order, and leaves the rest as it is. */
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
