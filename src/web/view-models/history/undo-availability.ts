import type { EntryContents } from "../../../history/record.js";
import type { Model, Field } from "../../../schema/model.js";
import type { RowRecord } from "../../../state/entry.js";
import type { ViewContext } from "../shared/context.js";
import { type Translate } from "../../i18n/translate.js";
import type { Schema } from "../../../schema/schema.js";

/** What a delete's confirmation says about undoing it. */
export interface UndoAvailability {
  readonly text: string;
  readonly inFull: boolean;
}

type RowWithLosses = Pick<RowRecord, "action" | "soft" | "withheld"> & {
  readonly model: Model;
  readonly before: object;
};

export function checkUndoAvailability(
  { t, may }: ViewContext,
  schema: Schema,
  { complete, changes }: EntryContents,
): UndoAvailability {
  if (!complete) return { inFull: false, text: t("delete.tooMany") };
  const rows = changes.map((row) => ({ ...row, model: schema.aggregates.get(row.model)!.model }));
  const losses = lossesText(t, rows);
  if (losses) return { inFull: false, text: t("delete.partly", { losses }) };
  const allowed = rows.every(({ action, model }) => action !== "delete" || may("create", model));
  return { inFull: true, text: t(allowed ? "delete.undoable" : "delete.undoableByOthers") };
}

/** Names the values that the history did not keep. Empty when there are none. */
export function lossesText(t: Translate, rows: readonly RowWithLosses[]): string {
  const names = rows.flatMap(({ action, soft, withheld, model, before }) => {
    // Entries written before raw fields were read do not have them.
    const isMissing = ({ name, isRaw, hidden }: Field): boolean =>
      !!isRaw && !hidden && action === "delete" && !soft && !Object.hasOwn(before, name);
    const fields = model.fields.filter(
      (field) => (action !== "insert" && withheld.includes(field.name)) || isMissing(field),
    );
    const unsupported = action === "delete" && !soft ? model.unsupportedColumns.map(({ name }) => name) : [];
    const labels = [
      ...fields.map(({ hidden, label }) => (hidden ? t("undo.hiddenField") : t.inSentence(label))),
      ...unsupported,
    ];
    return labels.map((field) => t("undo.fieldOf", { field, model: t.inSentence(model.label) }));
  });
  return [...new Set(names)].join(", ");
}
