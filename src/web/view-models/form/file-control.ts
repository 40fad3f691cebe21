import { controlName, reservedControls } from "../../forms/control-names.js";
import type { Input } from "../../../schema/model.js";
import { parseFileFacts } from "../../../column-types/files.js";
import { type Cell, displayText, storedCellOf } from "../shared/display.js";
import { problemText } from "../../i18n/translate.js";
import type { BaseControl, Control, RowPlace } from "./controls.js";
import type { FormContext } from "./form-data.js";

/** Past this, a second copy in the page for a link costs more than it gives. */
const largestLink = 2_000_000;

/** A browser never fills a file control back in, so an upload comes back in a hidden one, and travels with the form. */
export function fileControl(
  context: FormContext,
  { node, draft, prefix }: RowPlace,
  input: Input,
  common: BaseControl,
): Control {
  const { t } = context;
  const [field] = input.fields;
  const [text = "", stored = ""] = [draft.texts.get(input.name), draft.base?.texts.get(input.name)];
  const result = text === "" || text === stored ? undefined : input.codec.parse(text);
  const upload = result?.kind === "value" ? parseFileFacts(text) : undefined;
  let current: Cell | undefined;
  if (upload) {
    const address = (type: string): string => `data:${type};base64,${upload.base64}`;
    const href = upload.size <= largestLink ? address(upload.picture ?? "application/octet-stream") : undefined;
    current = {
      style: "text",
      text: t("form.pendingFile", { file: displayText(t, field, text) }),
      href,
      picture: upload.picture && address(upload.picture),
    };
  } else if (stored !== "") {
    current = storedCellOf(context, node.model, draft.base?.key ?? "", { ...input, field }, stored, context.labels);
  }
  const clear = { name: controlName(prefix, reservedControls.clearPrefix + input.name), checked: text === "" };
  return {
    ...common,
    kind: "file",
    width: "wide",
    // A post that only adds a row is not validated, and must still say that the file was not taken.
    errors: result?.kind === "problem" ? [problemText(t, result.problem)] : common.errors,
    current,
    carried: upload && text,
    clear: current && (input.optional || text === "") ? clear : undefined,
  };
}
