import { valueAt } from "../../column-types/value.js";
import { type Draft, isChanged, newDraft } from "../../merge/draft.js";
import { deriveRow } from "../../save/derived/derive-row.js";
import { hasDerivedFields } from "../../save/derived/owners.js";
import { hidesOwnedRows } from "../../save/out-of-scope-rows.js";
import type { LinkedRow } from "../../save/records/linked-row.js";
import { RecordReader } from "../../save/records/record-reader.js";
import { RowFunctions } from "../../save/records/row-functions.js";
import { UserCodeError } from "../../save/user-code/run.js";
import { type Settable, listSettables } from "../../schema/inputs.js";
import { type AggregateNode, type Computed, type Field, type Relation, isOwned, nodesOf } from "../../schema/model.js";
import { type Picker, pickersOf } from "../../schema/pickers.js";
import { whereNone } from "../../access/scope.js";
import type { UserContext } from "../http/user-context.js";
import { type LiveData, type LiveRow, noLiveData } from "../view-models/form/form-data.js";
import { isLive } from "../view-models/form/live-controls.js";
import { failed, withheld } from "../view-models/shared/computed.js";
import { type FormRow, FormRows, readInput } from "./form-rows.js";
import { Suggestions } from "./suggestions.js";
import type { ValidationIssue } from "../../save/validation/issue.js";

/** Suggestions can depend on each other, so they are repeated until nothing changes. This limit ends a cycle. */
const maxPasses = 6;

/**
 * Fills in a draft's defaults and suggestions, and marks its invisible fields. A save does this, and so does a page.
 * Returns an issue for each field that the user must check, because its suggestion is withheld.
 */
export async function completeDraft(ctx: UserContext, root: AggregateNode, mine: Draft): Promise<ValidationIssue[]> {
  if (!nodesOf(root).some((node) => listSettables(node, "initial", "suggest", "visible").length > 0)) return [];
  const { unfilled } = await new LiveForm(ctx, root, mine, false).complete();
  return [...unfilled].flatMap(([draft, names]) =>
    [...names]
      .filter((name) => !draft.invisible?.has(name))
      .map((subject) => ({ problem: { code: "notSuggested" }, draft, subject })),
  );
}

/** Completes the draft, and works out all else that the form shows. `withTemplates` adds a blank row for each level. */
export async function evaluateForm(
  ctx: UserContext,
  root: AggregateNode,
  mine: Draft,
  withTemplates: boolean,
): Promise<LiveData> {
  if (!isLive(root)) return noLiveData;
  const form = new LiveForm(ctx, root, mine, withTemplates);
  await form.complete();
  return form.describe();
}

interface Level {
  readonly filled: readonly Settable[];
  readonly optional: readonly Settable[];
  readonly pickers: readonly Picker[];
}

class LiveForm {
  private readonly reader: RecordReader;
  private readonly functions: RowFunctions;
  private readonly rows: readonly FormRow[];
  private readonly levels: ReadonlyMap<AggregateNode, Level>;
  private readonly templates = new Map<AggregateNode, Draft>();
  private readonly totals = new Map<string, string>();
  /** The rows in or under which the user has changed something. */
  private edited = new Set<LinkedRow>();
  private readonly reported = new Set<string>();

  constructor(
    private readonly ctx: UserContext,
    root: AggregateNode,
    mine: Draft,
    withTemplates: boolean,
  ) {
    const { site, actor } = ctx;
    this.reader = new RecordReader({ repository: site.repository, actor });
    this.functions = new RowFunctions(this.reader, actor);
    const rows = new FormRows(this.reader.loader, actor, root, mine);
    for (const node of withTemplates ? nodesOf(root).filter(isOwned) : []) {
      this.templates.set(node, newDraft(node, ""));
      rows.addTemplate(node, this.templates.get(node)!);
    }
    this.rows = rows.all;
    const describeLevel = (node: AggregateNode): Level => ({
      filled: listSettables(node, "initial", "suggest"),
      optional: listSettables(node, "visible"),
      pickers: pickersOf(node).filter(({ relation }) => typeof relation.where === "function"),
    });
    this.levels = new Map(nodesOf(root).map((node) => [node, describeLevel(node)]));
  }

  async complete(): Promise<Suggestions> {
    const suggestions = new Suggestions(this.ctx, this.functions, this.rows);
    await this.derive();
    for (let pass = 1; pass <= maxPasses; pass++) {
      let hasChanged = false;
      for (const row of this.rows) {
        const { filled, optional } = this.levels.get(row.node)!;
        for (const settable of filled) if (await this.guard(suggestions.fill(row, settable), false)) hasChanged = true;
        for (const settable of optional) if (await this.updateVisibility(row, settable)) hasChanged = true;
      }
      if (!hasChanged) break;
      await this.derive();
    }
    // Each row that is added from a template needs a default of its own.
    for (const { prefills } of this.templates.values()) {
      for (const [name, { text }] of prefills ?? []) prefills!.set(name, { source: "", text });
    }
    return suggestions;
  }

