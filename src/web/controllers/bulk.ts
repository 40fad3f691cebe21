import { own } from "../forms/control-names.js";
import { tokenFor } from "../forms/token.js";
import { isTop } from "../../merge/change.js";
import type { Entity } from "../../merge/entity.js";
import { blankSnapshot } from "../../merge/snapshot.js";
import type { Exchange } from "../http/request-context.js";
import { Bulk, type BulkOrder, BulkStop } from "../../bulk/bulk.js";
import { type Done, type Stopped, isDone } from "../../save/outcome.js";
import { ChangeTree } from "../../save/user-code/change-tree.js";
import { valuesOfKeys } from "../../schema/row-key.js";
import { type BulkState, bulkNotices, bulkPage, previewedRows } from "../view-models/bulk/bulk-page.js";
import type { Notice } from "../view-models/shared/context.js";
import { undoOutlook } from "../view-models/history/undo-availability.js";
import { Wanted, recordName, titleOfValues } from "../view-models/shared/labels.js";
import { capitalized, problemText } from "../i18n/translate.js";
import { type BulkRequest, bulkControls, bulkRequestOf } from "../helpers/bulk-request.js";
import { foreseenRows } from "../helpers/preview.js";
import { pickerDataFor } from "../helpers/labels.js";
import { save, statusOf } from "../helpers/outcomes.js";
import { allowedNode, subjectOf } from "../helpers/records.js";
import { historyContext } from "../helpers/history.js";

/** Shows the form and the preview of a bulk change, and applies it once that very preview is confirmed. */
export async function bulk(exchange: Exchange): Promise<void> {
  const { context, pairs } = exchange;
  const request = await bulkRequestOf(exchange);
  if (!request || request.keys.length === 0) {
    const text = context.t(request ? "bulk.noRows" : "bulk.noDeed");
    return exchange.redirect(context.paths.list(allowedNode(exchange, "view").model), [{ tone: "warning", text }]);
  }
  const { envelope, form, faults } = request;
  const confirmed = pairs.has(bulkControls.apply) && form.wantsSave && faults.length === 0;
  if (!confirmed || !envelope?.base) {
    return show(exchange, request, [], envelope && form.wantsSave && faults.length > 0 ? 422 : 200);
  }
  if (envelope.base.digest !== formDigest(exchange, request)) {
    return show(exchange, request, [{ tone: "info", text: context.t("bulk.again") }], 200);
  }

  const intent = intentOf(exchange, request, {
    states: envelope.base.texts,
    stamp: pairs.get(own.confirm) ?? undefined,
  });
  try {
    const outcome = await save(exchange, {
      intent,
      token: tokenFor(envelope.formId, request.deed.name, exchange.site.signer.digest),
    });
    if (isDone(outcome)) return await finish(exchange, request, intent, outcome);
    await show(
      exchange,
      request,
      stoppedNotices(exchange, request, intent, outcome),
      outcome.kind === "unconfirmed" ? 409 : statusOf(outcome),
    );
  } catch (error) {
    if (!(error instanceof BulkStop)) throw error;
    await show(
      exchange,
      request,
      [{ tone: "warning", text: context.t("bulk.stale", { record: nameOf(exchange, request, error.record) }) }],
      409,
    );
  }
}

function intentOf(
  { site, schema, actor }: Exchange,
  { node, deed, keys, form, input }: BulkRequest,
  agreed?: BulkOrder["agreed"],
): Bulk {
  const text = deed.kind === "set" ? (form.submission.mine.texts.get(deed.input.name) ?? "") : "";
  return new Bulk(schema, node, { deed, keys, text, input, agreed }, actor, site.signer.digest);
}

function formDigest(
  { site }: Exchange,
  {
    deed,
    form: {
      submission: { node, mine },
    },
  }: BulkRequest,
): string {
  return site.signer.digest(JSON.stringify([deed.name, node.inputs.map(({ name }) => mine.texts.get(name) ?? "")]));
}

async function finish(exchange: Exchange, request: BulkRequest, intent: Bulk, outcome: Done): Promise<void> {
  const { context, actor } = exchange;
  const { node, deed, input } = request;
  const notices = bulkNotices(context, node, deed, outcome);
  if (deed.kind === "action" && (outcome.kind === "saved" || outcome.kind === "unchanged")) {
    try {
      await deed.action.afterCommit?.({ records: [...intent.records.values()], input, user: actor.user });
    } catch (error) {
      exchange.report(error, `models.${node.model.name}.actions.${deed.action.name}.afterCommit failed`);
      if (outcome.kind === "unchanged") notices.length = 0;
      notices.push({
        tone: "danger",
        text: context.t("bulk.unfinished", { action: deed.action.label, id: exchange.id }),
      });
    }
  }
  await exchange.redirect(deed.kind === "delete" ? context.paths.list(node.model) : backOf(exchange, request), notices);
}

