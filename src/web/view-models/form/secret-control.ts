import { controlName, reservedControls } from "../../forms/control-names.js";
import type { Input } from "../../../schema/model.js";
import type { BaseControl, Control, RowPlace } from "./controls.js";
import type { FormContext } from "./form-data.js";

/**
 * Builds a secret's control, which is always empty. An unsaved secret is carried encrypted, so it is neither shown nor
 * lost.
 */
export function secretControl(
  { t, lock }: FormContext,
  { draft, prefix }: RowPlace,
  input: Input,
  baseControl: BaseControl,
): Control {
  const [text = "", stored = ""] = [draft.texts.get(input.name), draft.base?.texts.get(input.name)];
  const typed = text !== "" && text !== stored;
  const [field] = input.fields;
  const clearable = input.optional && (typed || stored !== "");
  return {
    ...baseControl,
    kind: "secret",
    long: field.widget === "textarea",
    required: baseControl.required && stored === "",
    readings: [],
    placeholder: t(
      typed
        ? "form.secretTyped"
        : stored !== ""
          ? "form.secretKept"
          : !draft.base && field.default
            ? "form.automatic"
            : "form.secretNone",
    ),
    carried: typed
      ? { name: controlName(prefix, reservedControls.typedPrefix + input.name), value: lock(text) }
      : undefined,
    clear: clearable
      ? { name: controlName(prefix, reservedControls.clearPrefix + input.name), checked: text === "" }
      : undefined,
  };
}
