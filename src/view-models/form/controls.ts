import { actionOf } from "../../forms/actions.js";
import { controlName, own } from "../../forms/control-names.js";
import { type Draft, isTickBox } from "../../graph/draft.js";
import type { AggregateNode, Field, Input, Link, Relation } from "../../schema/model.js";
import { asPosted } from "../../values/codec.js";
import { displayText } from "../display.js";
import { type Choice, keyText } from "../labels.js";
import { isProse } from "../list-page.js";
import { inSentence, problemText } from "../text/translate.js";
import type { FormContext } from "./form-data.js";

export interface Option {
  readonly value: string;
  readonly label: string;
  readonly selected: boolean;
}

/** The search box of a picker whose table is too large to list. */
interface Search {
  readonly name: string;
  readonly label: string;
  readonly url: string;
  readonly action: string;
  readonly result: string;
}

interface Common {
  readonly name: string;
  readonly id: string;
  readonly label: string;
  readonly unit: string;
  readonly required: boolean;
  readonly errors: readonly string[];
  readonly disputed: boolean;
  readonly autofocus: boolean;
  readonly width: "narrow" | "normal" | "wide";
}

export type Control = Common &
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
    | { readonly kind: "fixed"; readonly text: string }
  );

/** A row of the form, and the name that its controls start with. */
export interface Site {
  readonly node: AggregateNode;
  readonly draft: Draft;
  readonly prefix: string;
}

/** Up to this many, every row of a many-to-many's table is a tick box. */
const mostBoxes = 30;

export function controlId(prefix: string, name: string): string {
  return `f-${controlName(prefix, name)}`;
}

export function errorsOf({ t, faults }: FormContext, draft: Draft, subject: string | undefined): string[] {
  const own = faults.get(draft)?.filter((fault) => fault.subject === subject) ?? [];
  return [...new Set(own.map(({ problem }) => problemText(t, problem)))];
}

function commonOf(context: FormContext, { draft, prefix }: Site, name: string, label: string): Common {
  return {
    name: controlName(prefix, name),
    id: controlId(prefix, name),
    label,
    unit: "",
    required: false,
    errors: errorsOf(context, draft, name),
    disputed: context.conflicts.some(
      (conflict) => conflict.draft === draft && conflict.kind === "field" && conflict.input.name === name,
    ),
    autofocus: context.focus?.draft === draft && context.focus.subject === name,
    width: "normal",
  };
}

export function fixedControl(context: FormContext, site: Site, field: Field): Control {
  const text = displayText(context.t, field, site.draft.base?.texts.get(field.name) ?? "");
  return { ...commonOf(context, site, field.name, field.label), kind: "fixed", text };
}

export function inputControl(context: FormContext, site: Site, input: Input): Control {
  const { t } = context;
  const [field] = input.fields;
  const { type } = field;
  const value = site.draft.texts.get(input.name) ?? "";
  const fallback = site.draft.base ? undefined : field.default;
  const placeholder =
    fallback?.kind === "literal"
      ? displayText(t, field, field.codec.show(fallback.value))
      : fallback
        ? t("form.automatic")
        : "";
  const mayBeBlank =
    input.optional || fallback !== undefined || (field.default?.kind === "literal" && field.default.value === "");
  const common = { ...commonOf(context, site, input.name, input.label), required: !mayBeBlank && !isTickBox(input) };
  const blank =
    placeholder && fallback?.kind === "literal"
      ? t("form.default", { value: placeholder })
      : placeholder || (mayBeBlank ? "" : t("form.choose"));

  if (input.reference) return referenceControl(context, site, input, input.reference, common, blank);
  // A tick box could not hand a stray value back as it came.
  if (isTickBox(input) && field.codec.parse(value).kind === "value")
    return { ...common, kind: "checkbox", width: "narrow", checked: value === "true" || value === "on" };
  if (type.kind === "enum" || type.kind === "boolean") {
    const members = type.kind === "enum" ? type.members : ["true", "false"];
    const choices = members.map((member) => ({ value: member, label: displayText(t, field, member) }));
    return {
      ...common,
      kind: "select",
      options: optionsOf(choices, value, mayBeBlank || value === "" ? blank : undefined),
    };
  }
  // A one-line input would silently drop the line breaks of a value that has some.
  const lines = `${value}${site.draft.base?.texts.get(input.name) ?? ""}`.search(/[\r\n]/) >= 0;
  const long = type.kind === "json" || value.length > 120 || (isProse(field) && !site.node.relation?.isList);
  if (lines || long) {
    const rows = Math.min(12, Math.max(long ? 3 : 2, value.split("\n").length));
    return {
      ...common,
      kind: "textarea",
      value,
      placeholder,
      rows,
      code: type.kind === "json",
      width: long ? "wide" : "normal",
    };
  }
  if (type.kind === "date" || type.kind === "time" || type.kind === "datetime") {
    // A date control empties a value that it cannot hold, so such a value is shown as plain text.
    const result = field.codec.parse(value);
    const fits =
      value === "" ||
      (result.kind === "value" &&
        field.codec.show(result.value) === asPosted(field.codec, value) &&
        !value.startsWith("0000"));
    const native = type.kind === "datetime" ? "datetime-local" : type.kind;
    return {
      ...common,
      kind: "input",
      type: fits ? native : "text",
      value,
      placeholder,
      unit: type.kind === "datetime" ? t("value.utc") : "",
    };
  }
  // A number control would round, and would post nothing for a typing mistake.
  const inputMode = type.kind === "integer" ? "numeric" : type.kind === "text" ? undefined : "decimal";
  return {
    ...common,
    kind: "input",
    type: "text",
    value,
    placeholder,
    inputMode,
    width: inputMode ? "narrow" : "normal",
  };
}

