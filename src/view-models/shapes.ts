import type { Field, OwnedNode } from "../schema/model.js";
import { shownColumnsOf } from "./display.js";

/** Rows that hold collections of their own, or more than fits a line, are cards. */
export function isTabular(node: OwnedNode): boolean {
  return node.relation.isList && node.children.length + node.links.length === 0 && shownColumnsOf(node).length <= 7;
}

/** Text that is likely to run to sentences. */
export function isProse({ type, name }: Field): boolean {
  const long = type.kind === "text" && (type.maxLength ?? Infinity) > 190;
  return long && /(notes?|description|comments?|body|content|bio|biography|summary|message|remarks?|text)$/i.test(name);
}
