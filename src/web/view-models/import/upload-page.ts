import { fileLimits } from "../../../options/limits.js";
import type { AggregateNode } from "../../../schema/model.js";
import { listCollections } from "../../../schema/ownership.js";
import { sizeText } from "../../i18n/translate.js";
import { type ExportGroup, sheetLinks } from "../list/exports.js";
import type { Notice, Page, ViewContext } from "../shared/context.js";

export interface UploadPage extends Page {
  readonly action: string;
  readonly cancel: string;
  readonly headings: string;
  readonly limits: string;
  readonly templates: readonly ExportGroup[];
}

export function uploadPage({ t, paths }: ViewContext, node: AggregateNode, notices: readonly Notice[]): UploadPage {
  const { model, inputs, links } = node;
  const labels = [...inputs.filter(({ readOnly }) => !readOnly), ...links].map(({ label }) => label);
  return {
    title: t("import.title", { models: t.inSentence(model.pluralLabel) }),
    section: model.name,
    crumbs: [{ text: model.pluralLabel, href: paths.list(model) }],
    notices,
    action: paths.import(model),
    cancel: paths.list(model),
    headings: t("import.headings", { fields: labels.join(", ") }),
    limits: t("import.limits", { size: sizeText(t, fileLimits.importFile), count: fileLimits.importRows }),
    templates: [undefined, ...listCollections(node)].map((child) => ({
      label: child
        ? t("import.templateWith", { collection: t.inSentence(child.relation.label) })
        : t("import.template"),
      links: sheetLinks(paths, model, { template: "on", rows: child?.relation.name }),
    })),
  };
}
