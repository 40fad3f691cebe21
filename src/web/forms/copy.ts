import { type Draft, isBlank, isChanged, isOpaque, newDraft, rowsOf, typedInputs } from "../../merge/draft.js";
import type { Entity } from "../../merge/entity.js";
import type { AggregateNode, Input } from "../../schema/model.js";
import { uploadText } from "../../column-types/files.js";
import { type Blank, listBlanks } from "../../schema/inputs.js";
import { isOneToMany } from "../../schema/links.js";
import { isFilledIn } from "./prefills.js";

/**
 * Copies a form's record, with all its rows, as a new record. `stored` supplies the files, which a form does not hold.
 */
export function copyDraft(root: AggregateNode, mine: Draft, stored: Entity | undefined): Draft {
  const entities = new Map<string, Entity>();
  const index = (node: AggregateNode, entity: Entity): void => {
    entities.set(`${node.path}/${entity.key}`, entity);
    for (const child of node.children) {
      for (const row of entity.children.get(child.relation.name) ?? []) index(child, row);
    }
  };
  if (stored) index(root, stored);

  let count = 0;
  const copy = (node: AggregateNode, draft: Draft): Draft => {
    const fresh: Draft = { ...newDraft(node, node.parent ? `new${++count}` : ""), deliberate: true };
    for (const input of typedInputs(node)) {
      // A copy keeps the original's values, and takes no defaults or suggestions.
      if (isFilledIn(input)) (fresh.prefills ??= new Map()).set(input.name, { source: "" });
      // A copy gets its own times and UUID, unless the user typed them.
      const { default: fallback, onUpdate, upload } = input.fields[0];
      if ((onUpdate || (fallback?.kind === "computed" && fallback.by === "regraft")) && !isChanged(draft, input)) {
        continue;
      }
      const file = input.writeOnly ? undefined : entities.get(`${node.path}/${draft.base?.key}`)?.values[input.name];
      const kept = file instanceof Uint8Array ? uploadText(Buffer.from(file)) : "";
      // Empty bytes that are shown as text look like NULL.
      const isUnshown = (isOpaque(input) && !upload) || (file instanceof Uint8Array && file.length === 0);
      // The copy shares a file that lies outside the database, since Regraft never removes a saved one.
      const path = upload && !isChanged(draft, input) ? draft.texts.get(input.name) : undefined;
      if (path) (fresh.paths ??= new Map()).set(input.name, path);
      fresh.texts.set(input.name, isUnshown && !isChanged(draft, input) ? kept : (draft.texts.get(input.name) ?? ""));
      const blank = findBlankToCopy(draft, input);
      if (blank) (fresh.blanks ??= new Map()).set(input.name, blank);
    }
    // Do not copy one-to-many links, because that would take their rows away from the original.
    for (const link of node.links.filter((each) => !isOneToMany(each) && !each.relation.readOnly)) {
      fresh.links.set(link.name, [...(draft.links.get(link.name) ?? [])]);
    }
    for (const child of node.children) {
      const rows = rowsOf(draft, child).filter((row) => !row.removed && !isBlank(child, row));
      fresh.children.set(
        child.relation.name,
        rows.map((row) => copy(child, row)),
      );
    }
    return fresh;
  };
  return copy(root, mine);
}

/** The blank that the original holds, where a new row would otherwise get another value. */
function findBlankToCopy(draft: Draft, input: Input): Blank | undefined {
  const { default: fallback } = input.fields[0];
  if (draft.texts.get(input.name) || isOpaque(input)) return undefined;
  const isEmpty = draft.base?.empty.includes(input.name) || !input.optional;
  const held = draft.blanks?.get(input.name) ?? (isEmpty ? "empty" : "null");
  const matters = held === "empty" || fallback?.kind === "literal";
  return matters && listBlanks(input, true).includes(held) ? held : undefined;
}
