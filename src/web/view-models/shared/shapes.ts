import type { Field, OwnedNode } from "../../../schema/model.js";
import { type Column, shownColumnsOf } from "./display.js";
import { shownTypeOf } from "../../../column-types/column-type.js";
import { isRichText } from "./rich-text.js";

/**
 * Whether a collection is shown as a table. Rows with collections of their own, or too wide for one line, are cards.
 */
export function isTabular(node: OwnedNode): boolean {
  const columns = shownColumnsOf(node);
  return (
    node.relation.isList &&
    node.children.length + node.links.length + node.model.groups.length === 0 &&
    columns.length <= 7 &&
    !columns.some(isBulky)
  );
}

/** Guesses whether a field holds long text, such as a description. */
export function isProse({ type, name, widget }: Field): boolean {
  if (widget) return widget === "textarea" || widget === "markdown" || widget === "html";
  const long = shownTypeOf(type).isText && (type.maxLength ?? Infinity) > 190;
  return long && /(notes?|description|comments?|body|content|bio|biography|summary|message|remarks?|text)$/i.test(name);
}

function isBulky({ field }: Column): boolean {
  const { type, widget, upload } = field;
  return !!type.item || !!upload || isRichText(field) || widget === "file" || widget === "image" || widget === "radios";
}
