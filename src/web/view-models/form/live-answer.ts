import { type Draft, isPrefilled, rowsOf } from "../../../merge/draft.js";
import { type Settable, listSettables } from "../../../schema/inputs.js";
import type { AggregateNode } from "../../../schema/model.js";
import { controlName, rowPrefix } from "../../forms/control-names.js";
import { type Column, shownColumnsOf } from "../shared/display.js";
import { type Choice, toOptions } from "../shared/labels.js";
import type { RowPlace } from "./controls.js";
import { fixedControl } from "./field-controls.js";
import type { FormContext } from "./form-data.js";
import { computeCell, hasPreview, isLiveColumn, prefillControl, renderPreview } from "./live-controls.js";

type ByControl<Item> = Record<string, Item>;

/** What the script needs to bring a form up to date, by control name. `public/scripts/live.js` applies it. */
export interface LiveAnswer {
  /** The texts of read-only values. */
  readonly texts: ByControl<string>;
  /** The defaults and suggestions. `text` is absent where the user has typed over one. */
  readonly fills: ByControl<{ text?: string; label?: string; prefill: { name: string; value: string } }>;
  readonly visible: ByControl<boolean>;
  /** Sanitized markup. */
  readonly previews: ByControl<string>;
  /** For each picker, an index into `lists`, since many rows share a list. */
  readonly options: ByControl<number>;
  readonly lists: Pick<Choice, "value" | "label">[][];
}

export function liveAnswer(context: FormContext, root: AggregateNode, mine: Draft): LiveAnswer {
  const answer: LiveAnswer = { texts: {}, fills: {}, visible: {}, previews: {}, options: {}, lists: [] };
  const lists = new Map<readonly Choice[], number>();
  const levels = new Map<AggregateNode, { columns: Column[]; optional: Settable[] }>();
  for (const place of listPlaces({ node: root, draft: mine, prefix: "" })) {
    const { node, draft, prefix } = place;
    if (!levels.has(node)) {
      const isReadOnly = ({ name }: Column): boolean =>
        !node.inputs.some((each) => each.name === name && !each.readOnly);
      const columns = shownColumnsOf(node).filter((column) => isLiveColumn(column) && isReadOnly(column));
      levels.set(node, {
        columns,
        optional: listSettables(node, "visible").filter(({ fields }) => !fields[0]!.hidden),
      });
    }
    const { columns, optional } = levels.get(node)!;
    for (const column of columns) {
      const control = fixedControl(context, place, column);
      if (control.kind === "fixed") answer.texts[control.name] = control.cell.text;
    }
    for (const column of node.model.computed) {
      answer.texts[controlName(prefix, column.name)] = computeCell(context, draft, column).text;
    }
    for (const { name, fields } of node.inputs.filter((input) => hasPreview(input.fields[0]))) {
      answer.previews[controlName(prefix, name)] = renderPreview(fields[0], draft.texts.get(name) ?? "");
    }
    for (const { name } of optional) answer.visible[controlName(prefix, name)] = !draft.invisible?.has(name);
    for (const input of draft.prefills ? node.inputs.filter(({ name }) => draft.prefills!.has(name)) : []) {
      const { name, reference } = input;
      const text = isPrefilled(draft, input) ? draft.texts.get(name) : undefined;
      const label = reference && context.labels.get(reference)?.get(text ?? "")?.label;
      answer.fills[controlName(prefix, name)] = { text, label, prefill: prefillControl(place, name)! };
    }
    for (const [name, choices] of context.narrowed?.get(draft) ?? []) {
      if (!lists.has(choices)) lists.set(choices, answer.lists.push(toOptions(choices)) - 1);
      answer.options[controlName(prefix, name)] = lists.get(choices)!;
    }
  }
  return answer;
}

/** Lists a row and all the rows under it, with the names that their controls start with. */
export function listPlaces(place: RowPlace): RowPlace[] {
  const { node, draft, prefix } = place;
  const below = node.children.flatMap((child) =>
    rowsOf(draft, child).flatMap((row) =>
      listPlaces({ node: child, draft: row, prefix: rowPrefix(prefix, child.relation.name, row.id) }),
    ),
  );
  return [place, ...below];
}
