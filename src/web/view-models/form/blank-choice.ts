import { listBlanks } from "../../../schema/inputs.js";
import type { Input } from "../../../schema/model.js";
import { controlName, reservedControls } from "../../forms/control-names.js";
import type { BaseControl, RowPlace } from "./controls.js";
import type { FormContext } from "./form-data.js";

export function blankChoice({ t }: FormContext, { draft, prefix }: RowPlace, input: Input): BaseControl["blank"] {
  const blanks = listBlanks(input, !draft.base);
  if (blanks.length === 0) return undefined;
  const current = draft.blanks?.get(input.name) ?? (draft.base?.empty.includes(input.name) ? "empty" : undefined);
  const choices = [...(!draft.base && input.fields[0].default ? ["default" as const] : []), ...blanks];
  return {
    name: controlName(prefix, reservedControls.blankPrefix + input.name),
    label: t("form.blankLabel", { field: input.label }),
    options: choices.map((value) => ({ value, label: t(`form.blank.${value}`), selected: value === current })),
  };
}
