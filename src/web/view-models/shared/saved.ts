import { actionOf, isRemoval, isWritten } from "../../../merge/change.js";
import { typedInputs } from "../../../merge/draft.js";
import { writes } from "../../../merge/tuples.js";
import type { Done, Saved } from "../../../save/outcome.js";
import { type AggregateNode, type Model, nodesOf } from "../../../schema/model.js";
import type { ViewContext, Notice, Anchor } from "./context.js";
import { differenceTexts } from "./differences.js";
import { type Labels, recordName, titleOfValues } from "./labels.js";
import { type Translate } from "../../i18n/translate.js";

/** The messages that follow a save: what was written, and what others had changed. */
export function savedNotices(context: ViewContext, node: AggregateNode, outcome: Done, labels: Labels): Notice[] {
  const { t } = context;
  if (outcome.kind === "gone") return [{ tone: "info", text: t("saved.gone") }];
  if (outcome.kind === "replayed") {
    return [
      {
        tone: "info",
        text: t("saved.replayed"),
        link: { text: t("saved.see"), href: context.paths.entry(outcome.entryId) },
      },
    ];
  }
  const own: Notice =
    outcome.kind === "saved"
      ? { ...savedNotice(t, node, outcome), action: undoOffer(context, outcome) }
      : { tone: "info", text: t("saved.unchanged") };
  const items = differenceTexts(context, outcome.kept, labels).map((text) => ({ text }));
  const deleted = outcome.kind === "saved" && outcome.action === "deleted";
  return items.length === 0 || deleted ? [own] : [own, { tone: "info", text: t("saved.kept"), items }];
}

/** The message that follows a save of several records. */
export function describeManySaved(
  context: ViewContext,
  model: Model,
  outcome: Done,
  done: "bulk.changed" | "bulk.deleted" | "bulk.restored",
): Notice {
  const { t } = context;
  if (outcome.kind !== "saved") {
    return { tone: "info", text: t(outcome.kind === "replayed" ? "saved.replayed" : "saved.unchanged") };
  }
  const { count } = outcome;
  const records = t("impact.count", { count, model: t.inSentence(count === 1 ? model.label : model.pluralLabel) });
  return { tone: "success", text: t(done, { records }), action: undoOffer(context, outcome) };
}

const inverseActions = { create: "delete", update: "update", delete: "create" } as const;

export function undoOffer({ t, paths, may }: ViewContext, { entry, changes, reach }: Saved): Anchor | undefined {
  const allowed = changes.filter(isWritten).every((change) => may(inverseActions[actionOf(change)], change.node.model));
  const isPossible = entry?.complete && reach.unrestorable.length === 0;
  return isPossible && allowed ? { text: t("undo.offer"), href: paths.undo(entry.id) } : undefined;
}

function savedNotice(t: Translate, root: AggregateNode, { action, key, values, changes }: Saved): Notice {
  const record = recordName(t, root.model, titleOfValues(root.model, values), key);
  const [rootChange] = changes;
  const fields =
    rootChange && action === "updated" ? typedInputs(root).filter((input) => writes(rootChange, input.fields)) : [];
  const sentences = [
    fields.length > 0 ? t("saved.fields", { fields: fields.map(({ label }) => t.inSentence(label)).join(", ") }) : "",
    ...(rootChange?.links ?? []).map(({ link, added, removed }) =>
      describeCounts(t, link.label, added.length, 0, removed.length),
    ),
    ...nodesOf(root).map((node) => {
      const own = changes.filter((change) => change.node === node);
      const added = own.filter(({ kind }) => kind === "insert").length;
      const changed = own.filter((change) => isWritten(change) && actionOf(change) === "update").length;
      return node.relation ? describeCounts(t, node.relation.label, added, changed, own.filter(isRemoval).length) : "";
    }),
  ];
  return { tone: "success", text: t(`saved.${action}`, { record }), detail: sentences.filter(Boolean).join(" ") };
}

function describeCounts(t: Translate, collection: string, added: number, changed: number, removed: number): string {
  const counts = Object.entries({ added, changed, removed }).filter(([, count]) => count > 0);
  const parts = counts.map(([what, count]) => t(`saved.${what as "added" | "changed" | "removed"}`, { count }));
  return parts.length > 0 ? t("saved.rows", { collection, counts: parts.join(", ") }) : "";
}
