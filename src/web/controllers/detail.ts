import type { RowCount } from "../../database/read/row-counts.js";
import { createDraft, walk } from "../../merge/draft.js";
import type { RequestContext } from "../http/request-context.js";
import type { Computed, CustomAction, Model, Relation, AggregateNode } from "../../schema/model.js";
import { pickersOf } from "../../schema/pickers.js";
import { valuesOfKey } from "../../schema/row-key.js";
import { addTo } from "../../util/add-to.js";
import { detailPage } from "../view-models/pages/detail-page.js";
import { LabelBatch } from "../view-models/shared/labels.js";
import { outerRelationsOf, relatedTo } from "../view-models/shared/related.js";
import { compute } from "../helpers/computed.js";
import { labelsFor } from "../helpers/labels.js";
import { requireAllowedNode, loadSnapshot } from "../helpers/records.js";
import { isApplicable } from "../../bulk/applicable.js";
import { FormEditor } from "../helpers/form-editor.js";

export async function detail(ctx: RequestContext): Promise<void> {
  const { site, actor, context } = ctx;
  const node = requireAllowedNode(ctx, "view");
  const record = await loadSnapshot(ctx, node);
  const draft = createDraft(node, record);
  const labels = await labelsFor(ctx, new LabelBatch().addDraft(node, draft));
  const counts = new Map<Relation, RowCount | undefined>();
  for (const relation of outerRelationsOf(node).filter(({ target }) => context.may("view", target))) {
    const related = relatedTo(node, record.key, relation);
    counts.set(relation, await site.repository.estimateCount(actor, relation.target, { related }));
  }
  const additions = await buildCreateLinks(ctx, node, record.key, counts);

  const keys = new Map<Model, string[]>();
  walk(node, draft, ({ model }, { base }) => base && addTo(keys, model, base.key));
  const computed = new Map<Computed, ReadonlyMap<string, unknown>>();
  for (const [model, own] of keys) {
    for (const entry of await compute(ctx, model, model.computed, own)) computed.set(...entry);
  }
  const isEditable = context.may("update", node.model);
  const actions = isEditable ? await listApplicableActions(ctx, node, record.key) : [];
  const drafts = isEditable ? await new FormEditor(ctx, node).offerDrafts(record.key) : [];
  ctx.render("detail", detailPage(context, node, record, { labels, counts, additions, computed, actions, drafts }));
}

/** A `visible` option that fails is logged, and its action is not offered. */
async function listApplicableActions(ctx: RequestContext, shown: AggregateNode, key: string): Promise<CustomAction[]> {
  const { site, actor, schema } = ctx;
  const { actions, key: keyFields } = shown.model;
  if (!actions.some(({ visible }) => visible)) return [...actions];
  const node = schema.exactly(shown, "order");
  const record = await site.repository.load(actor, node, valuesOfKey(keyFields, key) ?? {});
  return actions.filter((action) => {
    try {
      return !!record && isApplicable(action, node, record, actor);
    } catch (error) {
      ctx.report(error);
      return false;
    }
  });
}

/** For each relation, builds the URL of a create form that is prefilled to refer to this record. */
async function buildCreateLinks(
  { site, actor, context, schema }: RequestContext,
  { model }: AggregateNode,
  key: string,
  counts: ReadonlyMap<Relation, RowCount | undefined>,
): Promise<Map<Relation, string>> {
  const additions = new Map<Relation, string>();
  const values = valuesOfKey(model.key, key) ?? {};
  for (const [relation, rowCount] of counts) {
    const node = schema.aggregates.get(relation.target.name)!;
    const picker = pickersOf(node).find((each) => each.relation === relation.back);
    const isReadOnly = node.inputs.some(({ reference, readOnly }) => reference === relation.back && readOnly);
    if (!picker || isReadOnly || !context.may("create", node.model) || (rowCount?.count !== 0 && !relation.isList)) {
      continue;
    }
    const [row] = picker.by.every((field) => model.key.includes(field))
      ? [values]
      : await site.repository.find(actor, model, model.key, [values], [...picker.by]);
    const text = row && picker.textFor(row);
    if (text) additions.set(relation, context.paths.create(node.model, { [`${picker.name}.is`]: text }));
  }
  return additions;
}
