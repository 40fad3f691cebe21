import {
  type Draft,
  createDraft,
  isCheckbox,
  isCheckboxList,
  isOpaque,
  newDraft,
  rowsOf,
  walk,
} from "../../merge/draft.js";
import type { Digest } from "../../merge/snapshot.js";
import type { Submission } from "../../merge/submission.js";
import type { AggregateNode, Input } from "../../schema/model.js";
import { addTo } from "../../util/add-to.js";
import { assertWithin } from "../../options/limits.js";
import { type Focus, performAction } from "./actions.js";
import { reservedControls, segmentsOf } from "./control-names.js";
import { DraftTree, type DraftLocation } from "./draft-tree.js";
import type { Envelope, Signer } from "./signer.js";
import { submissionToken } from "./token.js";
import { listBlanks } from "../../schema/inputs.js";
import { upgradeBase } from "./upgrade-base.js";
import { isFilledIn, parsePrefill } from "./prefills.js";

/** What was typed into the search boxes of pickers, by row and by input or link. */
export type Searches = ReadonlyMap<Draft, ReadonlyMap<string, string>>;

export interface BoundForm {
  readonly submission: Submission;
  readonly formId: string;
  /** False when the post only adds a row, moves one or searches, which are round trips when JavaScript is off. */
  readonly wantsSave: boolean;
  readonly searches: Searches;
  readonly focus?: Focus;
}

interface Binding {
  readonly signer: Signer;
  readonly ranks: Map<Draft, number>;
  readonly moves: [DraftLocation, string][];
  readonly searches: Map<Draft, Map<string, string>>;
  /** The link lists whose base keys have already been cleared to make way for the posted keys. */
  readonly posted: Set<string[]>;
  /** The checkbox lists that have already received a posted value, by row. */
  readonly ticked: Map<Draft, Input[]>;
}

/**
 * Applies the posted values on top of base. Each control name is resolved against the schema; unknown names are
 * ignored.
 */
export function bindForm(
  node: AggregateNode,
  envelope: Envelope,
  formData: URLSearchParams,
  signer: Signer,
): BoundForm {
  const mine = envelope.base ? createDraft(node, upgradeBase(node, envelope.base)) : newDraft(node, "");
  const tree = new DraftTree({ node, draft: mine });
  const binding: Binding = {
    signer,
    ranks: new Map(),
    moves: [],
    searches: new Map(),
    posted: new Set(),
    ticked: new Map(),
  };
  let [lastRow, place]: [string | undefined, DraftLocation | undefined] = [undefined, undefined];
  const withLocation = (name: string, use: (place: DraftLocation, name: string) => void): void => {
    const open = name.lastIndexOf("[");
    if (open < 0) return use(tree.root, name);
    // A row's controls are posted consecutively, so the row is looked up only once.
    const row = name.slice(0, open);
    if (row !== lastRow) {
      const segments = segmentsOf(row);
      [lastRow, place] = [row, segments.length > 0 && segments.length % 2 === 0 ? tree.find(segments) : undefined];
    }
    if (place && name.endsWith("]")) use(place, name.slice(open + 1, -1));
  };
  const filled = new Set(formData.has(reservedControls.present) ? formData.keys() : []);
  for (const [name, text] of formData) {
    if (name !== reservedControls.present) withLocation(name, (place, last) => bindControl(place, last, text, binding));
    else if (!filled.has(text)) withLocation(text, bindEmpty);
  }
  sortByRank(node, mine, binding.ranks);
  for (const [row, target] of binding.moves) {
    const parent = tree.find(segmentsOf(target));
    if (parent && parent.node === row.node.parent) tree.move(row, parent.draft);
  }
  const action = formData.get(reservedControls.action);
  const focus = action === null ? undefined : performAction(tree, action);
  const token = submissionToken(envelope.formId, node, mine, signer.digest);
  const submission = { node, mine, ...readDecisions(formData), token };
  // A post with a search is not a save, because Enter in a search box presses the first button, which is Save.
  const wantsSave = action === null && binding.searches.size === 0;
  return { submission, formId: envelope.formId, wantsSave, searches: binding.searches, focus };
}

/** Binds a delete confirmation: the root is marked as removed, and nothing else changes. */
export function bindRemoval(
  node: AggregateNode,
  envelope: Pick<Envelope, "formId" | "base">,
  formData: URLSearchParams,
  digest: Digest,
): Submission {
  const mine = envelope.base ? createDraft(node, upgradeBase(node, envelope.base)) : newDraft(node, "");
  mine.removed = true;
  return { node, mine, ...readDecisions(formData), token: submissionToken(envelope.formId, node, mine, digest) };
}

