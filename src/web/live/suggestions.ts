import { type Values, valueAt } from "../../column-types/value.js";
import { type Draft, createDraft, isChanged, isPrefilled, startingText } from "../../merge/draft.js";
import { findInitialValues, readReturnedValues } from "../../save/records/given-values.js";
import type { LinkedRow } from "../../save/records/linked-row.js";
import { RecordReader } from "../../save/records/record-reader.js";
import { RowFunctions } from "../../save/records/row-functions.js";
import { type Settable, isBlankText, sameText, textOf } from "../../schema/inputs.js";
import type { Field, Input, Relation } from "../../schema/model.js";
import { keyOf } from "../../schema/row-key.js";
import type { UserContext } from "../http/user-context.js";
import { type FormRow, FormRows, readInput, setValues } from "./form-rows.js";
import { holdsForeignKey } from "../../schema/foreign-keys.js";

interface Suggestion {
  /** Absent when there is nothing to suggest. */
  readonly values?: Values;
  /** The values of the form that the function read. */
  readonly reads: readonly string[];
  readonly readsChange: boolean;
  /** True when there is something to suggest, but it comes from what the user may not see. */
  readonly isWithheld?: boolean;
}

/** Fills fields from the options `default` and `suggest`, and leaves alone what the user has typed over. */
export class Suggestions {
  /** The inputs that would be saved with an old or a default value, because their suggestion is withheld. */
  readonly unfilled = new Map<Draft, Set<string>>();
  private readonly inForm: ReadonlySet<LinkedRow>;
  private readonly defaults = new Map<Draft, Map<string, Values | undefined>>();
  private opened?: { readonly functions: RowFunctions; readonly rows: ReadonlyMap<Draft["base"], FormRow> };

  constructor(
    private readonly ctx: UserContext,
    private readonly functions: RowFunctions,
    private readonly rows: readonly FormRow[],
  ) {
    this.inForm = new Set(rows.map(({ row }) => row));
  }

  /** Returns true if a value of the row has changed. */
  async fill(formRow: FormRow, settable: Settable): Promise<boolean> {
    const { draft, node } = formRow;
    const { name, input, member } = settable;
    const isEditable = this.ctx.context.may(draft.base ? "update" : "create", node.model);
    if (!isEditable || draft.removed || (draft.base && !member.suggest)) return false;
    const suggestion = await this.suggest(this.functions, formRow, settable);
    if (input && draft.base && !suggestion.readsChange && !draft.prefills?.has(name)) return false;
    if (input && suggestion.isWithheld) this.noteUnfilled(draft, input, suggestion);
    const source = this.ctx.site.signer.digest(...suggestion.reads).slice(0, 8);
    if (input && draft.prefills?.get(name)?.source === source) return false;
    const values = draft.base ? await this.dropUnaffectedSuggestion(formRow, settable, suggestion) : suggestion.values;
    return input ? this.fillInput(formRow, settable, input, source, values) : this.supply(formRow, settable, values);
  }

  private noteUnfilled(draft: Draft, input: Input, { readsChange }: Suggestion): void {
    const { name, fields } = input;
    const prefill = draft.prefills?.get(name);
    const isTypedOver = prefill ? !isPrefilled(draft, input) : isChanged(draft, input);
    const getsValue = draft.base ? readsChange : fields.some((field) => field.default ?? field.initial);
    if (getsValue && !isTypedOver) this.unfilled.set(draft, (this.unfilled.get(draft) ?? new Set<string>()).add(name));
  }

  private async fillInput(
    formRow: FormRow,
    settable: Settable,
    input: Input,
    source: string,
    suggested: Values | undefined,
  ): Promise<boolean> {
    const { draft } = formRow;
    const { name } = input;
    const hasPrefill = !!draft.prefills?.has(name);
    if (draft.base && !suggested && !hasPrefill) return false;
    const old = draft.texts.get(name) ?? "";
    const start = draft.base ? (draft.base.texts.get(name) ?? "") : startingText(input);
    const isUntouched = hasPrefill
      ? isPrefilled(draft, input)
      : sameText(input, old, start) || (!draft.base && !isChanged(draft, input));
    const isNeeded = !!suggested && !input.optional && isBlankText(input, old);
    const values = isUntouched || isNeeded ? (suggested ?? (await this.findDefault(formRow, settable))) : undefined;
    const text = isUntouched || isNeeded ? (values ? textOf(input, values) : start) : undefined;
    (draft.prefills ??= new Map()).set(name, { source, text });
    if (text === undefined || sameText(input, text, old)) return false;
    draft.texts.set(name, text);
    readInput(formRow, input);
    return true;
  }

