import { controlName, reservedControls } from "../../forms/control-names.js";
import type { Input } from "../../../schema/model.js";
import { parseFileFacts } from "../../../column-types/files.js";
import { type Cell, displayText, storedCellOf } from "../shared/display.js";
import { problemText } from "../../i18n/translate.js";
import type { BaseControl, Control, RowPlace } from "./controls.js";
import type { FormContext } from "./form-data.js";
import type { ValueError } from "../../../column-types/problem.js";
import { findUploadError } from "../../../schema/uploads.js";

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
  const copied = text !== "" && text === draft.paths?.get(input.name);
  const isNew = text !== "" && text !== stored && !copied;
  const problem = isNew ? findFileError(input, text) : undefined;
  const upload = isNew && !problem ? parseFileFacts(text) : undefined;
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
  } else if (copied) {
    current = { style: "text", text: displayText(t, field, text) };
  } else if (stored !== "") {
    current = storedCellOf(context, node.model, draft.base?.key ?? "", { ...input, field }, stored, context.labels);
  }
  const clear = { name: controlName(prefix, reservedControls.clearPrefix + input.name), checked: text === "" };
  return {
    ...baseControl,
    kind: "file",
    width: "wide",
    // Report a rejected file here, because a post that only adds a row skips validation.
    errors: problem ? [problemText(t, problem)] : baseControl.errors,
    current,
    carried: upload && text,
    copied: copied
      ? { name: controlName(prefix, reservedControls.typedPrefix + input.name), value: context.lock(text, "path") }
      : undefined,
    clear: current && (input.optional || field.blank !== undefined || text === "") ? clear : undefined,
  };
}

function findFileError({ fields: [field], codec }: Input, text: string): ValueError | undefined {
  if (field.upload) return findUploadError(field, text);
  const result = codec.parse(text);
  return result.kind === "problem" ? result.problem : undefined;
}
