// Notices about problems in the site's setup: schema drift, forced read-only mode, and unsupported columns.
import type { Drift } from "../../../database/catalog/drift.js";
import type { Model } from "../../../schema/model.js";
import type { Notice } from "./context.js";
import type { Translate } from "../../i18n/translate.js";

export function driftText(t: Translate, { kind, model, column, type }: Drift): string {
  return t(`drift.${kind}`, { table: [model.namespace, model.table].filter(Boolean).join("."), column, type });
}

export function driftNotices(t: Translate, drift: readonly Drift[]): Notice[] {
  return drift.length > 0
    ? [{ tone: "warning", text: t("drift.title"), items: drift.map((each) => ({ text: driftText(t, each) })) }]
    : [];
}

export function readOnlyNotices(t: Translate, readOnlyReason: string | undefined): Notice[] {
  return readOnlyReason ? [{ tone: "warning", text: t("hazard.title"), detail: readOnlyReason }] : [];
}

/** Names the columns that Prisma cannot read. Empty when there are none. */
export function unsupportedColumnsText(t: Translate, { unsupportedColumns }: Model): string {
  const columns = unsupportedColumns.flatMap(({ name, type }) => (type ? `${name} (${type})` : []));
  return columns.length > 0 ? t("record.leftAlone", { columns: columns.join(", ") }) : "";
}
