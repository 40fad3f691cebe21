import type { EntryContents } from "../../../history/record.js";
import type { Model, Field } from "../../../schema/model.js";
import type { RowRecord } from "../../../state/entry.js";
import type { ViewContext } from "./context.js";
import { type Translate } from "../../i18n/translate.js";
import type { Schema } from "../../../schema/schema.js";
import type { DeleteImpact } from "../../../save/outcome.js";

/** What a delete's confirmation says about undoing it. */
export interface UndoAvailability {
  readonly text: string;
  readonly inFull: boolean;
  /** True when the delete may do more than the page can show. */
  readonly isUnknown?: boolean;
  /** True when it cannot be undone at all, and so needs a deliberate confirmation. */
  readonly isFinal?: boolean;
  /** For a final delete: the labels of the buttons that download its rows. */
  readonly downloads?: readonly string[];
  /** Names the downloads that may lack rows. */
  readonly omitted?: string;
}

type RowWithLosses = Pick<RowRecord, "action" | "soft" | "withheld" | "exact"> & {
  readonly model: Model;
  readonly before: object;
};

export function checkUndoAvailability(
  { t, may }: ViewContext,
  schema: Schema,
  { complete, changes }: EntryContents,
  { reach: { unknowns, reactions, images, unrestorable }, tables }: DeleteImpact,
  mayRestore: (model: string | undefined) => boolean,
): UndoAvailability {
  const isUnknown = unknowns.length > 0;
  const unknown = isUnknown ? [t("delete.unknown", { names: unknowns.join(", ") })] : [];
  if (!complete || unrestorable.length > 0) {
    const why = complete ? t("delete.cannotInsert", { names: unrestorable.join(", ") }) : t("delete.tooMany");
    return { inFull: false, isFinal: true, isUnknown, text: [why, ...unknown].join(" ") };
  }
  const rows = changes.map((row) => ({ ...row, model: schema.aggregates.get(row.model)!.model, exact: true as const }));
  const withheld = images.flatMap(({ table, withheld }) =>
    withheld.map((field) => t("undo.fieldOf", { field, model: table.name })),
  );
  const losses = [...new Set([lossesText(t, rows), ...withheld])].filter(Boolean).join(", ");
  const caveats = [
    ...unknown,
    ...(losses ? [t("delete.partly", { losses })] : []),
    ...(reactions.length > 0 && !isUnknown ? [t("delete.reactions", { names: reactions.join(", ") })] : []),
  ];
  const allowed =
    rows.every(({ action, model }) => action !== "delete" || may("create", model)) &&
    tables.every(({ effect, model }) => effect !== "delete" || mayRestore(model));
  if (caveats.length > 0) return { inFull: false, isUnknown, text: caveats.join(" ") };
  return { inFull: true, text: t(allowed ? "delete.undoable" : "delete.undoableByOthers") };
}

/** Names the values that the history did not keep. Empty when there are none. */
export function lossesText(t: Translate, rows: readonly RowWithLosses[]): string {
  const names = rows.flatMap(({ action, soft, withheld, model, before, exact }) => {
    // Entries written before raw fields were read do not have them.
    const isMissing = ({ name, isRaw, hidden }: Field): boolean =>
      !!isRaw && !hidden && action === "delete" && !soft && !Object.hasOwn(before, name);
    const fields = model.fields.filter(
      (field) => (action !== "insert" && withheld.includes(field.name)) || isMissing(field),
    );
    const unsupported = action === "delete" && !soft && !exact ? model.unsupportedColumns.map(({ name }) => name) : [];
    return [...fields, ...unsupported].map((field) => describeLostField(t, model, field));
  });
  return [...new Set(names)].join(", ");
}

/** Names a field, or a column that Prisma cannot read, together with its model. A hidden field is not named. */
export function describeLostField(t: Translate, model: Model, lost: Field | string): string {
  const field = typeof lost === "string" ? lost : lost.hidden ? t("undo.hiddenField") : t.inSentence(lost.label);
  return t("undo.fieldOf", { field, model: t.inSentence(model.label) });
}
