import { isBlankText, sameText } from "../schema/inputs.js";
import type { AggregateNode, Input, OwnedNode } from "../schema/model.js";
import type { Values } from "../column-types/value.js";
import type { Snapshot } from "./snapshot.js";

/** A row as the user wants it. The draft of the root is "mine". */
export interface Draft {
  /** Names the row among its siblings in a form. */
  id: string;
  /** Absent for a new row. */
  readonly base?: Snapshot;
  readonly texts: Map<string, string>;
  readonly children: Map<string, Draft[]>;
  readonly links: Map<string, string[]>;
  removed: boolean;
  /** A program asked for this row, so it is not taken for a blank one that a form left over. */
  readonly deliberate?: boolean;
  /** The key that a new row brings along, where one would otherwise be generated. */
  ownKey?: Values;
}

/** The draft in which nothing has been changed yet. */
export function createDraft(node: AggregateNode, base: Snapshot): Draft {
  const children = node.children.map((child) => {
    const rows = base.children.get(child.relation.name) ?? [];
    return [child.relation.name, rows.map((row) => createDraft(child, row))] as const;
  });
  return {
    id: `k${base.key}`,
    base,
    texts: new Map(base.texts),
    children: new Map(children),
    links: new Map(node.links.map((link) => [link.name, [...(base.links.get(link.name) ?? [])]])),
    removed: false,
  };
}

export function newDraft(node: AggregateNode, id: string): Draft {
  return {
    id,
    texts: new Map(node.inputs.map((input) => [input.name, startingText(input)])),
    children: new Map(node.children.map((child) => [child.relation.name, []])),
    links: new Map(node.links.map((link) => [link.name, []])),
    removed: false,
  };
}

/** A required Boolean is a tick box, which has no blank state to leave to the default. */
export function isCheckbox(input: Input): boolean {
  return input.fields[0].type.kind === "boolean" && !input.optional && !input.reference && !input.writeOnly;
}

/** A list of enum members has a tick box for each. */
export function isCheckboxList({ fields: [{ type }], writeOnly }: Input): boolean {
  return type.kind === "list" && type.item.kind === "enum" && !writeOnly;
}

export function isUpload(input: Input): boolean {
  return input.fields[0].widget === "file";
}

/** A form does not hold the value of a file or a secret, so a control that is left empty means "as it is". */
export function isOpaque(input: Input): boolean {
  return isUpload(input) || !!input.writeOnly;
}

function startingText(input: Input): string {
  const fallback = input.fields[0].default;
  if (isCheckboxList(input) && fallback?.kind === "literal") return input.codec.show(fallback.value);
  if (!isCheckbox(input)) return "";
  return String(fallback?.kind === "literal" && fallback.value === true);
}

export function rowsOf(draft: Draft, child: OwnedNode): Draft[] {
  return draft.children.get(child.relation.name) ?? [];
}

/** Whether the posted text differs from what a browser would post for base. */
export function isChanged(draft: Draft, input: Input): boolean {
  return !sameText(input, draft.texts.get(input.name) ?? "", draft.base?.texts.get(input.name) ?? "");
}

/** The inputs that a user fills in. The position is set by moving rows. */
export function typedInputs(node: AggregateNode): Input[] {
  return node.inputs.filter((input) => !input.readOnly && input.fields[0] !== node.position);
}

/** A new row that nobody typed in. */
export function isBlank(node: AggregateNode, draft: Draft): boolean {
  const untouched = (input: Input): boolean => {
    const text = draft.texts.get(input.name) ?? "";
    return isBlankText(input, text) || sameText(input, text, startingText(input));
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
