import { type Draft, rowsOf } from "../../../merge/draft.js";
import type { ListForm } from "../../../schema/list-form.js";
import { reservedControls, rowPrefix } from "../../forms/control-names.js";
import type { Control } from "../form/controls.js";
import { inputControl } from "../form/field-controls.js";
import type { FormContext, PickerData } from "../form/form-data.js";
import { type FormPage, type FormState, formPage } from "../form/form-page.js";
import type { ViewContext } from "../shared/context.js";
import { rowName } from "../shared/display.js";
import type { DraftOffer } from "../shared/draft-offers.js";
import type { QueryParams } from "../shared/paths.js";
import type { ListColumn } from "./columns.js";

export interface ListEditorData {
  readonly form: ListForm;
  readonly state: FormState;
  readonly pickers: PickerData;
}

export interface ListEditor {
  readonly action: string;
  readonly multipart: boolean;
  readonly hidden: QueryParams;
  readonly drafts: readonly DraftOffer[];
  /** By row and by column. Absent for a cell that is not editable. */
  readonly controls: readonly (readonly (Control | undefined)[])[];
}

export function buildListEditor(
  base: ViewContext,
  columns: readonly ListColumn[],
  { form, state, pickers }: ListEditorData,
): ListEditor {
  const [node] = form.children;
  const context: FormContext = { ...base, ...pickers, issues: new Map(), conflicts: [] };
  const inputs = columns.map((column) => form.editable.find(({ name }) => name === column.name));
  const buildControls = (draft: Draft): (Control | undefined)[] => {
    const place = { node, draft, prefix: rowPrefix("", node.relation.name, draft.id), inTable: true };
    const record = rowName(base.t, node, draft.base!, pickers.labels);
    return inputs.map(
      (input) =>
        input && { ...inputControl(context, place, input), label: base.t("list.cell", { field: input.label, record }) },
    );
  };
  return {
    action: base.paths.editList(form.model),
    // A host's body parser would reject a long URL-encoded form.
    multipart: base.mounted,
    hidden: [[reservedControls.base, state.sealed]],
    drafts: state.drafts ?? [],
    controls: rowsOf(state.mine, node).map(buildControls),
  };
}

/** The changed rows of a list, when they could not be saved as they are. */
export function listFormPage(context: ViewContext, state: FormState, pickers: PickerData): FormPage & { isList: true } {
  const { t, paths, may } = context;
  const { model } = state.node;
  const onlyUpdates: ViewContext = {
    ...context,
    may: (action, each) => /view|update/.test(action) && may(action, each),
  };
  return {
    ...formPage(onlyUpdates, { ...state, isList: true }, pickers),
    isList: true,
    title: t("list.changes", { models: t.inSentence(model.pluralLabel) }),
    crumbs: [{ text: model.pluralLabel, href: paths.list(model) }],
    action: paths.editList(model),
    cancel: paths.list(model),
    buttons: [],
    templates: [],
    isLive: false,
    refresh: undefined,
    blanks: undefined,
  };
}