/** The current value is always among the options, because a browser would otherwise post the first. */
function optionsOf(
  choices: readonly Pick<Choice, "value" | "label">[],
  value: string,
  blank: string | undefined,
): Option[] {
  const unknown = value !== "" && !choices.some((choice) => choice.value === value) ? [{ value, label: value }] : [];
  const all = [...(blank === undefined ? [] : [{ value: "", label: blank }]), ...unknown, ...choices];
  return all.map((choice) => ({ value: choice.value, label: choice.label, selected: choice.value === value }));
}

function referenceControl(
  context: FormContext,
  site: Site,
  input: Input,
  relation: Relation,
  common: Common,
  blank: string,
): Control {
  const value = site.draft.texts.get(input.name) ?? "";
  const offer = context.offers.get(relation);
  const current = context.labels.get(relation)?.get(value);
  const found = context.found.get(site.draft)?.get(input.name)?.choices ?? [];
  const choices = offer ?? [...(current && !found.some((choice) => choice.value === value) ? [current] : []), ...found];
  const options = optionsOf(choices, value, !common.required || value === "" ? blank : undefined);
  return {
    ...common,
    kind: "select",
    options,
    search: offer ? undefined : searchOf(context, site, input.name, relation, input.label),
  };
}

export function linksControl(context: FormContext, site: Site, link: Link, more: string | undefined): Control {
  const { t, labels } = context;
  const mine = new Set(site.draft.links.get(link.name));
  const offer = context.offers.get(link.relation);
  const listed = offer && offer.length <= mostBoxes && !more ? offer.map(({ value }) => value) : undefined;
  // A link of base stays on the screen after it is unticked, so that it can be ticked again.
  const keys = new Set([...(listed ?? []), ...(site.draft.base?.links.get(link.name) ?? []), ...mine]);
  const boxes = [...keys].map((value) => ({
    value,
    label: labels.get(link.relation)?.get(value)?.label ?? keyText(value),
    selected: mine.has(value),
  }));
  const others = (offer ?? context.found.get(site.draft)?.get(link.name)?.choices ?? []).filter(
    ({ value }) => !keys.has(value),
  );
  const common = commonOf(context, site, link.name, link.label);
  return {
    ...common,
    kind: "links",
    width: "wide",
    boxes,
    options: listed ? undefined : optionsOf(others, "", t("form.addLink")),
    search: offer ? undefined : searchOf(context, site, link.name, link.relation, link.label),
    action: actionOf("show", common.name),
    more,
  };
}

function searchOf(
  { t, paths, found }: FormContext,
  { draft, prefix }: Site,
  name: string,
  relation: Relation,
  label: string,
): Search {
  const result = found.get(draft)?.get(name);
  return {
    name: controlName(prefix, own.findPrefix + name),
    label: t("form.searchLabel", { target: inSentence(label) }),
    url: paths.choices(relation.model, relation.name),
    action: actionOf("show", controlName(prefix, name)),
    result: !result
      ? ""
      : result.choices.length === 0
        ? t("form.noMatch")
        : t("form.found", { count: result.choices.length, search: result.search }),
  };
}
