import type { AggregateNode, Model } from "../../../schema/model.js";
import { listCollections } from "../../../schema/ownership.js";
import type { Anchor, ViewContext } from "../shared/context.js";
import { columnsOf } from "../shared/display.js";
import type { Paths } from "../shared/paths.js";

export interface ExportGroup {
  readonly label: string;
  readonly links: readonly Anchor[];
}

/** Builds a list's export links. Each URL carries the list's current query. */
export function exportGroups({ t, paths }: ViewContext, node: AggregateNode): ExportGroup[] {
  const { model } = node;

  const files =
    model.key.length > 0 ? columnsOf(node).filter(({ field }) => field.widget === "file" && !field.secret) : [];
  return [
    { label: t("export.listed"), links: sheetLinks(paths, model, {}) },
    { label: t("export.all"), links: sheetLinks(paths, model, { columns: "all" }) },
    ...listCollections(node).map(({ relation }) => ({
      label: t("export.rows", { collection: t.inSentence(relation.label) }),
      links: sheetLinks(paths, model, { rows: relation.name }),
    })),
    { label: t("export.whole"), links: [{ text: "JSON", href: paths.export(model, { format: "json" }) }] },
    ...files.map(({ name, label }) => ({
      label: t("export.files", { field: label }),
      links: [{ text: "ZIP", href: paths.export(model, { format: "zip", field: name }) }],
    })),
  ];
}

export function sheetLinks(paths: Paths, model: Model, query: Record<string, string | undefined>): Anchor[] {
  return [
    { text: "Excel", href: paths.export(model, { format: "xlsx", ...query }) },
    { text: "CSV", href: paths.export(model, { format: "csv", ...query }) },
  ];
}
