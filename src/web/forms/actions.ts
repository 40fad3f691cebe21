// The form buttons that work without JavaScript: add a row, move a row up or down, or return to a control.

import { type Draft, rowsOf } from "../../merge/draft.js";
import { reservedControls, segmentsOf } from "./control-names.js";
import type { DraftTree } from "./draft-tree.js";

/** `live`, `draft` and `choices` come from the script, and are answered with data in place of a page. */
export type Verb = "add" | "up" | "down" | "show" | "restore" | "discard" | "live" | "draft" | "choices";

/** The value of the button that lists what a save would write. */
export const reviewAction = "review:";

/** The value of the button that shows, for each control, what leaving it blank stores. */
export const blanksAction = "blanks:";

/** The value of the button that brings suggestions and totals up to date without script. */
export const refreshAction = "refresh:";

/** The control to focus when the form is shown again. Without a subject, it is the row's first control. */
export interface Focus {
  readonly draft: Draft;
  readonly subject?: string;
}

/** Builds a button's value. `target` names a collection to add to, a row to move, or a control to return to. */
export function formatAction(verb: Verb, target: string): string {
  return `${verb}:${target}`;
}

/** Returns the target of the post's action, if that has this verb. */
export function readAction(formData: URLSearchParams, verb: Verb): string | undefined {
  const action = formData.get(reservedControls.action);
  return action?.startsWith(`${verb}:`) ? action.slice(verb.length + 1) : undefined;
}

export function isFromScript(formData: URLSearchParams): boolean {
  return (["live", "draft", "choices"] as const).some((verb) => readAction(formData, verb) !== undefined);
}

/** Applies a button's action to the draft, as the client script would have done in the page. */
export function performAction(tree: DraftTree, action: string): Focus | undefined {
  if (!/^(add|up|down|show|blanks):/.test(action)) return undefined;
  if (action === blanksAction) {
    tree.root.draft.blanks ??= new Map();
    return undefined;
  }
  const colon = action.indexOf(":");
  const verb = action.slice(0, colon);
  const segments = segmentsOf(action.slice(colon + 1));
  if (verb === "up" || verb === "down") return moveRow(tree, segments, verb === "up" ? -1 : 1);
  const subject = segments.pop();
  const place = tree.find(segments);
  const child = place?.node.children.find(({ relation }) => relation.name === subject);
  if (!place || !child || verb !== "add") return place && { draft: place.draft, subject };
  // Adding to a one-to-one replaces what is there.
  if (!child.relation.isList) for (const row of rowsOf(place.draft, child)) row.removed = true;
  return { draft: tree.add(place.draft, child) };
}

function moveRow(tree: DraftTree, segments: readonly string[], step: number): Focus | undefined {
  const row = tree.find(segments);
  if (!row?.node.position) return undefined;
  const siblings = tree.siblingsOf(row);
  const from = siblings.indexOf(row.draft);
  if (siblings[from + step]) siblings.splice(from + step, 0, ...siblings.splice(from, 1));
  return { draft: row.draft };
}
