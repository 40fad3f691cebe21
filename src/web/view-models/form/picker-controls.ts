import { formatAction } from "../../forms/actions.js";
import { controlName, reservedControls } from "../../forms/control-names.js";
import type { Input, Link, Relation, Model } from "../../../schema/model.js";
import { limits } from "../../../options/limits.js";
import type { Anchor } from "../shared/context.js";
import { linkAnchor } from "../shared/display.js";
import { keyText } from "../shared/labels.js";
import {
  type BaseControl,
  type Control,
  type Search,
  type RowPlace,
  buildBaseControl,
  extendControl,
  optionsOf,
} from "./controls.js";
import type { FormContext } from "./form-data.js";

/** Limits a picker's search to what its `where` offers. A list filter searches the same address without it. */
export const offeredParameter = "offered";

/** A many-to-many whose table has at most this many rows shows every row as a checkbox. */
const maxCheckboxes = 30;

export function referenceControl(
  context: FormContext,
  place: RowPlace,
  input: Input,
  relation: Relation,
  baseControl: BaseControl,
  blank: string,
): Control {
  const value = place.draft.texts.get(input.name) ?? "";
  const narrowed = context.narrowed?.get(place.draft)?.get(input.name);
  const offer = dependsOnForm(context, relation)
    ? context.offers.get(relation) && narrowed
    : context.offers.get(relation);
  const listed = offer ?? context.found.get(place.draft)?.get(input.name)?.choices ?? narrowed ?? [];
  // The stored record stays on offer although `where` no longer lists it, so that the user can go back to it.
  const kept = [...new Set([value, ...(offer && relation.where ? [place.draft.base?.texts.get(input.name)] : [])])]
    .filter((text) => !listed.some((choice) => choice.value === text))
    .flatMap((text) => context.labels.get(relation)?.get(text ?? "") ?? []);
  const choices = kept.length > 0 ? [...kept, ...listed] : listed;
  const options = optionsOf(choices, value, !baseControl.required || value === "" ? blank : undefined);
  return extendControl(baseControl, {
    kind: "select",
    create: place.inTable ? undefined : buildCreateLink(context, relation, relation.target),
    options,
    search: offer ? undefined : buildSearchBox(context, place, input.name, relation, input.label),
  });
}

export function linksControl(context: FormContext, place: RowPlace, link: Link, more: string | undefined): Control {
  const { t, labels } = context;
  const mine = new Set(place.draft.links.get(link.name));
  const base = place.draft.base?.links.get(link.name);
  const offer = dependsOnForm(context, link.relation) ? undefined : context.offers.get(link.relation);
  const found =
    context.found.get(place.draft)?.get(link.name)?.choices ?? context.narrowed?.get(place.draft)?.get(link.name);
  const listed =
    offer && offer.length <= maxCheckboxes && more === undefined ? offer.map(({ value }) => value) : undefined;
  // A link of base stays on the screen after it is unticked, so that it can be ticked again.
  const keys = new Set([...(listed ?? []), ...(base ?? []), ...mine]);
  const boxes = [...keys].map((value) => ({
    value,
    label: labels.get(link.relation)?.get(value)?.label ?? keyText(value),
    selected: mine.has(value),
  }));
  const others = (offer ?? found ?? []).filter(({ value }) => !keys.has(value));
  const baseControl = buildBaseControl(context, place, link.name, { label: link.label, help: link.relation.help });
  return {
    ...baseControl,
    kind: "links",
    width: "wide",
    changed: base !== undefined && (base.length !== mine.size || base.some((key) => !mine.has(key))),
    create: buildCreateLink(context, link.relation, link.target),
    boxes,
    options: listed ? undefined : optionsOf(others, "", t("form.addLink")),
    search: offer ? undefined : buildSearchBox(context, place, link.name, link.relation, link.label),
    action: formatAction("show", baseControl.name),
    more,
  };
}

export function fixedLinksControl(context: FormContext, place: RowPlace, link: Link): Control {
  const names = (place.draft.base?.links.get(link.name) ?? []).map(
    (key) => linkAnchor(context, link, key, context.labels).text,
  );
  const baseControl = buildBaseControl(context, place, link.name, { label: link.label, help: link.relation.help });
  return {
    ...baseControl,
    kind: "fixed",
    width: "wide",
    cell: { style: "text", text: names.join(", ") },
    aside: false,
  };
}

function dependsOnForm({ live }: FormContext, { where }: Relation): boolean {
  return live !== undefined && typeof where === "function";
}

function buildCreateLink(
  { t, paths, may, isEmbedded }: FormContext,
  { model, name }: Relation,
  target: Model,
): Anchor | undefined {
  if (isEmbedded || !may("create", target)) return undefined;
  return {
    text: t("record.new", { model: t.inSentence(target.label) }),
    href: paths.create(target, { for: `${model.name}.${name}` }),
  };
}

function buildSearchBox(
  context: FormContext,
  { draft, prefix }: RowPlace,
  name: string,
  relation: Relation,
  label: string,
): Search {
  const { t, paths, found } = context;
  const url = paths.choices(relation.model, relation.name);
  const result = found.get(draft)?.get(name);
  return {
    name: controlName(prefix, reservedControls.findPrefix + name),
    longest: limits.search,
    label: t("form.searchLabel", { target: t.inSentence(label) }),
    url: url && relation.where ? `${url}?${offeredParameter}` : url,
    formAction: dependsOnForm(context, relation) ? formatAction("choices", controlName(prefix, name)) : undefined,
    action: formatAction("show", controlName(prefix, name)),
    result: !result
      ? ""
      : result.choices.length === 0
        ? t("form.noMatch")
        : t("form.found", { count: result.choices.length, search: result.search }),
  };
}
