import { type Blank, isBlankText, sameText } from "../schema/inputs.js";
import type { AggregateNode, Input, OwnedNode } from "../schema/model.js";
import type { Values } from "../column-types/value.js";
import type { Snapshot } from "./snapshot.js";
import { toMap } from "../util/to-map.js";

/** A row as the user wants it. The draft of the root is "mine". */
export interface Draft {
  /** Identifies the row among its siblings in a form. */
  id: string;
  /** The row as it was when the form was opened. Absent for a new row. */
  readonly base?: Snapshot;
  readonly texts: Map<string, string>;
  /** What each blank input stands for, where the user chose that. Present once the form shows those choices. */
  blanks?: Map<string, Blank>;
  /** The inputs whose texts come from a program and not from a browser, so that their line ends count. */
  verbatim?: Set<string>;
  readonly children: Map<string, Draft[]>;
  readonly links: Map<string, string[]>;
  removed: boolean;
  /** True when a program asked for this row, so it is saved even if blank, unlike an unused row of a form. */
  readonly deliberate?: boolean;
  /** An explicit key for a new row, used in place of a generated one. */
  ownKey?: Values;
  /** The state of each input that has a default or a suggestion, by name. */
  prefills?: Map<string, Prefill>;
  /** The fields and references that are not visible. What was typed into them is kept, but not saved. */
  invisible?: Set<string>;
  /** Suggested values for the fields that the user cannot change. */
  supplied?: Values;
  /** Where the file of each `upload` input has been stored. Only the server sets this. */
  paths?: Map<string, string>;
}

export interface Prefill {
  /** A hash of the values that the text was worked out from. Empty if it must be worked out again. */
  readonly source: string;
  /** The text that the form put into the control. Absent once the user has typed over it. */
  readonly text?: string;
}

/** Creates a draft that equals `base`, with nothing changed yet. */
export function createDraft(node: AggregateNode, base: Snapshot): Draft {
  const children = toMap(node.children, (child) => {
    const rows = base.children.get(child.relation.name) ?? [];
    return [child.relation.name, rows.map((row) => createDraft(child, row))];
  });
  return {
    id: `k${base.key}`,
    base,
    texts: new Map(base.texts),
    children,
    links: toMap(node.links, (link) => [link.name, [...(base.links.get(link.name) ?? [])]]),
    removed: false,
  };
}

export function newDraft(node: AggregateNode, id: string): Draft {
  return {
    id,
    texts: new Map(node.inputs.map((input) => [input.name, startingText(input)])),
    children: toMap(node.children, (child) => [child.relation.name, []]),
    links: toMap(node.links, (link) => [link.name, []]),
    removed: false,
  };
}

/** A required Boolean is shown as a checkbox, which has no blank state that could mean "use the default". */
export function isCheckbox(input: Input): boolean {
  return input.fields[0].type.control === "checkbox" && !input.optional && !input.reference && !input.writeOnly;
}

/** A list of enum values is shown as one checkbox per value. */
export function isCheckboxList({ fields: [{ type }], writeOnly }: Input): boolean {
  return type.control === "checkboxes" && !writeOnly;
}

export function isUpload(input: Input): boolean {
  const [{ widget, upload }] = input.fields;
  return widget === "file" || upload !== undefined;
}

/** Whether the input is a file or a secret. Forms never hold their values, so an empty control means "unchanged". */
export function isOpaque(input: Input): boolean {
  return isUpload(input) || !!input.writeOnly;
}

export function startingText(input: Input): string {
  const fallback = input.fields[0].default;
  if (isCheckboxList(input) && fallback?.kind === "literal") return input.codec.show(fallback.value);
  if (!isCheckbox(input)) return "";
  return String(
    fallback?.kind === "literal" && (fallback.value === true || input.codec.show(fallback.value) === "true"),
  );
}

export function rowsOf(draft: Draft, child: OwnedNode): Draft[] {
  return draft.children.get(child.relation.name) ?? [];
}

/** Whether the posted text differs from what a browser would post for base. */
export function isChanged(draft: Draft, input: Input): boolean {
  const [mine, base] = [draft.texts.get(input.name) ?? "", draft.base?.texts.get(input.name) ?? ""];
  return draft.verbatim?.has(input.name) ? mine !== base : !sameText(input, mine, base);
}

/** Whether the input still holds the default or the suggestion that the form put there. */
export function isPrefilled(draft: Draft, input: Input): boolean {
  const text = draft.prefills?.get(input.name)?.text;
  return text !== undefined && sameText(input, draft.texts.get(input.name) ?? "", text);
}

/** The user's choice for a blank input, unless the row had that already. */
export function chosenBlank(draft: Draft, { name }: Input): Blank | undefined {
  const chosen = draft.texts.get(name) ? undefined : draft.blanks?.get(name);
  const wasBlank = draft.base?.texts.get(name) === "";
  return wasBlank && chosen === (draft.base.empty.includes(name) ? "empty" : "null") ? undefined : chosen;
}

/** The inputs that a user fills in. The position field is excluded, because moving rows sets it. */
export function typedInputs(node: AggregateNode): Input[] {
  return node.inputs.filter((input) => !input.readOnly && input.fields[0] !== node.position);
}

/** Whether the draft is a new row that the user left untouched. */
export function isBlank(node: AggregateNode, draft: Draft): boolean {
  const untouched = (input: Input): boolean => {
    const text = draft.texts.get(input.name) ?? "";
    return isBlankText(input, text) || isPrefilled(draft, input) || sameText(input, text, startingText(input));
  };
  return (
    !draft.base &&
    !draft.deliberate &&
    typedInputs(node).every(untouched) &&
    [...draft.links.values()].every((keys) => keys.length === 0) &&
    node.children.every((child) => rowsOf(draft, child).every((row) => isBlank(child, row)))
  );
}

/** Visits a draft and every row under it, parents first. */
export function walk(
  node: AggregateNode,
  draft: Draft,
  visit: (node: AggregateNode, draft: Draft, parent?: Draft) => void,
  parent?: Draft,
): void {
  visit(node, draft, parent);
  for (const child of node.children) for (const row of rowsOf(draft, child)) walk(child, row, visit, draft);
}
