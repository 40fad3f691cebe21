import { controlName, reservedControls } from "../../forms/control-names.js";
import type { Input } from "../../../schema/model.js";
import { parseFileFacts } from "../../../column-types/files.js";
import { type Cell, displayText, storedCellOf } from "../shared/display.js";
import { problemText } from "../../i18n/translate.js";
import type { BaseControl, Control, RowPlace } from "./controls.js";
import type { FormContext } from "./form-data.js";

/** A larger unsaved upload gets no download link, because the link's data URL is a second copy of it in the page. */
const maxLinkedBytes = 2_000_000;

/** Builds a file control. A browser never refills a file input, so an unsaved upload is carried in a hidden input. */
export function fileControl(
  context: FormContext,
  { node, draft, prefix }: RowPlace,
  input: Input,
  baseControl: BaseControl,
): Control {
  const { t } = context;
  const [field] = input.fields;
  const [text = "", stored = ""] = [draft.texts.get(input.name), draft.base?.texts.get(input.name)];
  const result = text === "" || text === stored ? undefined : input.codec.parse(text);
  const upload = result?.kind === "value" ? parseFileFacts(text) : undefined;
  let current: Cell | undefined;
  if (upload) {
    const dataUrl = (type: string): string => `data:${type};base64,${upload.base64}`;
    const href = upload.size <= maxLinkedBytes ? dataUrl(upload.picture ?? "application/octet-stream") : undefined;
    current = {
      style: "text",
      text: t("form.pendingFile", { file: displayText(t, field, text) }),
      href,
      picture: upload.picture && dataUrl(upload.picture),
    };
  } else if (stored !== "") {
    current = storedCellOf(context, node.model, draft.base?.key ?? "", { ...input, field }, stored, context.labels);
  }
  const clear = { name: controlName(prefix, reservedControls.clearPrefix + input.name), checked: text === "" };
  return {
    ...baseControl,
    kind: "file",
    width: "wide",
    // Report a rejected file here, because a post that only adds a row skips validation.
    errors: result?.kind === "problem" ? [problemText(t, result.problem)] : baseControl.errors,
    current,
    carried: upload && text,
    clear: current && (input.optional || text === "") ? clear : undefined,
  };
}