  async describe(): Promise<LiveData> {
    const rows = new Map<Draft, LiveRow>();
    for (const formRow of this.rows) {
      const { node, draft, row } = formRow;
      const own = { values: this.listReadOnlyValues(formRow), filters: new Map() };
      for (const column of node.model.computed) own.values.set(column.name, await this.compute(formRow, column));
      for (const picker of this.levels.get(node)!.pickers) {
        own.filters.set(
          picker.name,
          await this.guard(this.functions.findFilter(row, picker), whereNone(picker.target)),
        );
      }
      rows.set(draft, own);
    }
    return { rows, templates: this.templates, totals: this.totals };
  }

  /** Returns true if the field has appeared or disappeared, and that may have changed a value of the row. */
  private async updateVisibility(formRow: FormRow, { name, member, input }: Settable): Promise<boolean> {
    const { draft, row } = formRow;
    const isVisible = await this.guard(this.functions.isVisible(row, member), true);
    if (isVisible === !draft.invisible?.has(name)) return false;
    (draft.invisible ??= new Set())[isVisible ? "delete" : "add"](name);
    if (input) readInput(formRow, input);
    return !input || !draft.base || isChanged(draft, input);
  }

  /** Computes the derived fields of edited rows, as a save does. The root's always are, to find the collections they total. */
  private async derive(): Promise<void> {
    this.edited = new Set();
    for (const { row } of this.rows.toReversed()) {
      const isEdited = this.edited.has(row) || row.changed.size > 0 || row.storedKey === undefined;
      if (isEdited) this.edited.add(row);
      if (isEdited && row.parent && !row.isLeftOut) this.edited.add(row.parent);
      if (!hasDerivedFields(row.model) || (!isEdited && row.parent)) continue;
      const onFollow = (field: Field, source: LinkedRow, relation: Relation): void => {
        if (source === row && !row.parent) this.noteTotal(field.name, relation);
        if (hidesOwnedRows(this.ctx.actor, relation)) (row.withheld ??= new Set()).add(field.name);
      };
      const derived = await this.guard(deriveRow(this.reader, row, onFollow), undefined);
      for (const { name, derive } of derived ? [] : row.model.fields) {
        if (derive) (row.withheld ??= new Set()).add(name);
      }
    }
  }

  /** The values of the fields that the form shows but the user cannot change, where they may differ from base. */
  private listReadOnlyValues({ node, draft, row }: FormRow): Map<string, unknown> {
    const values = new Map<string, unknown>();
    const derived = this.edited.has(row) ? node.fixed.filter(({ derive }) => derive) : [];
    for (const { name, typed, secret } of derived) {
      const value = valueAt(row.values, name);
      const isWithheld = secret || row.withheld?.has(name);
      values.set(name, isWithheld ? withheld : value === undefined ? "" : typed.show(value));
    }
    for (const { name, fields, input } of draft.supplied ? this.levels.get(node)!.filled : []) {
      const value = input || fields.length > 1 || fields[0]!.hidden ? undefined : valueAt(draft.supplied!, name);
      if (value !== undefined) values.set(name, fields[0]!.typed.show(value));
    }
    return values;
  }

  private async compute({ row }: FormRow, { name, value, include }: Computed): Promise<unknown> {
    if (!row.parent) for (const [first] of include) if (first) this.noteTotal(name, first);
    if (row.isLeftOut && row.storedKey === undefined) return undefined;
    const options = { optionPath: `models.${row.model.name}.computed.${name}`, usesStoredText: true };
    const result = await this.guard(
      this.reader.call(() => value(this.reader.view(row)), options),
      undefined,
    );
    return !result ? failed : result.isWithheld ? withheld : result.isIncomplete ? undefined : result.value;
  }

  private noteTotal(name: string, relation: Relation): void {
    const isCollection = this.rows[0]!.node.children.some((child) => child.relation.name === relation.name);
    if (isCollection && relation.isList && !this.totals.has(name)) this.totals.set(name, relation.name);
  }

  /** A fault in the developer's function is logged, and does not take the form away from the user. */
  private async guard<Result, Fallback>(call: Promise<Result>, fallback: Fallback): Promise<Result | Fallback> {
    try {
      return await call;
    } catch (error) {
      if (!(error instanceof UserCodeError)) throw error;
      if (!this.reported.has(error.message)) this.ctx.report(error, error.message);
      this.reported.add(error.message);
      return fallback;
    }
  }
}
