import type { ValidationIssue } from "../../../save/validation/issue.js";
import { controlName } from "../../forms/control-names.js";
import type { Draft } from "../../../merge/draft.js";
import type { AggregateNode, Member } from "../../../schema/model.js";
import type { Anchor } from "../shared/context.js";
import type { Cell } from "../shared/display.js";
import type { Choice } from "../shared/labels.js";
import { problemText } from "../../i18n/translate.js";
import type { FormContext } from "./form-data.js";

export interface Option {
  readonly value: string;
  readonly label: string;
  readonly selected: boolean;
}

/** The search box of a picker whose table is too large to list. */
export interface Search {
  readonly name: string;
  readonly label: string;
  readonly longest: number;
  /** Where the script gets suggestions. Empty if it cannot. */
  readonly url: string;
  /** Present when the suggestions depend on the form, which the script then posts with this action. */
  readonly formAction?: string;
  readonly action: string;
  readonly result: string;
}

export interface BaseControl {
  readonly name: string;
  readonly id: string;
  readonly label: string;
  readonly unit: string;
  readonly help: string;
  /** The model and the field, as in `Order.shipTo`, for a view that treats one of them specially. */
  readonly field: string;
  /** The possible meanings of an ambiguous value. Choosing one posts it in place of the typed text. */
  readonly readings: readonly Option[];
  readonly required: boolean;
  /** The choice of what the control stores if it is left blank. */
  readonly blank?: { readonly name: string; readonly label: string; readonly options: readonly Option[] };
  readonly errors: readonly string[];
  readonly disputed: boolean;
  /** True when the value differs from the one that the form was opened with. */
  readonly changed: boolean;
  /** For a picker: a link to the form that creates a new record to pick. */
  readonly create?: Anchor;
  readonly autofocus: boolean;
  readonly width: "narrow" | "normal" | "wide";
  /** True while the `visible` option hides it. It is still posted, so that what was typed into it is kept. */
  readonly isHidden: boolean;
  /** The `width` option, in twelfths of a row. */
  readonly span?: number;
  /** Sanitized markup that shows what the text will look like. */
  readonly preview?: string;
  readonly prefill?: { readonly name: string; readonly value: string };
}

export type Control = BaseControl &
  (
    | {
        readonly kind: "input";
        readonly type: string;
        readonly value: string;
        readonly placeholder: string;
        readonly inputMode?: string;
      }
    | {
        readonly kind: "textarea";
        readonly value: string;
        readonly placeholder: string;
        readonly rows: number;
        readonly code: boolean;
        /** True when the script puts an editor for HTML in its place. */
        readonly isHtml?: boolean;
      }
    | { readonly kind: "checkbox"; readonly checked: boolean }
    | { readonly kind: "select"; readonly options: readonly Option[]; readonly search?: Search }
    | {
        readonly kind: "links";
        readonly boxes: readonly Option[];
        readonly options?: readonly Option[];
        readonly search?: Search;
        readonly action: string;
        readonly more?: string;
      }
    | { readonly kind: "radios" | "ticks"; readonly options: readonly Option[] }
    | {
        readonly kind: "file";
        readonly current?: Cell;
        /** An upload that is not saved yet, to be posted again. */
        readonly carried?: string;
        /** The path that a copy takes from its original, encrypted. */
        readonly copied?: { readonly name: string; readonly value: string };
        readonly clear?: { readonly name: string; readonly checked: boolean };
      }
    | {
        readonly kind: "secret";
        readonly long: boolean;
        readonly placeholder: string;
        /** What was typed and is not saved yet, encrypted. */
        readonly carried?: { readonly name: string; readonly value: string };
        readonly clear?: { readonly name: string; readonly checked: boolean };
      }
    | { readonly kind: "custom"; readonly partial: string; readonly value: string; readonly options: readonly Option[] }
    /** A read-only value. With `aside`, it is shown as a note below the other controls. */
    | { readonly kind: "fixed"; readonly cell: Cell; readonly aside: boolean; readonly isLive?: boolean }
  );

/** A row of the form, and the name that its controls start with. */
export interface RowPlace {
  readonly node: AggregateNode;
  readonly draft: Draft;
  readonly prefix: string;
  /** True for a table row, where anything common to a whole column is shown in its heading. */
  readonly inTable?: boolean;
}

/**
 * Mutates `baseControl`, because V8 is many times slower at copying an object with added properties, which shows on a
 * long form.
 */
export function extendControl<Base extends BaseControl, const More extends object>(
  baseControl: Base,
  more: More,
): Base & More {
  return Object.assign(baseControl, more);
}

export function controlId(prefix: string, name: string): string {
  return `f-${controlName(prefix, name)}`;
}

export function errorsOf({ t, issues }: FormContext, draft: Draft, subject: string | undefined): string[] {
  const own = issues.get(draft)?.filter((issue) => issue.subject === subject);
  const describe = ({ problem, subjectLabel: row }: ValidationIssue): string =>
    row ? t("difference.inRow", { row, what: problemText(t, problem) }) : problemText(t, problem);
  return own ? [...new Set(own.map(describe))] : [];
}

export function buildBaseControl(
  context: FormContext,
  { node, draft, prefix }: RowPlace,
  name: string,
  { label, help = "", span }: Pick<Member, "label" | "help" | "span">,
): BaseControl {
  const control = controlName(prefix, name);
  const errors = errorsOf(context, draft, name);
  return {
    field: `${node.model.name}.${name}`,
    help,
    readings: [],
    changed: false,
    name: control,
    id: controlId("", control),
    label,
    unit: "",
    required: false,
    errors,
    disputed: context.conflicts.some(
      (conflict) => conflict.draft === draft && conflict.kind === "field" && conflict.input.name === name,
    ),
    autofocus: context.focus?.draft === draft && context.focus.subject === name,
    width: "normal",
    span,
    isHidden: !!draft.invisible?.has(name) && errors.length === 0,
  };
}

/** The current value is always among the options, because a browser would otherwise post the first. */
export function optionsOf(
  choices: readonly Pick<Choice, "value" | "label">[],
  value: string,
  blank: string | undefined,
): Option[] {
  const unknown = value !== "" && !choices.some((choice) => choice.value === value) ? [{ value, label: value }] : [];
  const all = [...(blank === undefined ? [] : [{ value: "", label: blank }]), ...unknown, ...choices];
  return all.map((choice) => ({ value: choice.value, label: choice.label, selected: choice.value === value }));
}