function bindControl(place: DraftLocation, name: string, text: string, binding: Binding): void {
  const { node, draft } = place;
  const keys = isLinkEditable(node, name) ? draft.links.get(name) : undefined;
  const input = findEditableInput(node, name);
  if (keys) {
    if (!binding.posted.has(keys)) keys.length = 0;
    binding.posted.add(keys);
    if (text !== "") assertWithin("newRows", keys.push(text));
  } else if (name === node.position?.name) {
    if (text.trim() !== "" && Number.isFinite(Number(text))) binding.ranks.set(draft, Number(text));
  } else if (input) {
    bindInput(draft, input, text, binding);
  } else if (name.startsWith(reservedControls.clearPrefix)) {
    const opaque = findEditableInput(node, name.slice(reservedControls.clearPrefix.length));
    if (opaque && isOpaque(opaque) && isOn(text)) draft.texts.set(opaque.name, "");
  } else if (name.startsWith(reservedControls.typedPrefix)) {
    const opaque = findEditableInput(node, name.slice(reservedControls.typedPrefix.length));
    if (opaque) bindEncrypted(draft, opaque, text, binding.signer);
  } else if (name.startsWith(reservedControls.blankPrefix)) {
    const chosenFor = findEditableInput(node, name.slice(reservedControls.blankPrefix.length));
    const blank = chosenFor && listBlanks(chosenFor, !draft.base).find((each) => each === text);
    draft.blanks ??= new Map();
    if (blank) draft.blanks.set(chosenFor.name, blank);
  } else if (name.startsWith(reservedControls.prefillPrefix)) {
    const prefilled = findEditableInput(node, name.slice(reservedControls.prefillPrefix.length));
    if (prefilled && isFilledIn(prefilled)) (draft.prefills ??= new Map()).set(prefilled.name, parsePrefill(text));
  } else if (name === reservedControls.remove && node.parent) {
    draft.removed = isOn(text);
  } else if (name === reservedControls.move && text !== "") {
    binding.moves.push([place, text]);
  } else if (name.startsWith(reservedControls.findPrefix) && text.trim() !== "") {
    assertWithin("search", text.length);
    const searches = binding.searches.get(draft) ?? new Map<string, string>();
    binding.searches.set(draft, searches.set(name.slice(reservedControls.findPrefix.length), text.trim()));
  }
}

function bindInput(draft: Draft, input: Input, text: string, { ticked }: Binding): void {
  if (isOpaque(input) && text.trim() === "") return;
  draft.paths?.delete(input.name);
  const more = isCheckboxList(input) && ticked.get(draft)?.includes(input);
  if (isCheckboxList(input) && !more) addTo(ticked, draft, input);
  draft.texts.set(input.name, more ? `${draft.texts.get(input.name)}\n${text}` : text);
}

function bindEncrypted(draft: Draft, { name, writeOnly, fields }: Input, text: string, signer: Signer): void {
  const plain = writeOnly || fields[0].upload ? signer.unlock(writeOnly ? "secret" : "path", text) : undefined;
  if (!plain) return;
  draft.texts.set(name, plain);
  if (!writeOnly) (draft.paths ??= new Map()).set(name, plain);
}

function findEditableInput(node: AggregateNode, name: string): Input | undefined {
  return node.inputs.find((input) => input.name === name && !input.readOnly);
}

function isLinkEditable({ links }: AggregateNode, name: string): boolean {
  return links.some((link) => link.name === name && !link.relation.readOnly);
}

function isOn(text: string): boolean {
  return text !== "" && text !== "off" && text !== "false";
}

/** Clears a control that was in the form but that the browser posted nothing for, such as an unchecked checkbox. */
function bindEmpty({ node, draft }: DraftLocation, name: string): void {
  const input = findEditableInput(node, name);
  if (isLinkEditable(node, name)) draft.links.set(name, []);
  else if (input && isCheckbox(input)) draft.texts.set(name, "false");
  else if (input && isCheckboxList(input)) draft.texts.set(name, "");
}

/**
 * Sorts ordered collections by their posted numbers, which start at 1. A stored row without a number keeps its
 * position; a new one goes last.
 */
function sortByRank(root: AggregateNode, mine: Draft, ranks: ReadonlyMap<Draft, number>): void {
  walk(root, mine, (node, draft) => {
    for (const child of node.children.filter(({ position }) => position)) {
      const rows = rowsOf(draft, child);
      const rankOf = new Map(
        rows.map((row, index) => [row, ranks.get(row) ?? (row.base ? index + 1 : Number.MAX_VALUE)]),
      );
      rows.sort((a, b) => (rankOf.get(a) ?? 0) - (rankOf.get(b) ?? 0));
    }
  });
}

/** The user's answers to conflicts, and the hash of the delete impact that they confirmed. */
function readDecisions(formData: URLSearchParams): Pick<Submission, "answers" | "confirmed"> {
  return { answers: readAnswers(formData), confirmed: formData.get(reservedControls.confirm) ?? undefined };
}

export function readAnswers(formData: URLSearchParams): Map<string, string> {
  const answers = new Map<string, string>();
  formData.forEach((answer, name) => {
    if (name.startsWith(reservedControls.answerPrefix)) {
      answers.set(name.slice(reservedControls.answerPrefix.length), answer);
    }
  });
  return answers;
}