async function show(exchange: Exchange, request: BulkRequest, given: readonly Notice[], status: number): Promise<void> {
  const { site, actor } = exchange;
  const { node, deed, keys, envelope, form, faults, fromRecord } = request;
  const { mine: draft, node: formNode } = form.submission;
  const intent = intentOf(exchange, request);
  const notices = [...given];

  // In the first step an empty control is no answer yet, even where it is allowed.
  const answered = faults.length === 0 && form.wantsSave && (envelope !== undefined || deed.kind !== "set");
  const preview = !answered
    ? undefined
    : await previewOf(exchange, request, intent).catch((error: unknown) => {
        if (!(error instanceof BulkStop)) throw error;
        notices.push({
          tone: "danger",
          text: exchange.context.t("bulk.refused"),
          items: [{ text: `${capitalized(nameOf(exchange, request, error.record))}: ${error.refusal}` }],
        });
        status = 422;
        return undefined;
      });

  const base = {
    ...blankSnapshot,
    texts: preview ? intent.states : new Map(keys.map((key) => [key, ""])),
    digest: preview ? formDigest(exchange, request) : "",
  };
  const hidden = [
    [own.base, site.signer.seal(subjectOf(exchange), actor.user, base)],
    [bulkControls.deed, deed.name],
    ...(fromRecord ? [[bulkControls.record, ""] as const] : []),
  ] as const;
  const pickers = await pickerDataFor(exchange, formNode, draft, new Wanted().addDraft(formNode, draft), form.searches);
  const shown = { node: formNode, draft, faults: envelope && form.wantsSave ? faults : [], pickers };
  const state = {
    node,
    deed,
    subject: await subjectText(exchange, request),
    back: backOf(exchange, request),
    hidden,
    form: shown,
    preview,
    notices,
  };
  exchange.render("bulk", bulkPage(await historyContext(exchange, preview?.rows ?? []), state), status);
}

async function previewOf(exchange: Exchange, { deed }: BulkRequest, intent: Bulk): Promise<BulkState["preview"]> {
  const { site, actor, context, schema } = exchange;
  const { changes, reach } = await site.saver.preview(intent, actor);
  const tree = new ChangeTree(changes);
  const tops = changes.filter((change) => isTop(change) && tree.writtenUnder(change).length > 0);
  // What a deleted record owns is counted, and not listed.
  const rows = await foreseenRows(exchange, deed.kind === "delete" ? tops : changes);
  const undo =
    deed.kind === "delete" && !reach.blocked
      ? undoOutlook(context, schema, await site.saver.foresee(changes, true))
      : undefined;
  return {
    rows: rows.slice(0, previewedRows),
    rowCount: rows.length,
    changed: tops.length,
    untouched: intent.states.size - tops.length,
    reach,
    undo,
  };
}

function stoppedNotices(exchange: Exchange, request: BulkRequest, intent: Bulk, outcome: Stopped): Notice[] {
  const { t } = exchange.context;
  if (outcome.kind === "blocked") return [];
  if (outcome.kind !== "invalid") {
    return [
      {
        tone: "warning",
        text: t(
          outcome.kind === "unconfirmed"
            ? "bulk.recount"
            : outcome.kind === "uncertain"
              ? "bulk.uncertain"
              : "delete.unavailable",
        ),
      },
    ];
  }

  const items = outcome.faults.slice(0, 20).map(({ draft, subject, problem }) => {
    const place = intent.places.get(draft);
    const field = place?.node.inputs.find(({ name }) => name === subject)?.label;
    const row = [place && capitalized(nameOf(exchange, request, place.record)), place?.node.relation?.label, field]
      .filter(Boolean)
      .join(" › ");
    return { text: row ? t("difference.inRow", { row, what: problemText(t, problem) }) : problemText(t, problem) };
  });
  const more = outcome.faults.length - items.length;
  return [
    {
      tone: "danger",
      text: t("bulk.refused"),
      items: more > 0 ? [...items, { text: t("difference.more", { count: more }) }] : items,
    },
  ];
}

function nameOf(
  { context }: Exchange,
  { node: { model } }: BulkRequest,
  { key, values }: Pick<Entity, "key" | "values">,
): string {
  return recordName(context.t, model, titleOfValues(model, values), key);
}

async function subjectText(exchange: Exchange, request: BulkRequest): Promise<string> {
  const {
    site,
    actor,
    context: { t },
  } = exchange;
  const {
    node: { model },
    keys,
  } = request;
  const [values] =
    keys.length === 1 ? await site.repository.find(actor, model, model.key, valuesOfKeys(model.key, keys)) : [];
  return values
    ? nameOf(exchange, request, { key: keys[0] ?? "", values })
    : t("impact.count", { count: keys.length, model: t.inSentence(model.pluralLabel) });
}

function backOf({ context: { paths } }: Exchange, { node: { model }, keys: [key], fromRecord }: BulkRequest): string {
  return fromRecord && key !== undefined ? paths.record(model, key) : paths.list(model);
}