  /** Sets a field that the user cannot change, such as a price that is read-only for their role. */
  private async supply(formRow: FormRow, settable: Settable, suggested: Values | undefined): Promise<boolean> {
    const { draft, row } = formRow;
    const { fields, member, name } = settable;
    const values = draft.invisible?.has(name) ? undefined : (suggested ?? (await this.findDefault(formRow, settable)));
    const others = Object.entries(draft.supplied ?? {}).filter(
      ([each]) => !fields.some((field) => field.name === each),
    );
    const isSame =
      values &&
      fields.every((field) => valueAt(draft.supplied ?? {}, field.name) !== undefined) &&
      keyOf(fields, values) === keyOf(fields, draft.supplied!);
    draft.supplied = { ...Object.fromEntries(others), ...values };
    if (!values) return false;
    setValues(row, values);
    row.related.delete(member.name);
    for (const field of fields) row.changed.add(field.name);
    return !isSame;
  }

  /** Returns a stored row's suggestion only if it differs from the suggestion for the form as it was opened. */
  private async dropUnaffectedSuggestion(
    { draft }: FormRow,
    settable: Settable,
    { values, readsChange }: Suggestion,
  ): Promise<Values | undefined> {
    if (!values || !readsChange) return undefined;
    const { functions, rows } = (this.opened ??= this.linkOpenedRows());
    const before = (await this.suggest(functions, rows.get(draft.base)!, settable)).values;
    return before && keyOf(settable.fields, before) === keyOf(settable.fields, values) ? undefined : values;
  }

  private linkOpenedRows(): NonNullable<Suggestions["opened"]> {
    const { site, actor } = this.ctx;
    const { node, draft } = this.rows[0]!;
    const reader = new RecordReader({ repository: site.repository, actor });
    const { all } = new FormRows(reader.loader, actor, node, createDraft(node, draft.base!));
    return { functions: new RowFunctions(reader, actor), rows: new Map(all.map((each) => [each.draft.base, each])) };
  }

  private async suggest(functions: RowFunctions, { row }: FormRow, settable: Settable): Promise<Suggestion> {
    const { member, fields } = settable;
    if (!member.suggest) return { reads: [], readsChange: false };
    let [reads, readsChange]: [string[], boolean] = [[], false];
    const onRead = (source: LinkedRow, read: Field | Relation): void => {
      const isOwnValue = source === row && (read.name === member.name || fields.some(({ name }) => name === read.name));
      if (isOwnValue || !this.inForm.has(source)) return;
      reads.push(read.name, describeValue(source, read));
      readsChange ||= source.changed.has(read.name) || source.storedKey === undefined;
    };
    const code = async (event: object): Promise<unknown> => {
      [reads, readsChange] = [[], false];
      return readReturnedValues(settable, await member.suggest!(event));
    };
    const { value, isIncomplete, isWithheld } = await functions.call(row, member, "suggest", code, onRead);
    const isUsable = !isIncomplete && (!isWithheld || fields.every(({ hidden }) => hidden));
    const values = isUsable ? (value as Values | undefined) : undefined;
    return { values, reads, readsChange, isWithheld: !isUsable && !isIncomplete && value !== undefined };
  }

  private async findDefault({ draft, node }: FormRow, settable: Settable): Promise<Values | undefined> {
    if (draft.base) return undefined;
    const own = this.defaults.get(draft) ?? new Map<string, Values | undefined>();
    this.defaults.set(draft, own);
    if (!own.has(settable.name)) own.set(settable.name, await findInitialValues(this.ctx.actor, node.model, settable));
    return own.get(settable.name);
  }
}

function describeValue({ values, related, links }: LinkedRow, member: Field | Relation): string {
  if (!("target" in member)) return member.codec.show(valueAt(values, member.name) ?? null);
  if (holdsForeignKey(member)) return keyOf(member.fields, values);
  return links?.get(member.name)?.toSorted().join(" ") ?? String(related.get(member.name)?.length);
}
