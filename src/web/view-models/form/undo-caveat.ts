import type { Draft } from "../../../merge/draft.js";
import { type OwnedNode, nodesOf } from "../../../schema/model.js";
import { describeLostField } from "../shared/undo-availability.js";
import type { FormContext } from "./form-data.js";

/** Removing a row in a form needs no confirmation, so the form says beforehand where an undo would fall short. */
export function describeUndoCaveat(
  { t, may, unknownDeletes, isEmbedded }: FormContext,
  node: OwnedNode,
  rows: readonly Draft[],
): string | undefined {
  if (isEmbedded || node.model.softDelete || !may("delete", node.model) || !rows.some(({ base }) => base)) {
    return undefined;
  }
  const levels = nodesOf(node);
  if (levels.some((level) => unknownDeletes?.has(level))) return t("form.removalUnknown");
  const secrets = levels.flatMap(({ model }) =>
    model.fields.filter(({ secret }) => secret).map((field) => describeLostField(t, model, field)),
  );
  return secrets.length > 0 ? t("form.removalPartly", { losses: [...new Set(secrets)].join(", ") }) : undefined;
}
