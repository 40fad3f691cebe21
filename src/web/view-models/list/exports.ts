import type { AggregateNode } from "../../../schema/model.js";
import type { Anchor, ViewContext } from "../shared/context.js";
import { columnsOf } from "../shared/display.js";

export interface ExportGroup {
  readonly label: string;
  readonly links: readonly Anchor[];
}

/** Builds a list's export links. Each URL carries the list's current query. */
export function exportGroups({ t, paths }: ViewContext, node: AggregateNode): ExportGroup[] {
  const { model } = node;
  const tables = (columns?: string): Anchor[] => [
    { text: "Excel", href: paths.export(model, { format: "xlsx", columns }) },
    { text: "CSV", href: paths.export(model, { format: "csv", columns }) },
  ];
  const files =
    model.key.length > 0 ? columnsOf(node).filter(({ field }) => field.widget === "file" && !field.secret) : [];
  return [
    { label: t("export.listed"), links: tables() },
    { label: t("export.all"), links: tables("all") },
    { label: t("export.whole"), links: [{ text: "JSON", href: paths.export(model, { format: "json" }) }] },
    ...files.map(({ name, label }) => ({
      label: t("export.files", { field: label }),
      links: [{ text: "ZIP", href: paths.export(model, { format: "zip", field: name }) }],
    })),
  ];
}
