// Loads the options of a form's pickers.
import type { Where } from "../../database/client/client.js";
import { type Draft, isChanged, walk } from "../../merge/draft.js";
import { secondsFor } from "../../options/limits.js";
import { fingerprintFilter, fixedFilterOf } from "../../save/records/row-functions.js";
import { type AggregateNode, type Relation, nodesOf } from "../../schema/model.js";
import { type Picker, pickersOf } from "../../schema/pickers.js";
import { addTo } from "../../util/add-to.js";
import type { Searches } from "../forms/bind.js";
import { HttpError } from "../http/http-error.js";
import type { UserContext } from "../http/user-context.js";
import { type LiveData, type PickerData, noLiveData } from "../view-models/form/form-data.js";
import {
  type Choice,
  type LabelBatch,
  choiceOf,
  disambiguateLabels,
  labelOrder,
} from "../view-models/shared/labels.js";
import { labelsFor } from "./labels.js";

/** A table up to this size is listed in its pickers. A larger one is searched. */
const maxListedRows = 200;
/** A small table is searched too, once all its pickers together would hold more options than this. */
const maxOptions = 5000;
const maxMatches = 20;
/** The most queries for the searches of one post, and for the different filters of one picker's rows. */
const maxQueries = 20;

export async function search(
  { site, actor, context }: UserContext,
  picker: Picker,
  text: string,
  filter?: Where,
): Promise<Choice[]> {
  const rows = await site.repository.withTimeLimit(secondsFor.matches, (repository) =>
    repository.choices(actor, picker.target, picker.by, text, maxMatches, filter),
  );
  if (!rows) throw new HttpError(503);
  return disambiguateLabels(rows.map((row) => choiceOf(context.t, picker, row)));
}

/** The filter of one row's picker. */
export function filterOf(live: LiveData, draft: Draft, picker: Picker): Where | undefined {
  return live.rows.get(draft)?.filters.get(picker.name) ?? fixedFilterOf(picker);
}

export async function pickerDataFor(
  ctx: UserContext,
  root: AggregateNode,
  mine: Draft,
  labelBatch: LabelBatch,
  searches: Searches,
  live = noLiveData,
): Promise<PickerData> {
  const drafts = listDrafts(root, mine, live);
  const small = new Map<Relation, Choice[]>();
  const offers = new Map<Relation, Choice[]>();
  const narrowed: Narrowed = new Map();
  for (const node of nodesOf(root)) {
    const rows = drafts.get(node) ?? [];
    for (const picker of pickersOf(node)) {
      if (node.inputs.some(({ name, readOnly }) => name === picker.name && readOnly)) continue;
      const choices = await listChoices(ctx, node, picker, fixedFilterOf(picker));
      const isListed = !!choices && choices.length * (rows.length - Number(live.templates.has(node))) <= maxOptions;
      if (choices) small.set(picker.relation, choices);
      if (isListed) offers.set(picker.relation, choices);
      await loadNarrowed(picker, rows, live, narrowed, async (filter) =>
        isListed ? listChoices(ctx, node, picker, filter) : search(ctx, picker, "", filter).catch(ignoreTimeout),
      );
    }
  }
  const found = await runSearches(ctx, root, mine, searches, live);
  return { labels: await labelsFor(ctx, labelBatch, small), offers, narrowed, found };
}

/** Loads the options of the listed pickers whose `where` is a function. */
export async function listNarrowedChoices(
  ctx: UserContext,
  root: AggregateNode,
  mine: Draft,
  live: LiveData,
): Promise<PickerData["narrowed"]> {
  const narrowed: Narrowed = new Map();
  for (const [node, rows] of listDrafts(root, mine, live)) {
    for (const picker of pickersOf(node).filter(({ relation }) => typeof relation.where === "function")) {
      const isListed =
        node.inputs.some(({ reference }) => reference === picker.relation) && (await listChoices(ctx, node, picker));
      if (isListed) {
        await loadNarrowed(picker, rows, live, narrowed, (filter) => listChoices(ctx, node, picker, filter));
      }
    }
  }
  return narrowed;
}

type Narrowed = Map<Draft, Map<string, readonly Choice[]>>;

/** Loads one list for each different filter. If there are many, the rows that the user works on come first. */
async function loadNarrowed(
  { name, relation }: Picker,
  rows: readonly Draft[],
  live: LiveData,
  narrowed: Narrowed,
  load: (filter: Where | undefined) => Promise<Choice[] | undefined>,
): Promise<void> {
  if (typeof relation.where !== "function") return;
  const lists = new Map<string, Choice[] | undefined>();
  for (const draft of rows) {
    const filters = live.rows.get(draft)?.filters;
    if (!filters) continue;
    const id = fingerprintFilter(filters.get(name));
    if (!lists.has(id) && lists.size < maxQueries) lists.set(id, await load(filters.get(name)));
    const choices = lists.get(id);
    if (choices) narrowed.set(draft, (narrowed.get(draft) ?? new Map<string, readonly Choice[]>()).set(name, choices));
  }
}

/** Lists the rows of each level, the new and the edited ones first. */
function listDrafts(root: AggregateNode, mine: Draft, { templates, rows }: LiveData): Map<AggregateNode, Draft[]> {
  const drafts = new Map([...templates].map(([node, draft]) => [node, [draft]]));
  const untouched: [AggregateNode, Draft][] = [];
  walk(root, mine, (node, draft) => {
    const hasFilters = !!rows.get(draft)?.filters.size;
    if (hasFilters && draft.base && !node.inputs.some((input) => isChanged(draft, input))) {
      untouched.push([node, draft]);
    } else addTo(drafts, node, draft);
  });
  for (const [node, draft] of untouched) addTo(drafts, node, draft);
  return drafts;
}

/** Undefined if the picker has too many records to list, or is to be searched anyway. */
async function listChoices(
  { site, actor, context }: UserContext,
  { inputs }: AggregateNode,
  picker: Picker,
  filter?: Where,
): Promise<Choice[] | undefined> {
  const input = inputs.find(({ name }) => name === picker.name);
  if (input?.fields.some(({ widget }) => widget === "search")) return undefined;
  const rows = await site.repository.allChoices(actor, picker.target, picker.by, maxListedRows, filter);
  const choices = rows?.map((row) => choiceOf(context.t, picker, row)).filter(({ value }) => value !== "");
  return choices && disambiguateLabels(choices).sort((a, b) => labelOrder.compare(a.label, b.label));
}

async function runSearches(
  ctx: UserContext,
  root: AggregateNode,
  mine: Draft,
  searches: Searches,
  live: LiveData,
): Promise<PickerData["found"]> {
  const asked: [Draft, Picker, string][] = [];
  walk(root, mine, (node, draft) => {
    for (const [name, text] of searches.get(draft) ?? []) {
      for (const picker of pickersOf(node)) if (picker.name === name) asked.push([draft, picker, text]);
    }
  });
  const found = new Map<Draft, Map<string, { search: string; choices: Choice[] }>>();
  for (const [draft, picker, text] of asked.slice(0, maxQueries)) {
    const own = found.get(draft) ?? new Map<string, { search: string; choices: Choice[] }>();
    const choices = await search(ctx, picker, text, filterOf(live, draft, picker));
    found.set(draft, own.set(picker.name, { search: text, choices }));
  }
  return found;
}

function ignoreTimeout(error: unknown): undefined {
  if (!(error instanceof HttpError)) throw error;
}
