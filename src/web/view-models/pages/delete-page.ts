import { reservedControls } from "../../forms/control-names.js";
import type { Snapshot } from "../../../merge/snapshot.js";
import type { DeleteImpact, Stopped } from "../../../save/outcome.js";
import type { AggregateNode } from "../../../schema/model.js";
import type { Notice, Page, ViewContext } from "../shared/context.js";
import { differenceTexts } from "../shared/differences.js";
import type { UndoAvailability } from "../shared/undo-availability.js";
import { type ImpactGroup, impactGroups } from "../shared/impacts.js";
import { type Labels, keyedName, recordName, titleOfTexts } from "../shared/labels.js";
import { capitalized, problemText } from "../../i18n/translate.js";

export interface DeletePage extends Page {
  readonly action: string;
  readonly cancel: string;
  readonly hidden: readonly [string, string][];
  readonly blocked: boolean;
  readonly soft: boolean;
  readonly undo?: UndoAvailability;
  readonly multipart: boolean;
  readonly groups: readonly ImpactGroup[];
}

export function deletePage(
  context: ViewContext,
  node: AggregateNode,
  base: Snapshot,
  sealed: string,
  { impact, undo }: { readonly impact: DeleteImpact; readonly undo?: UndoAvailability },
  notices: readonly Notice[],
): DeletePage {
  const { t, paths } = context;
  const { model } = node;
  const title = titleOfTexts(model, base.texts);
  const record = recordName(t, model, title, base.key);
  const { blocked } = impact;

  return {
    title: blocked ? capitalized(t("delete.blockedTitle", { record })) : t("delete.title", { record }),
    section: model.name,
    crumbs: [
      { text: model.pluralLabel, href: paths.list(model) },
      { text: title || keyedName(t, model, base.key), href: paths.record(model, base.key) },
    ],
    notices,
    action: paths.remove(model, base.key),
    cancel: paths.record(model, base.key),
    hidden: [
      [reservedControls.base, sealed],
      [reservedControls.confirm, impact.confirmationHash],
    ],
    blocked,
    soft: model.softDelete !== undefined,
    // Post as multipart when mounted, because base may exceed the limit of the host's body parser.
    multipart: context.mounted,
    groups: impactGroups(context, impact),
    undo,
  };
}

/** Why a confirmed delete did not happen. A block needs no notice, because the page itself then explains it. */
export function notDeletedNotices(context: ViewContext, outcome: Stopped, labels: Labels): Notice[] {
  const { t } = context;
  switch (outcome.kind) {
    case "conflict": {
      const differences = outcome.conflicts.flatMap((conflict) =>
        "differences" in conflict ? conflict.differences : [],
      );
      return [
        {
          tone: "warning",
          text: t("delete.changed"),
          items: differenceTexts(context, differences, labels).map((text) => ({ text })),
        },
      ];
    }
    case "invalid":
      return outcome.issues.map(({ problem }) => ({ tone: "danger", text: problemText(t, problem) }));
    case "unconfirmed":
      return [{ tone: "warning", text: t("delete.recount") }];
    case "blocked":
      return [];
    default:
      return [{ tone: "danger", text: t("delete.unavailable") }];
  }
}
