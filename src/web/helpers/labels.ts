// Loads the labels of referenced records, and the options of pickers.

import type { Searches } from "../forms/bind.js";
import { type Draft, walk } from "../../merge/draft.js";
import type { UserContext } from "../http/user-context.js";
import { HttpError } from "../http/http-error.js";
import { type AggregateNode, type Relation, nodesOf } from "../../schema/model.js";
import { type Picker, pickersOf } from "../../schema/pickers.js";
import { secondsFor } from "../../options/limits.js";
import type { PickerData } from "../view-models/form/form-data.js";
import {
  type Choice,
  type Labels,
  type LabelBatch,
  choiceOf,
  labelOrder,
  disambiguateLabels,
} from "../view-models/shared/labels.js";

/** A table up to this size is listed in its pickers. A larger one is searched. */
const maxListedRows = 200;
/** A small table is searched too, once all its pickers together would hold more options than this. */
const maxOptions = 5000;
const maxMatches = 20;
const maxSearches = 20;

/** Loads the labels in a batch, with one query for each picker however many rows use it. */
export async function labelsFor(
  { site, actor, context }: Pick<UserContext, "site" | "actor" | "context">,
  labelBatch: LabelBatch,
  known: ReadonlyMap<Relation, readonly Choice[]> = new Map(),
): Promise<Labels> {
  const labels = new Map<Relation, Map<string, Choice>>();
  for (const [relation, choices] of known) labels.set(relation, byValue(choices));
  for (const [relation, { picker, texts }] of labelBatch.byRelation) {
    // A soft-deleted record is not among a picker's options, so its label still has to be fetched.
    const offered = labels.get(relation);
    if (offered && !picker.target.softDelete) continue;
    const values = [...texts]
      .filter((text) => !offered?.has(text))
      .map((text) => picker.valuesFor(text))
      .filter((each) => each !== undefined);
    const rows = await site.repository.find(actor, picker.target, picker.by, values);
    labels.set(
      relation,
      byValue([...(offered?.values() ?? []), ...rows.map((row) => choiceOf(context.t, picker, row))]),
    );
  }
  return labels;
}

export async function search({ site, actor, context }: UserContext, picker: Picker, text: string): Promise<Choice[]> {
  const rows = await site.repository.withTimeLimit(secondsFor.matches, (repository) =>
    repository.choices(actor, picker.target, picker.by, text, maxMatches),
  );
  if (!rows) throw new HttpError(503);
  return disambiguateLabels(rows.map((row) => choiceOf(context.t, picker, row)));
}

export async function pickerDataFor(
  ctx: UserContext,
  root: AggregateNode,
  mine: Draft,
  labelBatch: LabelBatch,
  searches: Searches,
): Promise<PickerData> {
  const rowCounts = new Map<AggregateNode, number>();
  const asked: [Draft, Picker, string][] = [];
  walk(root, mine, (node, draft) => {
    rowCounts.set(node, (rowCounts.get(node) ?? 0) + 1);
    for (const [name, text] of searches.get(draft) ?? []) {
      for (const picker of pickersOf(node)) if (picker.name === name) asked.push([draft, picker, text]);
    }
  });
  const small = new Map<Relation, Choice[]>();
  const offers = new Map<Relation, Choice[]>();
  for (const node of nodesOf(root)) {
    for (const picker of pickersOf(node)) {
      const input = node.inputs.find(({ name }) => name === picker.name);
      if (input?.readOnly || input?.fields.some(({ widget }) => widget === "search")) continue;
      const rows = await ctx.site.repository.allChoices(ctx.actor, picker.target, picker.by, maxListedRows);
      if (!rows) continue;
      const choices = rows.map((row) => choiceOf(ctx.context.t, picker, row));
      small.set(picker.relation, disambiguateLabels(choices.filter(({ value }) => value !== "")).sort(byLabel));
      if (choices.length * (rowCounts.get(node) ?? 0) <= maxOptions) {
        offers.set(picker.relation, small.get(picker.relation) ?? []);
      }
    }
  }
  const found = new Map<Draft, Map<string, { search: string; choices: Choice[] }>>();
  for (const [draft, picker, text] of asked.slice(0, maxSearches)) {
    const own = found.get(draft) ?? new Map<string, { search: string; choices: Choice[] }>();
    found.set(draft, own.set(picker.name, { search: text, choices: await search(ctx, picker, text) }));
  }
  return { labels: await labelsFor(ctx, labelBatch, small), offers, found };
}

function byValue(choices: readonly Choice[]): Map<string, Choice> {
  return new Map(choices.map((choice) => [choice.value, choice]));
}

function byLabel(a: Choice, b: Choice): number {
  return labelOrder.compare(a.label, b.label);
}
