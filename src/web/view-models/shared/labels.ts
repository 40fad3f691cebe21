import type { Difference } from "../../../merge/difference.js";
import { type Draft, walk } from "../../../merge/draft.js";
import type { AggregateNode, Model, Relation } from "../../../schema/model.js";
import { type Picker, pickersOf } from "../../../schema/pickers.js";
import { keyOf } from "../../../schema/row-key.js";
import { fullTitleOf } from "../../../schema/titles.js";
import { splitKey } from "../../../schema/key-text.js";
import type { Values } from "../../../column-types/value.js";
import { type Translate } from "../../i18n/translate.js";

/** A row of another table, as a picker offers it. */
export interface Choice {
  readonly value: string;
  readonly label: string;
  readonly key: string;
}

/** The rows that a page names, by relation and by the text that stands for each. */
export type Labels = ReadonlyMap<Relation, ReadonlyMap<string, Choice>>;

/** The texts that a page needs labels for. They are gathered first, and then fetched with one query per picker. */
export class LabelBatch {
  readonly byRelation = new Map<Relation, { picker: Picker; texts: Set<string> }>();
  private readonly pickers = new Map<AggregateNode, Picker[]>();

  add(node: AggregateNode, name: string, texts: Iterable<string | undefined>): this {
    const picker = this.pickersOf(node).find((each) => each.name === name);
    if (!picker) return this;
    const entry = this.byRelation.get(picker.relation) ?? { picker, texts: new Set<string>() };
    this.byRelation.set(picker.relation, entry);
    for (const text of texts) if (text) entry.texts.add(text);
    return this;
  }

  addRow(
    node: AggregateNode,
    row: { texts: ReadonlyMap<string, string>; links?: ReadonlyMap<string, readonly string[]> },
  ): this {
    for (const { name } of this.pickersOf(node)) this.add(node, name, row.links?.get(name) ?? [row.texts.get(name)]);
    return this;
  }

  addDraft(root: AggregateNode, mine: Draft): this {
    walk(root, mine, (node, draft) => {
      this.addRow(node, draft);
      if (draft.base) this.addRow(node, draft.base);
    });
    return this;
  }

  addDifferences(differences: readonly Difference[]): this {
    for (const difference of differences) {
      const { node } = difference;
      this.addRow(node, { texts: difference.row.texts });
      if (difference.kind === "field") this.add(node, difference.name, [difference.from]);
      if (difference.kind === "links") {
        this.add(node, difference.link.name, [...difference.added, ...difference.removed]);
      }
    }
    return this;
  }

  private pickersOf(node: AggregateNode): Picker[] {
    const pickers = this.pickers.get(node) ?? pickersOf(node);
    this.pickers.set(node, pickers);
    return pickers;
  }
}

export function choiceOf(t: Translate, picker: Picker, row: Values): Choice {
  const { target } = picker;
  const key = keyOf(target.key, row);
  return { value: picker.textFor(row), key, label: titleOfValues(target, row) || keyedName(t, target, key) };
}

/** What the script needs of the choices that can be picked. */
export function toOptions(choices: readonly Choice[]): Pick<Choice, "value" | "label">[] {
  return choices.filter(({ value }) => value !== "").map(({ value, label }) => ({ value, label }));
}

/** Appends the key to duplicate labels, so that the user can pick the right record. */
export function disambiguateLabels(choices: readonly Choice[]): Choice[] {
  const counts = new Map<string, number>();
  for (const { label } of choices) counts.set(label, (counts.get(label) ?? 0) + 1);
  return choices.map((choice) =>
    counts.get(choice.label) === 1 ? choice : { ...choice, label: `${choice.label} (${keyText(choice.key)})` },
  );
}

export function titleOfTexts(model: Model, texts: ReadonlyMap<string, string>): string {
  return clip(
    fullTitleOf(model, ({ name }) => texts.get(name) ?? ""),
    80,
  );
}

export function titleOfValues(model: Model, values: Values): string {
  return clip(
    fullTitleOf(model, ({ name, typed }) => typed.show(values[name] ?? null)),
    80,
  );
}

export function keyedName(t: Translate, model: Model, key: string): string {
  return t("record.keyed", { model: model.label, key: keyText(key) });
}

/** A record as a sentence names it: order “SO-1001”, or order 10248. */
export function recordName(t: Translate, model: Model, title: string, key: string): string {
  const label = t.inSentence(model.label);
  return title ? t("record.titled", { model: label, title }) : t("record.keyed", { model: label, key: keyText(key) });
}

export function keyText(key: string): string {
  return splitKey(key)?.join(", ") ?? key;
}

export function clip(text: string, length: number): string {
  return text.length <= length ? text : `${text.slice(0, length - 1).replace(/\p{Cs}$/u, "")}…`;
}

/** Puts "Week 9" before "Week 10". */
export const labelOrder = new Intl.Collator(undefined, { numeric: true });
